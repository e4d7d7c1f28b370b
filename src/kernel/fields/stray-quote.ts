// A row that is cut short within quotes must not take the rows after it for its cell.

import { isLineEnd, QUOTE, SPACE } from '../ascii.js';
import { findStop, text } from '../memory.js';
import { LOOKAHEAD } from './state.js';

/**
 * Whether the quote that is open at a cell's first line end will not be closed: the next one ends no cell, the input
 * ends, or nothing but whole rows follows. It is false where the text up to `textEnd` does not tell yet.
 */
export function isStrayQuote(
  lineEnd: number,
  textEnd: number,
  isLast: boolean,
  separator: number,
  columns: number,
): boolean {
  const isNearEnd = textEnd - lineEnd < LOOKAHEAD;
  const limit = isNearEnd ? textEnd : lineEnd + LOOKAHEAD;
  let areRows = true;
  let rowCount = 0;
  let cells = 1;
  for (
    let at = findStop(lineEnd, limit, QUOTE, separator);
    at < limit;
    at = findStop(at + 1, limit, QUOTE, separator)
  ) {
    if (text[at] === separator) cells++;
    else if (text[at] !== QUOTE) {
      if (at > lineEnd && !isLineEnd(text[at - 1])) {
        areRows = areRows && cells === columns;
        rowCount++;
      }
      cells = 1;
    } else if (text[at + 1] === QUOTE) at++;
    else {
      let next = at + 1;
      while (next < limit && text[next] === SPACE && separator !== SPACE) next++;
      // Line feeds stand after the text.
      return next <= limit && text[next] !== separator && !isLineEnd(text[next]);
    }
  }
  return isNearEnd ? isLast : areRows && rowCount > 0;
}
