// Pseudonyms are made for the matches of version 1, since `restore` finds those. What only today's rules find is hidden too.

import {
  DOUBT,
  DOUBTED_NOW,
  END,
  IPV6,
  KIND,
  MARKS,
  NOT_IN_VERSION_1,
  ROW_SIZE,
  START,
  SURE,
} from '../../kernel/rows.js';
import { type ScanPlan, wantsDoubt } from './options.js';
import type { Window } from './window.js';

/** Fills the window's rows from both lists, which are in order. Where an address has two readings, the current one wins. */
export function mergeRows(window: Window, old: Int32Array, current: Int32Array, plan: ScanPlan): void {
  const put = (source: Int32Array, row: number, marks: number): void => {
    if (source[row + START] < window.from || source[row + START] >= window.to) return;
    for (let slot = 0; slot < ROW_SIZE; slot++) window.rows[window.rowsEnd + slot] = source[row + slot];
    window.rows[window.rowsEnd + MARKS] |= marks;
    window.rowsEnd += ROW_SIZE;
  };
  let nextOld = 0;
  /** The row of `old` that the current rules are sure of too. */
  let agreed = -1;
  const takeOld = (): void => {
    put(old, nextOld, nextOld === agreed ? 0 : DOUBTED_NOW);
    nextOld += ROW_SIZE;
  };
  const oldStart = (): number => (nextOld < old.length ? old[nextOld + START] : Number.POSITIVE_INFINITY);

  for (let row = 0; row < current.length; row += ROW_SIZE) {
    const [start, end, doubt] = [current[row + START], current[row + END], current[row + DOUBT]];
    while (oldStart() < start && old[nextOld + END] <= start) takeOld();
    const isSameAddress = current[row + KIND] <= IPV6 && oldStart() < end;
    if (!isSameAddress) {
      if (oldStart() < start) takeOld();
      put(current, row, NOT_IN_VERSION_1);
    } else if (oldStart() === start && old[nextOld + END] === end) {
      if (doubt === SURE) agreed = nextOld;
    } else if (wantsDoubt(plan, doubt)) {
      // The old reading holds a line number, a time or a port too, and is dropped.
      if (oldStart() <= start) nextOld += ROW_SIZE;
      put(current, row, NOT_IN_VERSION_1);
    }
  }
  while (nextOld < old.length) takeOld();
}
