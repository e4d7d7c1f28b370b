// The tokens of a window, for the first of two readings.

import { HEX_CLUE } from '../clues.js';
import { anchors, rows } from '../memory.js';
import { END, START } from '../rows.js';
import { NONE } from './numbers.js';
import { isInside, rowFrom } from './sift-clues.js';
import {
  integerEnd,
  placeOfToken,
  readTokenAtSeparator,
  readTokenInRun,
  tokenEnd,
  tokenStart,
  tokenValue,
} from './tokens.js';

/** In place of a place: the second number is where an integer starts, whose key JavaScript must read. */
export const MAY_BE_INTEGER = -1;

/**
 * Reads the tokens at the first `count` of `anchors` that start in [from, to) and are no part of a found address. It writes
 * the place and the value of each into `rows` from `rowsEnd` on, and returns where they end.
 */
export function noteTokens(
  clue: number,
  count: number,
  from: number,
  to: number,
  rowsEnd: number,
  doubts: number,
): number {
  let note = rowsEnd;
  let row = 0;
  for (let index = 0; index < count; index++) {
    const at = anchors[index];
    const isToken = clue === HEX_CLUE ? readTokenInRun(at) : readTokenAtSeparator(at);
    if (isToken && tokenStart() >= from && tokenStart() < to) {
      row = rowFrom(row, at, rowsEnd);
      if (!isInside(row, at, rowsEnd, doubts) || tokenStart() < rows[row + START] || tokenEnd() > rows[row + END]) {
        rows[note] = placeOfToken();
        rows[note + 1] = tokenValue();
        note += 2;
      }
    }
    if (clue === HEX_CLUE && integerEnd(at) !== NONE) {
      rows[note] = MAY_BE_INTEGER;
      rows[note + 1] = at;
      note += 2;
    }
  }
  return note;
}
