import { copyOf } from '#platform';
import { REACH } from '../../../kernel/find-rows.js';
import { ABSENT, OUTER_END, OUTER_START, ROW_SIZE, START, ZONE_END, ZONE_START } from '../../../kernel/rows.js';
import type { Window } from '../window.js';

/** Moves the positions in all rows, for a copy of their text. */
export function shiftRows(rows: Int32Array, shift: number): void {
  for (let row = 0; row < rows.length; row += ROW_SIZE) {
    for (let slot = START; slot <= OUTER_END; slot++) rows[row + slot] += shift;
    if (rows[row + ZONE_START] === ABSENT) continue;
    rows[row + ZONE_START] += shift;
    rows[row + ZONE_END] += shift;
  }
}

/** A copy of a window, with the context of its matches, that no later scan overwrites. */
export function detach(window: Window): Window {
  const { unitBytes } = window;
  const rows = window.rows.slice(0, window.rowsEnd);
  let start = window.from;
  let end = window.to;
  for (let row = 0; row < rows.length; row += ROW_SIZE) {
    start = Math.min(start, rows[row + OUTER_START]);
    end = Math.max(end, rows[row + OUTER_END]);
  }
  start -= REACH;
  end += REACH;
  shiftRows(rows, -start);
  const text = copyOf(window.text.subarray(start, end));
  return {
    ...window,
    rows,
    text,
    source: unitBytes === 1 ? text : copyOf(window.source.subarray(start * unitBytes, end * unitBytes)),
    textStart: 0,
    textEnd: end - start,
    from: window.from - start,
    to: window.to - start,
    base: window.base + start * window.offsetScale,
    sourceEnd: window.sourceEnd - start * unitBytes,
  };
}
