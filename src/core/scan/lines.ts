// The line ends in a window, and those that are put around it.

import { LF } from '../../kernel/ascii.js';
import { OVERREAD, PADDING } from '../../kernel/layout.js';
import { memoryView, rows, text } from '../../kernel/memory.js';
import { LINE, ROW_SIZE, START } from '../../kernel/rows.js';
import type { Kernel } from './backend/kernel.js';
import type { Window } from './window.js';

const LONG_TEXT = 4096;
const FOUR_LINE_FEEDS = 0x0a0a0a0a;

/** Puts line feeds on both sides of the text, so that no rule reads out of it. */
export function pad(start: number, end: number): void {
  for (let at = 0; at < PADDING; at += 4) {
    memoryView.setInt32(start - PADDING + at, FOUR_LINE_FEEDS, true);
    memoryView.setInt32(end + at, FOUR_LINE_FEEDS, true);
  }
  // The kernel loads a little past the end. A zero there would start a search for UTF-16.
  if (end - start > LONG_TEXT) text.fill(LF, end, end + OVERREAD);
}

/** Fills in each row's `LINE`, and returns the number of line ends up to the last row or, if `toEnd`, in all. */
export function numberLines(kernel: Kernel, window: Window, isOneLine: boolean, toEnd: boolean): number {
  let lines = 0;
  let counted = window.from;
  for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
    if (!isOneLine) lines += kernel.countLineEnds(counted, rows[row + START]);
    counted = rows[row + START];
    rows[row + LINE] = lines;
  }
  return toEnd && !isOneLine ? lines + kernel.countLineEnds(counted, window.to) : lines;
}
