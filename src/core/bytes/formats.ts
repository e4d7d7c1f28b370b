// Tells compressed files, archives and the like by their first bytes.

import { inflates, utf8Bytes, utf8Text } from '#platform';
import { CR, isLineEnd, TAB } from '../../kernel/ascii.js';
import { hasTarMagic, isCpio, isLzma, isTarHeader } from './archive-headers.js';

/** Enough for every test here. */
export const HEAD_LENGTH = 512;
const ESCAPE = 0x1b;

const SKIPPABLE_FRAMES = Array.from({ length: 16 }, (_, low) => `${String.fromCharCode(0x50 + low)}*M\x18`);

/** By the format's name. One character a byte; `?` stands for any. */
const MAGIC_NUMBERS: Readonly<Record<string, readonly string[]>> = {
  gzip: ['\x1f\x8b'],
  zstd: ['(\xb5/\xfd', ...SKIPPABLE_FRAMES],
  bzip2: ['BZh?1AY&SY', 'BZh?\x17rE8P\x90'],
  xz: ['\xfd7zXZ\0'],
  zip: ['PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08', 'PK00PK\x03\x04'],
  '7z': ["7z\xbc\xaf'\x1c"],
  rar: ['Rar!\x1a\x07'],
  lz4: ['\x04"M\x18', '\x02!L\x18'],
  lzip: ['LZIP\x01'],
  lzma: [']\0\0??\xff\xff\xff\xff\xff\xff\xff\xff'],
  lzop: ['\x89LZO\0'],
  snappy: ['\xff\x06\0\0sNaPpY'],
  'compress (.Z)': ['\x1f\x9d'],
  cab: ['MSCF\0\0\0\0'],
  'Windows event log (evtx)': ['ElfFile\0'],
  'UTF-32': ['\xff\xfe\0\0??\0\0', '\xff\xfe\0\0??\x01\0', '\0\0\xfe\xff'],
  zlib: ['x\x01', 'x^', 'x\x9c', 'x\xda'],
  cpio: ['07070', '\xc7q', 'q\xc7'],
};

function isZlib(head: Uint8Array): boolean {
  const start = head.subarray(0, HEAD_LENGTH);
  return start.subarray(2).some((byte) => byte < TAB || (byte > CR && byte < ESCAPE)) && inflates(start);
}

/** For the magic numbers that text can start with too. */
const CONFIRMATIONS: Readonly<Record<string, (head: Uint8Array) => boolean>> = { zlib: isZlib, cpio: isCpio };
const NAMES = Object.keys(MAGIC_NUMBERS);
const ALL_MAGICS = Object.values(MAGIC_NUMBERS).flat();
const FIRST_BYTES = new Set(ALL_MAGICS.map((magic) => magic.charCodeAt(0)));

/** Whether they are the same, as far as both go. */
function agrees(head: Uint8Array, magic: string): boolean {
  for (let at = 0; at < magic.length && at < head.length; at++) {
    if (magic[at] !== '?' && magic.charCodeAt(at) !== head[at]) return false;
  }
  return true;
}

export const startsWithAny = (head: Uint8Array, magics: readonly string[]): boolean =>
  magics.some((magic) => head.length >= magic.length && agrees(head, magic));

/** The name of the format that starts with `head`; nothing for text, and for data that we do not know. */
export function formatOf(head: Uint8Array): string | undefined {
  // A tar starts with a member's name, which may be any text.
  if (isTarHeader(head)) return 'tar';
  const format = FIRST_BYTES.has(head[0])
    ? NAMES.find((name) => startsWithAny(head, MAGIC_NUMBERS[name]) && (CONFIRMATIONS[name]?.(head) ?? true))
    : undefined;
  return format ?? (hasTarMagic(head) ? 'tar' : isLzma(head) ? 'lzma' : undefined);
}

/** The same for bytes that were decoded as UTF-8 or Latin-1. */
export function formatOfDecoded(text: string): string | undefined {
  const startsText = (magic: string): boolean =>
    text.startsWith(magic) || text.startsWith(utf8Text(Uint8Array.from(magic, (byte) => byte.charCodeAt(0))));
  return (
    formatOf(utf8Bytes(text.slice(0, HEAD_LENGTH))) ??
    NAMES.find((name) => !(name in CONFIRMATIONS) && MAGIC_NUMBERS[name].some(startsText))
  );
}

/** Whether more bytes could still make `head` the start of a format. Text waits only for its first line's end. */
export function mayBecomeFormat(head: Uint8Array): boolean {
  if (head.length >= HEAD_LENGTH) return false;
  // The choice of a decoder may need the header that follows the magic number.
  if (formatOf(head) !== undefined) return head.length < 16;
  return !head.some(isLineEnd) || ALL_MAGICS.some((magic) => head.length < magic.length && agrees(head, magic));
}
