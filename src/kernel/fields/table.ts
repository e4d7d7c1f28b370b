// Follows the cells of a table through a text, as RFC 4180 has them. It can stop at any byte.

import { HASH, isLineEnd, LF, QUOTE, SPACE, TAB } from '../ascii.js';
import { fieldWords, findStop, rows, text } from '../memory.js';
import { IN_BROKEN_RECORD, MARKS, ROW_SIZE, START } from '../rows.js';
import {
  AT,
  BROKEN,
  breakRecord,
  COLUMN,
  COLUMNS,
  FAILS_CLOSED,
  FLAGS,
  HAD_OPEN_QUOTE,
  HAS_DIRECTIVES,
  HAS_QUOTES,
  hasFlag,
  IS_LAST,
  LOOKAHEAD,
  MAX_QUOTED_RECORD,
  MODE,
  NEXT_ROW,
  OUTSIDE,
  RECORD_ROW,
  RECORD_START,
  SEPARATOR,
  SPANS_LINES,
  startRecord,
  TAB_BALANCE,
  TEXT_END,
  VALUE_START,
} from './state.js';
import { isStrayQuote } from './stray-quote.js';

export const BEFORE_CELL = 2;
export const IN_CELL = 3;
export const IN_QUOTES = 4;
const AFTER_QUOTES = 5;

function endRecord(at: number, mode: number): void {
  // Many writers of tabs never quote, so lines that are whole rows without quoting may lie between two stray quotes.
  const mayBeRows = hasFlag(SPANS_LINES) && fieldWords[SEPARATOR] === TAB && fieldWords[TAB_BALANCE] === 0;
  if (mode === BROKEN || mayBeRows || fieldWords[COLUMN] + 1 !== fieldWords[COLUMNS]) {
    if (mode !== BROKEN) breakRecord(at);
    if (hasFlag(SPANS_LINES)) fieldWords[FLAGS] |= HAD_OPEN_QUOTE;
  } else if (hasFlag(SPANS_LINES)) {
    // The matches after a line end in a cell count as in a broken record until it has ended well.
    for (let row = fieldWords[RECORD_ROW]; row < fieldWords[NEXT_ROW]; row += ROW_SIZE)
      if (at - rows[row + START] < LOOKAHEAD) rows[row + MARKS] &= ~IN_BROKEN_RECORD;
  }
  fieldWords[TAB_BALANCE] = 0;
  fieldWords[FLAGS] &= ~SPANS_LINES;
  fieldWords[COLUMN] = 0;
  startRecord(at + 1);
}

/** Redaction does not ask, since it hides all of such a cell. */
const isCutShort = (lineEnd: number): boolean =>
  !hasFlag(SPANS_LINES | FAILS_CLOSED) &&
  isStrayQuote(lineEnd, fieldWords[TEXT_END], hasFlag(IS_LAST), fieldWords[SEPARATOR], fieldWords[COLUMNS]);

/** Reads on up to `to`, or a little further where a doubled quote goes past it. It stops at a directive. */
export function readTable(to: number): void {
  const separator = fieldWords[SEPARATOR];
  let at = fieldWords[AT];
  let mode = fieldWords[MODE];
  while (at < to) {
    if (mode === OUTSIDE) {
      if (text[at] === HASH && hasFlag(HAS_DIRECTIVES)) break;
      mode = BEFORE_CELL;
    }
    if (mode === BEFORE_CELL) {
      if (text[at] === SPACE && separator !== SPACE) {
        at++;
        continue;
      }
      mode = text[at] === QUOTE && hasFlag(HAS_QUOTES) ? IN_QUOTES : IN_CELL;
      if (mode === IN_QUOTES) at++;
      fieldWords[VALUE_START] = at;
    }
    if (mode === IN_QUOTES) {
      at = findStop(at, to, QUOTE, separator === TAB ? TAB : QUOTE);
      if (at === to) break;
      if (text[at] === QUOTE) {
        if (text[++at] === QUOTE) at++;
        else mode = AFTER_QUOTES;
      } else if (text[at] === TAB) {
        fieldWords[TAB_BALANCE]++;
        at++;
      } else if (isCutShort(at)) {
        fieldWords[FLAGS] |= HAD_OPEN_QUOTE;
        mode = BROKEN;
      } else if (at - fieldWords[RECORD_START] < MAX_QUOTED_RECORD) {
        // CRLF is one line end, and an empty line is no row.
        if (!isLineEnd(text[at - 1])) fieldWords[TAB_BALANCE] -= fieldWords[COLUMNS] - 1;
        fieldWords[FLAGS] |= SPANS_LINES;
        at++;
      } else {
        breakRecord(at);
        mode = BROKEN;
      }
      continue;
    }
    if (mode !== AFTER_QUOTES) at = findStop(at, to, mode === BROKEN ? LF : separator, LF);
    if (at === to) break;
    const byte = text[at];
    if (byte === separator) {
      fieldWords[COLUMN]++;
      mode = BEFORE_CELL;
    } else if (isLineEnd(byte)) {
      endRecord(at, mode);
      mode = OUTSIDE;
    } else if (byte !== SPACE) {
      breakRecord(at);
      mode = BROKEN;
    }
    at++;
  }
  fieldWords[AT] = at;
  fieldWords[MODE] = mode;
}
