// Words and escapes: docs/rules.md, "Edges".

import {
  BACKSLASH,
  byteSet,
  COLON,
  HASH,
  hasText,
  hexPair,
  isBlank,
  isDigit,
  isHexEscapeLetter,
  isLineEnd,
  isWord,
  LOWER_U,
  LOWER_X,
  OPEN_BRACKET,
  PERCENT,
  SEMICOLON,
  ZERO,
} from '../ascii.js';
import { text } from '../memory.js';

/** A word is looked at up to this length. A longer one is only known to be long. */
export const MAX_WORD = 24;
const MAX_COLOUR_PARAMETERS = 48;
const CONTROL_LETTERS = byteSet('nrt');
const COLOUR_ENDS = byteSet('mK');
const ESCAPE_MARKS = byteSet('\\%#');
const RSYSLOG_LAST_DIGITS = byteSet('125');

/** Whether `%HH` at `at` stands for ASCII space, tab, a line end or punctuation. */
export function isPercentEscape(at: number): boolean {
  if (text[at] !== PERCENT) return false;
  const byte = hexPair(text, at + 1);
  return isBlank(byte) || isLineEnd(byte) || (byte > 0x20 && byte < 0x7f && !isWord(byte));
}

function colourCodeEndsAt(end: number): boolean {
  if (COLOUR_ENDS[text[end - 1]] === 0) return false;
  let at = end - 2;
  while (end - 2 - at < MAX_COLOUR_PARAMETERS && (isDigit(text[at]) || text[at] === SEMICOLON)) at--;
  return text[at] === OPEN_BRACKET;
}

/** Whether three octal digits at `at` stand for an ASCII character below `@` that is no digit. */
function isOctalDelimiter(at: number): boolean {
  const high = text[at + 1] - ZERO;
  const low = text[at + 2] - ZERO;
  return text[at] === ZERO && (high | low) >= 0 && (high | low) < 8 && !isDigit(8 * high + low);
}

/** JSON's `\b` and `\f` end in a hex digit, which is one too many before a group of four. */
const escapesFullGroup = (end: number): boolean =>
  isHexEscapeLetter(text[end - 1]) && text[end + 4] === COLON && (hexPair(text, end) | hexPair(text, end + 2)) >= 0;

/** Whether the bytes before `end` are an escape, which delimits although it ends in a letter or digit. */
export const escapeEndsAt = (end: number): boolean => mayEndEscape(end) && readsAsEscape(end);

/** It takes no branch, and most letters of a word fail it. */
const mayEndEscape = (end: number): boolean =>
  (COLOUR_ENDS[text[end - 1]] |
    ESCAPE_MARKS[text[end - 2]] |
    ESCAPE_MARKS[text[end - 3]] |
    ESCAPE_MARKS[text[end - 4]] |
    ESCAPE_MARKS[text[end - 6]]) ===
  1;

function readsAsEscape(end: number): boolean {
  if (text[end - 2] === BACKSLASH) return CONTROL_LETTERS[text[end - 1]] === 1 || escapesFullGroup(end);
  if (isPercentEscape(end - 3)) return true;
  if (text[end - 4] === HASH && hasText(text, end - 3, '01') && RSYSLOG_LAST_DIGITS[text[end - 1]] === 1) return true;
  if (hasText(text, end - 4, '#033')) return true;
  if (text[end - 4] === BACKSLASH && isOctalDelimiter(end - 3)) return true;
  if (hexPair(text, end - 2) >= 0) {
    if (text[end - 4] === BACKSLASH && text[end - 3] === LOWER_X) return true;
    if (text[end - 6] === BACKSLASH && text[end - 5] === LOWER_U && hexPair(text, end - 4) >= 0) return true;
  }
  return colourCodeEndsAt(end);
}

/** Whether a word ends at `end`. */
export function wordEndsAt(end: number): boolean {
  return isWord(text[end - 1]) && !escapeEndsAt(end);
}

/** The start of the word that ends at `end`; `end` itself where there is none. */
export function wordStart(end: number): number {
  let start = end;
  while (end - start < MAX_WORD && wordEndsAt(start)) start--;
  return start;
}

export function wordEnd(start: number): number {
  let end = start;
  while (end - start < MAX_WORD && isWord(text[end])) end++;
  return end;
}

export function digitsEnd(start: number): number {
  let end = start;
  while (end - start < MAX_WORD && isDigit(text[end])) end++;
  return end;
}

/** Whether a line starts at `at`. A UTF-8 byte order mark is no part of a line. */
export function startsLine(at: number): boolean {
  return isLineEnd(text[at - 1]) || (text[at - 1] === 0xbf && text[at - 2] === 0xbb && text[at - 3] === 0xef);
}
