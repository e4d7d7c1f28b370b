// Whether a number after a slash is a prefix length: docs/rules.md, "What attaches to an address".

import { BACKSLASH, byteSet, DOT, HYPHEN, isBlank, isDigit, isLetter, isWord, SLASH, STAR } from '../ascii.js';
import { rows, text } from '../memory.js';
import { IPV4, KIND, OUTER_START } from '../rows.js';
import { digitsEnd, startsLine } from './words.js';

const MAX_GAP = 8;
const FIELD_ENDS = byteSet('\r\n,;#"');
/** These go on with a file's name or start a query, but also join a network to its label. */
const NAME_MARKS = byteSet('-_?%');
/** No registry has handed out a larger block than these. */
const LEAST_USUAL_IPV4 = 8;
const LEAST_USUAL_IPV6 = 16;

/** The first place from `start` on, in steps of 1 or -1, that has no blank. */
export function skipGap(start: number, step: number): number {
  let at = start;
  while ((at - start) * step < MAX_GAP && isBlank(text[at])) at += step;
  return at;
}

export const isFirstOnLine = (start: number): boolean => startsLine(skipGap(start - 1, -1) + 1);

/** Whether [start, end) is all that its line says, but for a comment or further fields: an entry of a list. */
export function standsAlone(start: number, end: number): boolean {
  const bullet = skipGap(start - 1, -1);
  const isItem = bullet < start - 1 && (text[bullet] === HYPHEN || text[bullet] === STAR) && isFirstOnLine(bullet);
  return (isItem || isFirstOnLine(start)) && FIELD_ENDS[text[skipGap(end, 1)]] === 1;
}

/** Whether the row's address has a bit set after its first `length`. */
export function hasHostBits(row: number, length: number): boolean {
  const kept = rows[row + KIND] === IPV4 ? 96 + length : length;
  for (let word = kept >> 5; word < 4; word++)
    if (rows[row + word] << (word === kept >> 5 ? kept & 31 : 0) !== 0) return true;
  return false;
}

/** Whether the length would make a host's address stand for much of the Internet, as Cisco's port in `192.0.2.1/0` would. */
export const isTooShortForHost = (row: number, length: number): boolean =>
  length < (rows[row + KIND] === IPV4 ? LEAST_USUAL_IPV4 : LEAST_USUAL_IPV6) && hasHostBits(row, length);

function startsAsIPv4(start: number): boolean {
  const first = digitsEnd(start);
  if (first === start || text[first] !== DOT || !isDigit(text[first + 1])) return false;
  const second = digitsEnd(first + 1);
  return text[second] === DOT && isDigit(text[second + 1]);
}

function pathGoesOn(row: number, length: number, end: number): boolean {
  const slash = text[end] === BACKSLASH ? end + 1 : end;
  // A slash may also part two networks.
  if (text[slash] === SLASH) return !startsAsIPv4(slash + 1);
  if (text[end] === DOT) return isLetter(text[end + 1]);
  return NAME_MARKS[text[end]] === 1 && isWord(text[end + 1]) && !startsAsIPv4(end + 1) && hasHostBits(row, length);
}

/** Whether the number `length`, which ends at `end`, is the prefix length of the row's address. */
export function isPrefixLength(row: number, length: number, end: number): boolean {
  if (pathGoesOn(row, length, end)) return false;
  return !isTooShortForHost(row, length) || standsAlone(rows[row + OUTER_START], end);
}
