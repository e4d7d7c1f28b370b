// The format that the name of a copy asks for, and the way to its bytes.

import type { Chunks } from '../../files/chunks.js';
import { canWrite, compress } from '../../files/compression/compress.js';

/** As in `Content`. */
export interface Format {
  readonly archive?: string;
  readonly layers: readonly string[];
}

export const COMPRESSIONS: Readonly<Record<string, string>> = {
  gz: 'gzip',
  zst: 'zstd',
  zstd: 'zstd',
  xz: 'xz',
  bz2: 'bzip2',
  bz: 'bzip2',
};
const SUFFIX = /(?:\.(tar|zip))?(?:\.(t?)(gz|zstd?|xz|bz2?))?$/i;
const TEXT_SUFFIX = /\.(log|txt|jsonl?|ndjson|[ct]sv)$/i;
const OTHER_FORMAT_SUFFIX = /\.(7z|rar|t?lz|lz4|lzma|lzo|br|t?z|taz|sz|cab|cpio|iso)$/i;

/** What the copy of some inputs is. With no `format`, each file keeps its own. */
export interface CopyLayout {
  readonly is: 'folder' | 'file' | 'new archive';
  readonly format?: Format;
}

function formatNamed(name: string): Format | undefined {
  const [suffix = '', archive, tar, compression] = SUFFIX.exec(name.toLowerCase()) ?? [];
  if (suffix === '') return undefined;
  return { archive: tar ? 'tar' : archive, layers: compression ? [COMPRESSIONS[compression]] : [] };
}

export const namesFormat = (name: string): boolean => formatNamed(name) !== undefined || TEXT_SUFFIX.test(name);

/** `file` is given where the only input is one, with its format if `namesFormat(name)` and it can be read. */
export function layoutFor(name: string, file?: { name: string; format?: Format }): CopyLayout {
  const other = OTHER_FORMAT_SUFFIX.exec(name)?.[0];
  if (other && !file?.name.endsWith(other))
    throw new Error(`cannot write a ${other} file; end the name in .zip, .tar or .tar.gz`);
  const named = formatNamed(name);
  if (file === undefined) {
    if (named && !named.archive) throw new Error('that format holds one file; end the name in .zip, .tar or .tar.gz');
    return { is: named ? 'new archive' : 'folder', format: named };
  }
  const own = file.format;
  if (!namesFormat(name)) return { is: 'file' };
  if (named?.archive && !own?.archive) return { is: 'new archive', format: named };
  if (!named && own?.archive)
    throw new Error(`the input is a ${own.archive} archive; end the name in .zip, .tar or .tar.gz`);
  const format = { archive: named?.archive ?? own?.archive, layers: named?.layers ?? [] };
  // A log that was compressed twice stays so.
  const isSame = format.archive === own?.archive && format.layers[0] === own?.layers[0];
  return { is: 'file', format: isSame && !(format.archive && own && own.layers.length > 1) ? undefined : format };
}

/** `pack` takes chunks that it may keep. `unwritable` is a format that becomes gzip, for want of its program. */
export const packed = (layers: readonly string[]): { pack(plain: Chunks): Chunks; unwritable?: string } => ({
  pack: (plain) => layers.reduceRight((chunks, format) => compress(format, chunks), plain),
  unwritable: layers.find((format) => !canWrite(format)),
});
