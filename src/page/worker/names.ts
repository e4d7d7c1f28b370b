// The names of clean copies. A file's name may hold an address too.

import { utf8Bytes, utf8Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { TakenNames } from '../../core/bytes/taken-names.js';
import { rewritingScanner } from '../../operations/rewrite/rewrite.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import type { Source } from './source.js';

const TEXT_NAME = /^(.*?)(\.(?:log|txt|jsonl?|csv|tsv|xml))?(?:\.gz)?$/is;
const ARCHIVES: Readonly<Record<string, string | undefined>> = { tar: '.tar', zip: '.zip' };
const COMPRESSIONS: Readonly<Record<string, string | undefined>> = { zstd: '.zst', xz: '.xz', bzip2: '.bz2' };

export const stemOf = (name: string): string => name.replace(TEXT_NAME, '$1');

export const extensionOf = ({ name, isGzip }: Source): string =>
  (name.replace(TEXT_NAME, '$2') || '.txt') + (isGzip ? '.gz' : '');

/** For the formats that the command can clean and the page cannot. */
export function packedExtension(format: string, name: string, isGzip: boolean): string | undefined {
  const inner = /\.(tar\.\w+|t(xz|bz2?|zst))$/i.test(name) ? '.tar' : '';
  const extension = ARCHIVES[format] ?? (COMPRESSIONS[format] && inner + COMPRESSIONS[format]);
  return extension && extension + (isGzip ? '.gz' : '');
}

/** It names no folder, whatever the placeholder holds. */
export function cleanName(name: string, rewriting: Rewriting): string {
  const out = new ByteBuffer();
  rewritingScanner(rewriting, out, { encoding: 'utf8' }).end(utf8Bytes(name));
  return utf8Text(out.contents()).replace(/[/\\\0]|^\.{0,2}$/g, '_');
}

/** Case makes no difference on the disk that a zip may be unpacked to. */
export function keptApart(names: readonly string[]): string[] {
  const taken = new TakenNames((name) => name.toUpperCase());
  return names.map((name) => taken.take(name));
}
