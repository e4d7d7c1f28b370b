import { CR, isLineEnd, LOWER_U, SPACE, TAB } from '../kernel/ascii.js';
import { latin1Text } from '../platform/node.js';
import type { Decoder } from './compression/decoder.js';

// Tells a file's format by its first bytes.

export interface Format {
  readonly name: string;
  /** One character a byte; `?` stands for any. */
  readonly magics: readonly string[];
  /** For a magic number that text can start with too. */
  readonly confirm?: (head: Uint8Array) => boolean;
  /** A format that has no decoder, and is no archive, is refused. */
  readonly load?: () => Promise<Decoder>;
  readonly isArchive?: boolean;
}

const ESCAPE = 0x1b;
const SKIPPABLE_FRAMES = Array.from({ length: 16 }, (_, low) => `${String.fromCharCode(0x50 + low)}*M\x18`);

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

/** The header is all digits, or in the old binary form has a zero early on. */
const isCpio = (head: Uint8Array): boolean =>
  /^(07070[12][\da-f]{104}|070707[0-7]{70}|(\xc7q|q\xc7)[\s\S]{0,22}\0\0)/i.test(latin1Text(head, 0, 110));

const TAR_CHECKSUM = 148;
const TAR_CHECKSUM_LENGTH = 8;

/** A v7 archive and a GNU volume label have no magic number, so the header's checksum tells. */
export function isTarHeader(head: Uint8Array): boolean {
  if (head.length < HEAD_LENGTH || !head.subarray(TAR_CHECKSUM, HEAD_LENGTH).includes(0)) return false;
  // The field counts as blanks in its own sum.
  let sum = SPACE * TAR_CHECKSUM_LENGTH;
  for (let at = 0; at < HEAD_LENGTH; at++)
    if (at < TAR_CHECKSUM || at >= TAR_CHECKSUM + TAR_CHECKSUM_LENGTH) sum += head[at];
  return Number.parseInt(latin1Text(head, TAR_CHECKSUM, TAR_CHECKSUM + TAR_CHECKSUM_LENGTH), 8) === sum;
}

const TAR: Format = { name: 'tar', magics: [], isArchive: true };
const hasTarMagic = (head: Uint8Array): boolean =>
  head[257] === LOWER_U && /^ustar(\0| {2}\0)/.test(latin1Text(head, 257, 265));

const FORMATS: readonly Format[] = [
  {
    name: 'gzip',
    magics: ['\x1f\x8b'],
    load: async () => (await import('./compression/deflate.js')).inflating('gzip'),
  },
  {
    name: 'zstd',
    magics: ['(\xb5/\xfd', ...SKIPPABLE_FRAMES],
    load: async () => (await import('./compression/zstd.js')).decode,
  },
  {
    name: 'bzip2',
    magics: ['BZh?1AY&SY', 'BZh?\x17rE8P\x90'],
    load: async () => (await import('./compression/bzip2.js')).decode,
  },
  { name: 'xz', magics: ['\xfd7zXZ\0'], load: async () => (await import('./compression/xz.js')).decode },
  { name: 'zip', magics: ['PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08'], isArchive: true },
  {
    name: 'zlib',
    magics: ['x\x01', 'x^', 'x\x9c', 'x\xda'],
    confirm: isZlib,
    load: async () => (await import('./compression/deflate.js')).inflating('zlib'),
  },
  { name: 'cpio', magics: ['07070', '\xc7q', 'q\xc7'], confirm: isCpio },
  { name: '7z', magics: ["7z\xbc\xaf'\x1c"] },
  { name: 'rar', magics: ['Rar!\x1a\x07'] },
  { name: 'lz4', magics: ['\x04"M\x18', '\x02!L\x18'] },
  { name: 'lzip', magics: ['LZIP\x01'] },
  { name: 'lzma', magics: [']\0\0??\xff\xff\xff\xff\xff\xff\xff\xff'] },
  { name: 'lzop', magics: ['\x89LZO\0'] },
  { name: 'snappy', magics: ['\xff\x06\0\0sNaPpY'] },
  { name: 'compress (.Z)', magics: ['\x1f\x9d'] },
  { name: 'cab', magics: ['MSCF\0\0\0\0'] },
  { name: 'Windows event log (evtx)', magics: ['ElfFile\0'] },
  { name: 'UTF-32', magics: ['\xff\xfe\0\0', '\0\0\xfe\xff'] },
];

const FIRST_BYTES = new Set(FORMATS.flatMap(({ magics }) => magics.map((magic) => magic.charCodeAt(0))));

function agrees(head: Uint8Array, magic: string): boolean {
  for (let at = 0; at < magic.length && at < head.length; at++) {
    if (magic[at] !== '?' && magic.charCodeAt(at) !== head[at]) return false;
  }
  return true;
}

export function formatOf(head: Uint8Array): Format | undefined {
  // A tar starts with a member's name, which may be any text.
  if (isTarHeader(head)) return TAR;
  const fits = ({ magics, confirm }: Format): boolean =>
    magics.some((magic) => head.length >= magic.length && agrees(head, magic)) && (confirm?.(head) ?? true);
  return (FIRST_BYTES.has(head[0]) ? FORMATS.find(fits) : undefined) ?? (hasTarMagic(head) ? TAR : undefined);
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
