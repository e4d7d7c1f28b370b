// Values to canonical text, as bytes. A writer returns the index after its text.
// It stores four bytes at a time, so it may touch up to three bytes past that index.

import { CLOSE_BRACKET, COLON, DOT, OPEN_BRACKET, ZERO } from '../ascii.js';
import { fixedBytes, fixedWords } from '../memory.js';
import { MAPPED_MARK } from './value.js';

export const RFC5952 = 0;
export const DRAFT = 1;
export const EXPANDED = 2;
export const URI = 3;
/** No `::` and no dotted tail, but also no leading zeros. */
export const EIGHT_GROUPS = -1;

/** Room for any address in any style, without a zone. */
export const MAX_ADDRESS_BYTES = 56;

/** For each octet, its digits and then a dot, first byte lowest; and the length of that. */
const OCTET_TEXT = fixedWords(256);
const OCTET_LENGTH = fixedBytes(256);
/** For each byte, its two hex digits, first digit lowest. */
const HEX_TEXT = fixedWords(256);
/** For each set of zero groups (bit 0 is the first group), the leftmost longest run: start * 16 + length. */
const LONGEST_RUN = fixedBytes(256);

for (let byte = 0; byte < 256; byte++) {
  let text = DOT;
  let length = 1;
  for (let rest = byte; rest > 0 || length === 1; rest = (rest / 10) | 0, length++)
    text = (text << 8) | (ZERO + (rest % 10));
  OCTET_TEXT[byte] = text;
  OCTET_LENGTH[byte] = length;
  HEX_TEXT[byte] = '0123456789abcdef'.charCodeAt(byte >> 4) | ('0123456789abcdef'.charCodeAt(byte & 15) << 8);

  // The best run either starts at the first group, or is the best run of the groups after it.
  const firstRun = 31 - Math.clz32(~byte & (byte + 1));
  const laterRun = LONGEST_RUN[byte >> 1];
  LONGEST_RUN[byte] = firstRun >= (laterRun & 15) ? firstRun : laterRun + 16;
}

function writeOctet(out: DataView, at: number, octet: number): number {
  out.setInt32(at, OCTET_TEXT[octet], true);
  return at + OCTET_LENGTH[octet];
}

export function writeIPv4(out: DataView, start: number, value: number): number {
  let at = writeOctet(out, start, value >>> 24);
  at = writeOctet(out, at, (value >>> 16) & 0xff);
  at = writeOctet(out, at, (value >>> 8) & 0xff);
  return writeOctet(out, at, value & 0xff) - 1;
}

const groups = fixedWords(8);

/** Splits a word into two `groups`, and returns their bits for the set of zero groups. */
function splitWord(word: number, group: number): number {
  const high = word >>> 16;
  const low = word & 0xffff;
  groups[group] = high;
  groups[group + 1] = low;
  // (n - 1) >>> 31 is 1 for 0 alone, and needs no branch.
  return (((high - 1) >>> 31) | (((low - 1) >>> 31) << 1)) << group;
}

/** Writes the value at `words[index]`. For `URI` it writes the brackets, but no zone. */
export function writeIPv6(out: DataView, start: number, words: Int32Array, index: number, style: number): number {
  const lastWord = words[index + 3];
  const zeroGroups =
    splitWord(words[index], 0) |
    splitWord(words[index + 1], 2) |
    splitWord(words[index + 2], 4) |
    splitWord(lastWord, 6);
  const dotted = (zeroGroups & 31) === 31 && hasDottedTail(words[index + 2], lastWord, style);
  const run = LONGEST_RUN[dotted ? zeroGroups & 63 : zeroGroups];
  // RFC 5952 section 4.2.2 keeps a lone zero group; the draft's section 4.2 elides it.
  const elides = style !== EXPANDED && style !== EIGHT_GROUPS && (run & 15) >= (style === DRAFT ? 1 : 2);
  const elisionStart = elides ? run >> 4 : -1;
  // A bit that is or-ed into a group before its leading zeros are counted: it fixes the least width.
  const widthBit = style === EXPANDED ? 0x8000 : 1;

  let at = start | 0;
  if (style === URI) out.setUint8(at++, OPEN_BRACKET);
  if (elisionStart === 0) out.setUint8(at++, COLON);
  const groupCount = dotted ? 6 : 8;
  for (let group = 0; group < groupCount; group++) {
    if (group === elisionStart) {
      group += (run & 15) - 1;
      if (group === 7) out.setUint8(at++, COLON);
    } else {
      const value = groups[group & 7];
      const zeros = (Math.clz32(value | widthBit) - 16) >> 2;
      out.setInt32(at, (HEX_TEXT[(value >> 8) & 0xff] | (HEX_TEXT[value & 0xff] << 16)) >> (zeros << 3), true);
      at = (at + 4 - zeros) | 0;
    }
    out.setUint8(at++, COLON);
  }
  at = dotted ? writeIPv4(out, at, lastWord) : at - 1;
  if (style === URI) out.setUint8(at++, CLOSE_BRACKET);
  return at;
}

/** For an address whose first five groups are zero. */
function hasDottedTail(thirdWord: number, lastWord: number, style: number): boolean {
  if (style === EXPANDED || style === EIGHT_GROUPS) return false;
  if (thirdWord !== 0) return thirdWord === MAPPED_MARK;
  // In ::/96, glibc's inet_ntop uses dots where the seventh group is not zero; the draft for all but :: and ::1.
  return style === DRAFT ? lastWord >>> 1 !== 0 : lastWord >>> 16 !== 0;
}
