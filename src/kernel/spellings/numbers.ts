// Reads the numbers of an address where it is not written with dots or colons.

import { BACKSLASH, COMMA, hexValue, isDigit, SPACE, ZERO } from '../ascii.js';
import { fixedWords, skipHex, text } from '../memory.js';
import { escapeEndsAt } from '../rules/words.js';

const MAX_HEX_RUN = 64;
export const NONE = -1;

/** Where the digits that end at `end` start, or `NONE` if there are none or more than `most`. */
export function digitsStart(end: number, most: number): number {
  let start = end;
  while (end - start <= most && isDigit(text[start - 1]) && !escapeEndsAt(start)) start--;
  return start === end || end - start > most ? NONE : start;
}

/** What `readOctets` has read last. */
const octets = fixedWords(2);
export const octetsValue = (): number => octets[0];
export const octetsEnd = (): number => octets[1];

/** Reads `count` numbers up to 255, joined by `separator`. A comma may have a space after it. */
export function readOctets(start: number, separator: number, count: number): boolean {
  let at = start;
  let value = 0;
  for (let index = 0; index < count; index++) {
    if (index > 0 && text[at++] !== separator) return false;
    if (index > 0 && separator === COMMA && text[at] === SPACE) at++;
    const first = at;
    let octet = 0;
    while (at - first <= 3 && isDigit(text[at])) octet = 10 * octet + text[at++] - ZERO;
    if (at === first || at - first > 3 || octet > 255) return false;
    value = (value << 8) | octet;
  }
  octets[0] = value;
  octets[1] = at;
  return true;
}

/** A longer run is only known to be long. */
export const hexEnd = (start: number): number => skipHex(start, start + MAX_HEX_RUN);

/** The value of up to eight hex digits. */
export function readHex(start: number, end: number): number {
  let word = 0;
  for (let at = start; at < end; at++) word = (word << 4) | hexValue(text[at]);
  return word;
}

/** Where a run of 8 or 32 hex digits starts, if an escape such as `%20` or `\f` has lent [start, end) its first ones. */
export function pastEscape(start: number, end: number): number {
  const first = end - (end - start < 32 ? 8 : 32);
  if (first === start || first - start > 4) return start;
  return escapeEndsAt(first) || (first === start + 1 && text[start - 1] === BACKSLASH) ? first : start;
}
