// Stage 2: from anchors to rows.

import { COLON, DOT } from './ascii.js';
import { anchors, fixedWords, rows, text } from './memory.js';
import { DOUBT, END, KIND, ROW_SIZE, START } from './rows.js';
import { MAX_FUTURE, matchIPvFuture } from './rules/future.js';
import { matchIPv4 } from './rules/ipv4.js';
import { isNextColon, matchIPv6 } from './rules/ipv6.js';
import { matchInLongRun } from './rules/long-runs.js';

/** No rule reads further than this from the start of a match. The longest is a percent-encoded zone. */
export const REACH = 320;
/** An address ends within this of its start, and any match has an anchor there. */
export const MAX_MATCH = MAX_FUTURE + 2;

/** The latest colon of a run that holds no further address. Going back from each would make `::::…` slow. */
const failedColon = fixedWords(1);

export function forgetRun(): void {
  failedColon[0] = 0;
}

/** Fills the row if an address lies at the anchor. Anchors must come in order, after `forgetRun`. */
export function matchAt(row: number, anchor: number): boolean {
  if (text[anchor] !== COLON) return text[anchor] === DOT ? matchIPv4(row, anchor) : matchIPvFuture(row, anchor);
  if (!isNextColon(failedColon[0], anchor) && (matchIPv6(row, anchor) || matchInLongRun(row, anchor))) return true;
  failedColon[0] = anchor;
  return false;
}

export const isWanted = (row: number, kinds: number, doubts: number): boolean =>
  ((kinds >> rows[row + KIND]) & (doubts >> rows[row + DOUBT]) & 1) === 1;

/**
 * Fills `rows` with the wanted matches that start in [from, to), from the first `count` anchors, and returns the index
 * after the last row. On each side the text must go on for `REACH` bytes, or to a line end.
 * `kinds` and `doubts` have a bit for each value that is wanted.
 */
export function findRows(count: number, from: number, to: number, kinds: number, doubts: number): number {
  let row = 0;
  let taken = 0;
  forgetRun();
  for (let index = 0; index < count; index++) {
    if (anchors[index] < taken || !matchAt(row, anchors[index])) continue;
    const start = rows[row + START];
    if (start < taken) continue;
    if (start >= to) break;
    taken = rows[row + END];
    if (start >= from && isWanted(row, kinds, doubts)) row += ROW_SIZE;
  }
  return row;
}
