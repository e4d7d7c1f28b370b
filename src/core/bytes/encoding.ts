// Tells UTF-16 from the encodings that keep ASCII as it is. The answer depends on the bytes alone,
// not on how they arrive, and comes by the end of the first line that could hold an address.

import { copyOf, isUtf8, latin1Text, utf8Text, utf16Text } from '#platform';
import { isLineEnd, SPACE, TAB, TILDE } from '../../kernel/ascii.js';
import { swapPairs } from './arrays.js';

/** `utf8` also serves for ASCII and single-byte code pages. */
export type Encoding = 'utf8' | 'utf16le' | 'utf16be';
export const ENCODINGS: readonly Encoding[] = ['utf8', 'utf16le', 'utf16be'];

/** Takes other usual names, such as `UTF-16LE` and `latin1`, to ours. */
export function usualEncodingName(name: string): string {
  const plain = String(name).toLowerCase().replace(/[-_]/g, '');
  if (/^(utf8|(us)?ascii|latin\d|iso8859\d+|(windows|cp)125\d)$/.test(plain)) return 'utf8';
  return ENCODINGS.find((encoding) => encoding === plain) ?? name;
}

/** A text that gives no sign of UTF-16 in this many bytes is not UTF-16. */
export const SNIFF_LENGTH = 4096;
/** So many ASCII characters in a row, each beside a zero byte, are that sign. */
const ASCII_RUN = 4;
const ADDRESS_TRACE = /::|\d\.\d+\.\d/;

const isAsciiCharacter = (byte: number): boolean => (byte >= SPACE && byte <= TILDE) || byte === TAB || isLineEnd(byte);

/** A byte that looks like a line end may be half of a CJK character, so the bytes before it must speak too. */
function isByteText(head: Uint8Array, length: number): boolean {
  const line = head.subarray(0, length);
  return length >= 2 && (isUtf8(line) || ADDRESS_TRACE.test(latin1Text(line, 0, length)));
}

/** The encoding of a text that starts with `head`, or `undefined` if more of it is needed. */
export function sniffEncoding(head: Uint8Array, isWhole: boolean): Encoding | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf16be';
  const length = Math.min(head.length, SNIFF_LENGTH);
  const isAllSeen = isWhole || length === SNIFF_LENGTH;
  if (isAllSeen && length <= 256 && !head.includes(0)) return 'utf8';
  let hasZero = false;
  let littleRun = 0;
  let bigRun = 0;
  for (let at = 0; at < length; at++) {
    const byte = head[at];
    if (byte === 0) hasZero = true;
    else if (!hasZero && isLineEnd(byte) && isByteText(head, at)) return 'utf8';
    if (!hasZero || at % 2 === 0) continue;
    littleRun = byte === 0 && isAsciiCharacter(head[at - 1]) ? littleRun + 1 : 0;
    bigRun = head[at - 1] === 0 && isAsciiCharacter(byte) ? bigRun + 1 : 0;
    const enough = isWhole && head.length < 2 * ASCII_RUN ? Math.max(2, head.length / 2) : ASCII_RUN;
    if (littleRun >= enough) return 'utf16le';
    if (bigRun >= enough) return 'utf16be';
  }
  return isAllSeen ? 'utf8' : undefined;
}

/** Whole code units as a string. */
export function decodeUnits(bytes: Uint8Array, encoding: Encoding): string {
  if (encoding === 'utf8') return utf8Text(bytes);
  return utf16Text(encoding === 'utf16be' ? swapPairs(copyOf(bytes)) : bytes);
}

/** The same, but bytes that are no UTF-8 are taken as Latin-1. */
export const decodeLeniently = (bytes: Uint8Array, encoding: Encoding): string =>
  encoding === 'utf8' && !isUtf8(bytes) ? latin1Text(bytes, 0, bytes.length) : decodeUnits(bytes, encoding);

/** A whole file as a string. A byte order mark is kept. */
export function decodeText(bytes: Uint8Array): string {
  return decodeUnits(bytes, sniffEncoding(bytes, true) ?? 'utf8');
}
