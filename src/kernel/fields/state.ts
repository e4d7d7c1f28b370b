// Where the reading of records stands. It lies in the working memory, so that a scanner can keep it between two windows.

import { BACKSLASH, DOT, LOWER_U, NOT_ASCII } from '../ascii.js';
import { copyText, fieldBytes, fieldWords, rows, text, wideText } from '../memory.js';
import { IN_BROKEN_RECORD, MARKS, ROW_SIZE, START } from '../rows.js';

// These are indexes into `fieldWords`.
/** The next position to read. */
export const AT = 0;
export const MODE = 1;
/** Where the latest value starts, after any quote. */
export const VALUE_START = 2;
export const RECORD_START = 3;
/** The rows from the first of these up to the second are in the record at hand. */
export const RECORD_ROW = 4;
export const NEXT_ROW = 5;
/** 0 for a text that is no table. */
export const SEPARATOR = 6;
export const COLUMNS = 7;
export const COLUMN = 8;
export const FLAGS = 9;
/** The quote of a pair's value. */
export const CLOSER = 10;
export const PATH_LENGTH = 11;
export const DEPTH = 12;
/** The tabs within a record's quotes, less those that its further lines would need to be rows. */
export const TAB_BALANCE = 13;
export const TEXT_END = 14;
/** For each open bracket: twice the length of the path to it, plus 1 for an array. */
export const STACK = 15;
export const MAX_DEPTH = 256;

// Bits of `FLAGS`, which the caller sets.
export const FAILS_CLOSED = 1;
export const IS_DOCUMENT = 2;
export const HAS_QUOTES = 4;
/** A line of a table that starts with `#` is for the caller to read. */
export const HAS_DIRECTIVES = 8;
export const IS_WIDE = 16;
export const IS_BIG_ENDIAN = 32;
export const IS_LAST = 1024;
// And those that the reading sets.
export const SPANS_LINES = 64;
export const IS_CEF = 128;
export const IS_TOO_DEEP = 256;
export const HAD_OPEN_QUOTE = 512;

/** The path of the field at hand is in `fieldBytes` from here on, as written. A longer one is cut. */
export const PATH = 2048;
export const MAX_PATH = 4096;
/** For the search of one field, in `fieldBytes`: its path, and its clue with the bit of lower case set in each byte. */
export const NAME = 12800;
export const MAX_NAME = 256;
export const CLUE = 13056;
export const MAX_CLUE = 16;
export const CLUE_LENGTH = 13072;
/** A record that breaks further than this after a match does not count as broken for it. */
export const LOOKAHEAD = 32768;
/** A quote that is never closed must not take all the rest for one cell. */
export const MAX_QUOTED_RECORD = 262144;

/** The modes that both formats have: at the start of a record, and in the rest of a broken one's line. */
export const OUTSIDE = 0;
export const BROKEN = 1;

export const hasFlag = (flag: number): boolean => (fieldWords[FLAGS] & flag) !== 0;

/** The narrow text has lost these code units, so they go into the path as JSON's escapes. */
function appendUnit(at: number, length: number): number {
  const high = hasFlag(IS_BIG_ENDIAN) ? 0 : 1;
  const unit = (wideText[2 * at + high] << 8) | wideText[2 * at + 1 - high];
  fieldBytes[PATH + length] = BACKSLASH;
  fieldBytes[PATH + length + 1] = LOWER_U;
  for (let digit = 0; digit < 4; digit++)
    fieldBytes[PATH + length + 2 + digit] = '0123456789abcdef'.charCodeAt((unit >> (12 - 4 * digit)) & 15);
  return length + 6;
}

export function appendToPath(from: number, to: number): void {
  let length = fieldWords[PATH_LENGTH];
  if (!hasFlag(IS_WIDE) && length + to - from <= MAX_PATH) {
    copyText(PATH + length, from, to);
    length += to - from;
  } else {
    for (let at = from; at < to && length < MAX_PATH; at++) {
      if (text[at] >= NOT_ASCII && hasFlag(IS_WIDE)) length = appendUnit(at, length);
      else fieldBytes[PATH + length++] = text[at];
    }
  }
  fieldWords[PATH_LENGTH] = length;
}

/** Cuts the path to `length`, for a key that goes on from there. */
export function startKey(length: number): void {
  fieldBytes[PATH + length] = DOT;
  fieldWords[PATH_LENGTH] = length > 0 && length < MAX_PATH ? length + 1 : length;
}

/** The record at hand turns out to be broken at this position. */
export function breakRecord(at: number): void {
  for (let row = fieldWords[RECORD_ROW]; row < fieldWords[NEXT_ROW]; row += ROW_SIZE)
    if (at - rows[row + START] < LOOKAHEAD) rows[row + MARKS] |= IN_BROKEN_RECORD;
}

export function startRecord(at: number): void {
  fieldWords[RECORD_START] = at;
  fieldWords[RECORD_ROW] = fieldWords[NEXT_ROW];
}
