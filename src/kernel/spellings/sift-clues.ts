// From the places that a pass has noted to the clues that JavaScript looks at.

import { isWord } from '../ascii.js';
import { HEX_CLUE, KNOWN_HEX_CLUE, KNOWN_SEPARATOR_CLUE, keepClues, SEPARATOR_CLUE } from '../clues.js';
import { anchors, rows, text } from '../memory.js';
import { DOUBT, END, IPV6, KIND, ROW_SIZE, START } from '../rows.js';
import { mayBeKnownAtSeparator, mayBeKnownInRun } from './screen.js';

/** The first row from `first` on that is an address and ends after `at`. */
export function rowFrom(first: number, at: number, rowsEnd: number): number {
  let row = first;
  while (row < rowsEnd && (rows[row + END] <= at || rows[row + KIND] > IPV6)) row += ROW_SIZE;
  return row;
}

export const isInside = (row: number, at: number, rowsEnd: number, doubts: number): boolean =>
  row < rowsEnd && rows[row + START] <= at && ((doubts >> rows[row + DOUBT]) & 1) === 1;

function dropInside(count: number, rowsEnd: number, doubts: number): number {
  let kept = 0;
  let row = 0;
  for (let index = 0; index < count; index++) {
    const at = anchors[index];
    row = rowFrom(row, at, rowsEnd);
    if (
      !isInside(row, at, rowsEnd, doubts) ||
      (text[rows[row + END]] === text[at] && isWord(text[rows[row + END] + 1]))
    )
      anchors[kept++] = at;
  }
  return kept;
}

function keepKnown(clue: number, count: number): number {
  let kept = 0;
  for (let index = 0; index < count; index++) {
    const at = anchors[index];
    if (clue === KNOWN_HEX_CLUE ? mayBeKnownInRun(at) : mayBeKnownAtSeparator(at)) anchors[kept++] = at;
  }
  return kept;
}

/**
 * Keeps the clues among the first `count` of `anchors`, and returns their count. It drops those that can only lead to an
 * address that is found already: one in `rows`, up to `rowsEnd`, with one of the `doubts`.
 */
export function siftClues(clue: number, count: number, rowsEnd: number, doubts: number): number {
  const outside = rowsEnd === 0 ? count : dropInside(count, rowsEnd, doubts);
  if (clue === KNOWN_SEPARATOR_CLUE) return keepClues(SEPARATOR_CLUE, keepKnown(clue, outside));
  if (clue === KNOWN_HEX_CLUE) return keepKnown(clue, outside);
  return clue >= HEX_CLUE ? outside : keepClues(clue, outside);
}
