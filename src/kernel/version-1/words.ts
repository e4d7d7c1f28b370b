// Words and escapes, in version 1.

import {
  BACKSLASH,
  byteSet,
  HASH,
  hasText,
  hexPair,
  isBlank,
  isDigit,
  isLineEnd,
  isWord,
  LOWER_U,
  LOWER_X,
  OPEN_BRACKET,
  PERCENT,
  SEMICOLON,
} from '../ascii.js';
import { text } from '../memory.js';

/** A word is looked at up to this length. A longer one is only known to be long. */
export const MAX_WORD = 24;
const MAX_COLOUR_PARAMETERS = 48;
const CONTROL_LETTERS = byteSet('nrt');
const COLOUR_ENDS = byteSet('mK');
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

/** Whether the bytes before `end` are an escape, which delimits although it ends in a letter or digit. */
export function escapeEndsAt(end: number): boolean {
  if (text[end - 2] === BACKSLASH) return CONTROL_LETTERS[text[end - 1]] === 1;
  if (isPercentEscape(end - 3)) return true;
  if (text[end - 4] === HASH && hasText(text, end - 3, '01') && RSYSLOG_LAST_DIGITS[text[end - 1]] === 1) return true;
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

/** Whether the word that ends at `end` is `lowerCaseWord`, in any letter case. */
export function isWordBefore(end: number, lowerCaseWord: string): boolean {
  const start = end - lowerCaseWord.length;
  return hasText(text, start, lowerCaseWord) && !wordEndsAt(start);
}

export function isAnyWordBefore(end: number, lowerCaseWords: readonly string[]): boolean {
  for (let index = 0; index < lowerCaseWords.length; index++) if (isWordBefore(end, lowerCaseWords[index])) return true;
  return false;
}

/** Whether a line starts at `at`. A UTF-8 byte order mark is no part of a line. */
export function startsLine(at: number): boolean {
  return isLineEnd(text[at - 1]) || (text[at - 1] === 0xbf && text[at - 2] === 0xbb && text[at - 3] === 0xef);
}
