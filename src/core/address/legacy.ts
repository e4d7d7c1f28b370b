// IPv4 as it was written before the standard syntax: the draft's sections 2.1 and 4.1.

import { reading } from '../../kernel/address/automata.js';
import { BAD_OCTAL, EXPECTED_DIGIT, fault, PART_TOO_LARGE, TOO_MANY_OCTETS } from '../../kernel/address/faults.js';
import { setIPv4 } from '../../kernel/address/value.js';
import { DOT, HASH, hexValue, isDigit, LOWER_CASE_BIT, LOWER_X, ZERO } from '../../kernel/ascii.js';

/** `decimal` is the IETF's reading, and `bsd` that of `inet_aton` and of URLs. */
export const LEGACY_READINGS = ['decimal', 'bsd'] as const;
export type Legacy = (typeof LEGACY_READINGS)[number];

/** The number, which is only known to be too large past 2^32; and its end. */
function readDigits(bytes: Uint8Array, start: number, base: number): [value: number, end: number] {
  let value = 0;
  let at = start;
  for (let digit = hexValue(bytes[at]); digit >= 0 && digit < base; digit = hexValue(bytes[++at]))
    value = value * base + digit;
  return [value, at];
}

/** `#3221225985`, as in RFC 821. */
export function readHostNumber(bytes: Uint8Array, start: number): number {
  const [value, end] = readDigits(bytes, start + 1, 10);
  if (bytes[start] !== HASH || end === start + 1) return fault(end, EXPECTED_DIGIT);
  if (value >= 2 ** 32) return fault(start + 1, PART_TOO_LARGE);
  setIPv4(reading, 0, value);
  return end;
}

/** One to four parts in C's notation. The last fills the bytes that are left. As in URLs, a bare `0x` is 0. */
export function readBsdAddress(bytes: Uint8Array, start: number): number {
  let address = 0;
  for (let part = 0, at = start; ; part++) {
    if (!isDigit(bytes[at])) return fault(at, EXPECTED_DIGIT);
    const isHex = bytes[at] === ZERO && (bytes[at + 1] | LOWER_CASE_BIT) === LOWER_X;
    const [value, end] = isHex ? readDigits(bytes, at + 2, 16) : readDigits(bytes, at, bytes[at] === ZERO ? 8 : 10);
    if (isDigit(bytes[end])) return fault(end, BAD_OCTAL);
    const isLast = bytes[end] !== DOT;
    if (value >= (isLast ? 256 ** (4 - part) : 256)) return fault(at, PART_TOO_LARGE);
    if (isLast) {
      setIPv4(reading, 0, address + value);
      return end;
    }
    if (part === 3) return fault(end, TOO_MANY_OCTETS);
    address += value * 256 ** (3 - part);
    at = end + 1;
  }
}
