// Stage 2: from anchors to rows.

import { COLON, DOT } from '../bytes/ascii.js';
import { anchors, text } from '../bytes/workspace.js';
import type { Kernel } from './kernel/kernel.js';
import { DOUBT, END, KIND, ROW_SIZE, rows, START } from './rows.js';
import { MAX_FUTURE, matchIPvFuture } from './rules/future.js';
import { matchIPv4 } from './rules/ipv4.js';
import { matchIPv6 } from './rules/ipv6.js';

/** No rule reads further than this from the start of a match. The longest is a percent-encoded zone. */
export const REACH = 320;
/** A match, and so its anchor, ends within this of its start. */
export const MAX_MATCH = MAX_FUTURE + 2;

/**
 * Fills `rows` with the wanted matches that start in [from, to), and returns the index after the last row.
 * The text runs from `textStart` to `textEnd`. On each side it must go on for `REACH` bytes, or to a line end.
 * `kinds` and `doubts` have a bit for each value that is wanted.
 */
export function findRows(
  kernel: Kernel,
  textStart: number,
  from: number,
  to: number,
  textEnd: number,
  kinds: number,
  doubts: number,
): number {
  // A match that starts before `from` hides what lies inside it, so the search starts early.
  const count = kernel.findAnchors(Math.max(textStart, from - MAX_MATCH), Math.min(textEnd, to + MAX_MATCH));
  let row = 0;
  let taken = 0;
  for (let index = 0; index < count; index++) {
    const anchor = anchors[index];
    if (anchor < taken) continue;
    const byte = text[anchor];
    const found =
      byte === DOT ? matchIPv4(row, anchor) : byte === COLON ? matchIPv6(row, anchor) : matchIPvFuture(row, anchor);
    if (!found) continue;
    const start = rows[row + START];
    if (start < taken) continue;
    if (start >= to) break;
    taken = rows[row + END];
    if (start >= from && ((kinds >> rows[row + KIND]) & (doubts >> rows[row + DOUBT]) & 1) === 1) row += ROW_SIZE;
  }
  return row;
}
