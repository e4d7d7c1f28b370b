// Fills a window's rows, by the rules that its plan names.

import { MAX_MATCH } from '../../kernel/find-rows.js';
import { rows } from '../../kernel/memory.js';
import {
  BOTH_RULES,
  CURRENT_RULES,
  DOUBT,
  DOUBTED_NOW,
  END,
  EVERY,
  formOf,
  IPV6,
  KIND,
  MARKS,
  NOT_IN_VERSION_1,
  PLAIN_FORM,
  ROW_SIZE,
  START,
  SURE,
  VERSION_1_RULES,
} from '../../kernel/rows.js';
import type { RangeSet } from '../address/ranges.js';
import type { Kernel } from './backend/kernel.js';
import { filterByKeys, filterBySets, isRowInSet, keepRows } from './matches/filter.js';
import { takeNetworks } from './matches/networks.js';
import { settleLeadingZeros } from './opt-in/legacy-forms.js';
import { MAX_STRETCH } from './opt-in/limits.js';
import { findOptInRows } from './opt-in/opt-in.js';
import { type ScanPlan, wantsDoubt } from './options.js';
import type { Window } from './window.js';

/** Two addresses that overlap start within this of each other, in any disguise. */
export const OVERLAP_REACH = 2 * MAX_STRETCH * MAX_MATCH;

/** Lifts the doubt from the values in `alsoSet`, and then drops the rows whose doubt is not wanted. */
function liftDoubts(window: Window, plan: ScanPlan, alsoSet: RangeSet): void {
  keepRows(window, (row) => {
    if (rows[row + DOUBT] !== SURE && isRowInSet(alsoSet, rows, row)) {
      // A sure match in plain form is taken to be canonical as it stands.
      if (formOf(rows, row) === PLAIN_FORM) settleLeadingZeros(rows.subarray(row, row + ROW_SIZE), 'decimal');
      rows[row + DOUBT] = SURE;
    }
    return plan.showsAllDoubts || wantsDoubt(plan, rows[row + DOUBT]);
  });
}

function findByOneRule(kernel: Kernel, window: Window, plan: ScanPlan): void {
  const { from, to, textStart, textEnd } = window;
  // A pseudonym must be found again by the rules of its format alone.
  const alsoSet = plan.rules === CURRENT_RULES ? plan.alsoSet : undefined;
  const doubts = plan.showsAllDoubts || alsoSet !== undefined ? EVERY : plan.doubts;
  if (plan.hasOptIn) {
    window.rowsEnd = findOptInRows(kernel, window, { ...plan, doubts });
  } else if (plan.kinds !== 0) {
    // A match that starts before `from` hides what lies inside it, so the search starts early.
    const count = kernel.findAnchors(Math.max(textStart, from - MAX_MATCH), Math.min(textEnd, to + MAX_MATCH));
    window.rowsEnd = kernel.findRows(count, from, to, plan.kinds, doubts, plan.rules);
  }
  if (alsoSet !== undefined) liftDoubts(window, plan, alsoSet);
  if (plan.networks) takeNetworks(window);
  if (plan.keys !== undefined) filterByKeys(window, plan, plan.keys);
  filterBySets(window, plan);
}

/** A match of version 1 stands unless a current one has other edges. The current ones that it lacks are marked. */
function findByBothRules(kernel: Kernel, window: Window, plan: ScanPlan): void {
  const from = Math.max(window.textStart, window.from - OVERLAP_REACH);
  const wider: Window = { ...window, from, to: Math.min(window.textEnd, window.to + OVERLAP_REACH) };
  const [old, current] = [
    { ...plan, rules: VERSION_1_RULES, showsAllDoubts: false, kinds: plan.kinds & ((2 << IPV6) - 1) },
    { ...plan, rules: CURRENT_RULES },
  ].map((onePlan) => {
    wider.rowsEnd = 0;
    findByOneRule(kernel, wider, onePlan);
    return rows.slice(0, wider.rowsEnd);
  });
  const put = (source: Int32Array, row: number, marks: number): void => {
    if (source[row + START] < window.from || source[row + START] >= window.to) return;
    for (let slot = 0; slot < ROW_SIZE; slot++) rows[window.rowsEnd + slot] = source[row + slot];
    rows[window.rowsEnd + MARKS] |= marks;
    window.rowsEnd += ROW_SIZE;
  };
  for (let row = 0; row < old.length; row += ROW_SIZE) old[row + MARKS] |= DOUBTED_NOW;
  let next = 0;
  for (let row = 0; row < current.length; row += ROW_SIZE) {
    const [start, end] = [current[row + START], current[row + END]];
    for (; next < old.length && old[next + END] <= start; next += ROW_SIZE) put(old, next, 0);
    const overlaps = next < old.length && old[next + START] < end && current[row + KIND] <= IPV6;
    const isSame = overlaps && old[next + START] === start && old[next + END] === end;
    if (isSame && current[row + DOUBT] === SURE) old[next + MARKS] &= ~DOUBTED_NOW;
    if (isSame || (overlaps && !wantsDoubt(plan, current[row + DOUBT]))) continue;
    if (next < old.length && old[next + START] <= start) {
      // The old reading of an address holds a line number, a time or a port too.
      if (!overlaps && old[next + START] < start) put(old, next, 0);
      if (overlaps || old[next + START] < start) next += ROW_SIZE;
    }
    put(current, row, NOT_IN_VERSION_1);
  }
  for (; next < old.length; next += ROW_SIZE) put(old, next, 0);
}

export function findMatches(kernel: Kernel, window: Window, plan: ScanPlan): void {
  (plan.rules === BOTH_RULES ? findByBothRules : findByOneRule)(kernel, window, plan);
}
