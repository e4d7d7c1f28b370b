// The doubts `hardware-id` and `code`, where the spelling of IPv6 without a dotted tail decides: docs/rules.md, "Doubts".

import {
  byteSet,
  COLON,
  DIGITS,
  hasText,
  isBlank,
  isDigit,
  isHex,
  isLineEnd,
  LETTERS,
  LOWER_CASE_BIT,
  OPEN_BRACKET,
  QUOTE,
  ZERO,
} from '../ascii.js';
import { rows, text } from '../memory.js';
import {
  ABSENT,
  CODE,
  END,
  HARDWARE_ID,
  MARKS,
  OUTER_END,
  OUTER_START,
  PREFIX,
  START,
  SURE,
  ZONE_START,
} from '../rows.js';
import { hasPortOrPrefix } from './attachments.js';
import { digitsEnd, startsLine } from './words.js';

const MAX_BLANKS = 8;
const CODE_BEFORE = byteSet('_&*$~!');
const CODE_AFTER = byteSet('_(<{!;');
const SUBSCRIPTED = byteSet(`${LETTERS}${DIGITS}_])`);

export const hasNoSuffix = (row: number): boolean => !hasPortOrPrefix(row) && rows[row + ZONE_START] === ABSENT;

export function lookAlikeDoubt(row: number): number {
  const start = rows[row + START];
  let doubt = SURE;
  if (startsWithThreePairs(start) && rows[row + MARKS] === 0 && isIdOrTime(row)) doubt = HARDWARE_ID;
  else if (hasNoSuffix(row) && looksLikeCode(row)) doubt = CODE;
  return doubt !== SURE && isAloneOnLine(row) ? SURE : doubt;
}

function startsWithThreePairs(start: number): boolean {
  for (let at = start; at < start + 9; at += 3) {
    if (text[at + 2] !== COLON || !isHex(text[at]) || !isHex(text[at + 1])) return false;
  }
  return true;
}

/** A hardware id has no "::". A time has one where that parts the fields of a log, and then ends there or has its milliseconds. */
function isIdOrTime(row: number): boolean {
  const start = rows[row + START];
  const end = rows[row + END];
  let elision = start + 8;
  while (elision < end && !hasText(text, elision, '::')) elision++;
  if (elision === end) return true;
  const isTime =
    digitsEnd(start) + digitsEnd(start + 3) + digitsEnd(start + 6) === 3 * start + 15 && text[start] <= ZERO + 2;
  const hasNoHost = elision + 2 === end || (end - elision >= 5 && digitsEnd(elision + 2) === end);
  return isTime && hasNoHost && rows[row + PREFIX] === ABSENT;
}

export function blanksStart(end: number): number {
  let start = end;
  while (end - start < MAX_BLANKS && isBlank(text[start - 1])) start--;
  return start;
}

export function blanksEnd(start: number): number {
  let end = start;
  while (end - start < MAX_BLANKS && isBlank(text[end])) end++;
  return end;
}

export function isAloneOnLine(row: number): boolean {
  return startsLine(blanksStart(rows[row + OUTER_START])) && isLineEnd(text[blanksEnd(rows[row + OUTER_END])]);
}

function looksLikeCode(row: number): boolean {
  const start = rows[row + START];
  const end = rows[row + END];
  if (end - start <= 8 && isSlice(start, end)) return true;
  if (end - start === 2) return false;
  const isQuotedNumber = text[start - 1] === QUOTE && text[end] === QUOTE && isDigit(text[start]);
  if (end - start <= 5 && text[end - 1] === COLON && !isGroupPair(start)) return !isQuotedNumber;
  return isScopedName(start, end);
}

/** "a:b::" is as short as "bed::", but has two groups. */
const isGroupPair = (start: number): boolean => text[start + 1] === COLON && text[start + 2] !== COLON;

/** `x[1::2]`. But `localhost[::1]` is how mail servers name a client. */
function isSlice(start: number, end: number): boolean {
  if (text[start - 1] !== OPEN_BRACKET || SUBSCRIPTED[text[start - 2]] === 0) return false;
  const colons = digitsEnd(start);
  if (colons - start > 3 || !hasText(text, colons, '::') || digitsEnd(colons + 2) !== end) return false;
  return !(end - start === 3 && hasText(text, start, '::1'));
}

/** Letters around "::", in mixed case or next to code punctuation. */
function isScopedName(start: number, end: number): boolean {
  let cases = 0;
  let hasElision = false;
  for (let at = start; at < end; at++) {
    const byte = text[at];
    if (isDigit(byte)) return false;
    if (byte !== COLON) cases |= byte & LOWER_CASE_BIT ? 1 : 2;
    else if (text[at + 1] === COLON) hasElision = true;
  }
  return hasElision && (cases === 3 || CODE_BEFORE[text[start - 1]] === 1 || CODE_AFTER[text[end]] === 1);
}
