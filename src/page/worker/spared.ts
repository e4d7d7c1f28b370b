// The page scans by the very plan of its download, which has no rows for what the sets spare. This adds those, to mark them.

import { kernelFor } from '../../core/scan/backend/select.js';
import { findMatches } from '../../core/scan/find-matches.js';
import { isChosenBySets, keepRows } from '../../core/scan/matches/filter.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { ROW_SIZE, startOf } from '../../core/scan/rows.js';
import type { Window, WindowSink } from '../../core/scan/window.js';

function sparedRows(window: Window, plan: ScanPlan): Int32Array {
  const all = { ...window, rowsEnd: 0 };
  findMatches(kernelFor(window.to - window.from), all, { ...plan, inSet: undefined, notInSet: undefined });
  keepRows(all, (row) => !isChosenBySets(plan, all, row));
  return all.rows.subarray(0, all.rowsEnd);
}

function mergedByStart(first: Int32Array, second: Int32Array): Int32Array {
  const rows = new Int32Array(first.length + second.length);
  for (let a = 0, b = 0; a + b < rows.length; ) {
    const isFirst = b === second.length || (a < first.length && startOf(first, a) <= startOf(second, b));
    rows.set(isFirst ? first.subarray(a, a + ROW_SIZE) : second.subarray(b, b + ROW_SIZE), a + b);
    if (isFirst) a += ROW_SIZE;
    else b += ROW_SIZE;
  }
  return rows;
}

/** Returns the sink for a scan by `plan`. `filterBySets` takes the added rows out again. */
export function withSpared(plan: ScanPlan, sink: WindowSink): WindowSink {
  if (plan.inSet === undefined && plan.notInSet === undefined) return sink;
  return (window) => {
    // The second search overwrites the rows.
    const chosen = window.rows.slice(0, window.rowsEnd);
    const rows = mergedByStart(chosen, sparedRows(window, plan));
    sink({ ...window, rows, rowsEnd: rows.length });
  };
}
