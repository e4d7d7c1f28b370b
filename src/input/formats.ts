import { hasTarMagic, isCpio, isLzma, isTarHeader } from '../bytes/archive-headers.js';
import { agrees, MAGIC_NUMBERS, startsWithAny } from '../bytes/magic-numbers.js';
import { CR, isLineEnd, TAB } from '../kernel/ascii.js';
import type { Decoder } from './compression/decoder.js';

// Tells a file's format by its first bytes.

export interface Format {
  readonly name: string;
  readonly magics: readonly string[];
  /** For a magic number that text can start with too. */
  readonly confirm?: (head: Uint8Array) => boolean;
  /** A format that has no decoder, and is no archive, is refused. */
  readonly load?: () => Promise<Decoder>;
  readonly isArchive?: boolean;
}

const ESCAPE = 0x1b;

/** Enough for every test here. */
export const HEAD_LENGTH = 512;

function isZlib(head: Uint8Array): boolean {
  const start = head.subarray(0, HEAD_LENGTH);
  if (!start.subarray(2).some((byte) => byte < TAB || (byte > CR && byte < ESCAPE))) return false;
  const { inflateSync, constants } = process.getBuiltinModule('node:zlib');
  try {
    return inflateSync(start, { finishFlush: constants.Z_SYNC_FLUSH }).length > 0;
  } catch {
    return false;
  }
}

const TAR: Format = { name: 'tar', magics: [], isArchive: true };
const LZMA: Format = { name: 'lzma', magics: [] };

/** By the names of `MAGIC_NUMBERS`. */
const READERS: Readonly<Record<string, Pick<Format, 'load' | 'isArchive'>>> = {
  gzip: { load: async () => (await import('./compression/deflate.js')).inflating('gzip') },
  zstd: { load: async () => (await import('./compression/zstd.js')).decode },
  bzip2: { load: async () => (await import('./compression/bzip2.js')).decode },
  xz: { load: async () => (await import('./compression/xz.js')).decode },
  zip: { isArchive: true },
};

const FORMATS: readonly Format[] = [
  ...Object.entries(MAGIC_NUMBERS).map(([name, magics]) => ({ name, magics, ...READERS[name] })),
  {
    name: 'zlib',
    magics: ['x\x01', 'x^', 'x\x9c', 'x\xda'],
    confirm: isZlib,
    load: async () => (await import('./compression/deflate.js')).inflating('zlib'),
  },
  { name: 'cpio', magics: ['07070', '\xc7q', 'q\xc7'], confirm: isCpio },
];

const FIRST_BYTES = new Set(FORMATS.flatMap(({ magics }) => magics.map((magic) => magic.charCodeAt(0))));

export function formatOf(head: Uint8Array): Format | undefined {
  // A tar starts with a member's name, which may be any text.
  if (isTarHeader(head)) return TAR;
  const fits = ({ magics, confirm }: Format): boolean => startsWithAny(head, magics) && (confirm?.(head) ?? true);
  const format = FIRST_BYTES.has(head[0]) ? FORMATS.find(fits) : undefined;
  return format ?? (hasTarMagic(head) ? TAR : isLzma(head) ? LZMA : undefined);
}

/** Whether more bytes could still make `head` the start of a format. Text waits only for its first line's end. */
export function mayBecomeFormat(head: Uint8Array): boolean {
  if (head.length >= HEAD_LENGTH) return false;
  // The choice of a decoder may need the header that follows the magic number.
  if (formatOf(head) !== undefined) return head.length < 16;
  return (
    !head.some(isLineEnd) ||
    FORMATS.some(({ magics }) => magics.some((magic) => head.length < magic.length && agrees(head, magic)))
  );
}
