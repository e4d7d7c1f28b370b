// The doubts `hardware-id` and `code`, of IPv6 without a dotted tail: docs/rules.md, "Doubts".

import {
  BACKSLASH,
  byteSet,
  COLON,
  DIGITS,
  hasText,
  isBlank,
  isDigit,
  isHex,
  isLineEnd,
  isWord,
  LETTERS,
  LOWER_CASE_BIT,
  OPEN_BRACKET,
  TAB,
} from '../../bytes/ascii.js';
import { rows, text } from '../../bytes/workspace.js';
import { ABSENT, CODE, END, HARDWARE_ID, MARKS, OUTER_END, OUTER_START, START, SURE, ZONE_START } from '../rows.js';
import { hasPortOrPrefix } from './attachments.js';
import { digitsEnd, isAnyWordBefore, startsLine } from './words.js';

const MAX_BLANKS = 8;
const CODE_BEFORE = byteSet('_&*$~!');
const CODE_AFTER = byteSet('_(<{!;');
const SUBSCRIPTED = byteSet(`${LETTERS}${DIGITS}_])`);
const KEY_MARKS = byteSet('=:');
const VALUE_OPENERS = byteSet('"\'(,;|');
const VALUE_CLOSERS = byteSet('"\'),;|');
const ADDRESS_WORDS = ['on', 'via', 'from', 'to', 'address', 'addr', 'host', 'gateway'];

export function lookAlikeDoubt(row: number): number {
  const start = rows[row + START];
  let doubt = SURE;
  if (startsWithThreePairs(start) && rows[row + MARKS] === 0) doubt = HARDWARE_ID;
  else if (!hasPortOrPrefix(row) && rows[row + ZONE_START] === ABSENT && looksLikeCode(row)) doubt = CODE;
  return doubt !== SURE && isAloneOnLine(row) ? SURE : doubt;
}

function startsWithThreePairs(start: number): boolean {
  for (let at = start; at < start + 9; at += 3) {
    if (text[at + 2] !== COLON || !isHex(text[at]) || !isHex(text[at + 1])) return false;
  }
  return true;
}

function blanksStart(end: number): number {
  let start = end;
  while (end - start < MAX_BLANKS && isBlank(text[start - 1])) start--;
  return start;
}

function blanksEnd(start: number): number {
  let end = start;
  while (end - start < MAX_BLANKS && isBlank(text[end])) end++;
  return end;
}

function isAloneOnLine(row: number): boolean {
  return startsLine(blanksStart(rows[row + OUTER_START])) && isLineEnd(text[blanksEnd(rows[row + OUTER_END])]);
}

function looksLikeCode(row: number): boolean {
  const start = rows[row + START];
  const end = rows[row + END];
  if (end - start <= 8 && isSlice(start, end)) return true;
  if (end - start === 2) return rows[row + MARKS] === 0 && !isValue(start, end) && !isTableCell(start, end);
  if (end - start <= 5 && text[end - 1] === COLON && !isGroupPair(start)) return true;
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

/** A bare "::" after a key, between quotes or field separators, or where an address is announced. */
function isValue(start: number, end: number): boolean {
  const before = blanksStart(start);
  if (KEY_MARKS[text[before - 1]] === 1 || hasText(text, end, ':*')) return true;
  const next = text[end] === BACKSLASH ? text[end + 1] : text[end];
  if (VALUE_OPENERS[text[start - 1]] === 1 && (VALUE_CLOSERS[next] === 1 || isLineEnd(next))) return true;
  if (startsLine(start) && VALUE_CLOSERS[next] === 1) return true;
  if (hasText(text, start - 1, '>::</') || (hasText(text, end, ' port') && !isWord(text[end + 5]))) return true;
  return before < start && isAnyWordBefore(before, ADDRESS_WORDS);
}

/** A tab or a wide gap follows, or comes before the end of the line. Aligned code has its gap before "::" only. */
function isTableCell(start: number, end: number): boolean {
  const before = blanksStart(start);
  const after = blanksEnd(end);
  if (before === start && !startsLine(start)) return false;
  if (text[end] === TAB || after - end >= 2) return true;
  return isLineEnd(text[after]) && (text[start - 1] === TAB || start - before >= 2);
}
