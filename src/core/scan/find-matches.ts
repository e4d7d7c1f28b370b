// Fills a window's rows, by the rules that its plan names.

import { MAX_MATCH } from '../../kernel/find-rows.js';
import { rows } from '../../kernel/memory.js';
import { DOUBT, EVERY, formOf, IPV4, IPV6, KIND, LONG_RUN, PLAIN_FORM, ROW_SIZE, SURE } from '../../kernel/rows.js';
import type { FieldNotes } from '../fields/names.js';
import type { Kernel } from './backend/kernel.js';
import { doubtInFile } from './by-value/file-evidence.js';
import { isInKnownSlot, isKnown, settleOrder } from './by-value/lookup.js';
import { addSpellings } from './by-value/spellings.js';
import { filterByKeys, filterBySets, isRowInSet, keepRows } from './matches/filter.js';
import { takeNetworks } from './matches/networks.js';
import { mayBeReversed } from './matches/reversal.js';
import { unmap, withIPv6 } from './matches/unmap.js';
import { mergeRows } from './merge-rules.js';
import { settleLeadingZeros } from './opt-in/legacy-forms.js';
import { MAX_STRETCH } from './opt-in/limits.js';
import { findOptInRows } from './opt-in/opt-in.js';
import { type ScanPlan, wantsDoubt } from './options.js';
import type { Window } from './window.js';

/** Two addresses that overlap start within this of each other, in any disguise. */
export const OVERLAP_REACH = 2 * MAX_STRETCH * MAX_MATCH;

/** Lets a first reading and `alsoSet` change the doubts, and then drops the rows whose doubt is not wanted. */
function liftDoubts(window: Window, plan: ScanPlan): void {
  const { alsoSet, known, evidence } = plan;
  // Chance can give four dotted numbers too, so `addSpellings` judges those.
  const isToken = (row: number): boolean => rows[row + KIND] === IPV4 && formOf(rows, row) === PLAIN_FORM;
  const isLifted = (row: number): boolean =>
    (alsoSet !== undefined && isRowInSet(alsoSet, rows, row)) ||
    // A doubt that is wanted anyway stays, for the account.
    (known !== undefined &&
      !wantsDoubt(plan, rows[row + DOUBT]) &&
      rows[row + KIND] <= IPV6 &&
      ((!isToken(row) && isKnown(known, rows, row)) || isInKnownSlot(known, window, row)));
  keepRows(window, (row) => {
    if (evidence !== undefined) rows[row + DOUBT] = doubtInFile(evidence, window, row);
    if (known !== undefined && mayBeReversed(window, row)) settleOrder(known, rows, row);
    if (rows[row + DOUBT] !== SURE && rows[row + DOUBT] !== LONG_RUN && isLifted(row)) {
      // Leading zeros need a reading.
      if (formOf(rows, row) === PLAIN_FORM) settleLeadingZeros(rows.subarray(row, row + ROW_SIZE), 'decimal');
      rows[row + DOUBT] = SURE;
    }
    return plan.showsAllDoubts || wantsDoubt(plan, rows[row + DOUBT]);
  });
}

function filter(window: Window, plan: ScanPlan, notes?: FieldNotes): void {
  if (plan.keys !== undefined) filterByKeys(window, plan, plan.keys, notes);
  filterBySets(window, plan);
}

function findByOneRule(kernel: Kernel, window: Window, plan: ScanPlan, notes?: FieldNotes): void {
  const { from, to, textStart, textEnd } = window;
  // A pseudonym must be found again by the rules of its format alone.
  const isCurrent = plan.rules === 'current';
  const lifts =
    isCurrent &&
    ((plan.alsoSet ?? plan.evidence) !== undefined || (plan.known !== undefined && plan.nth === undefined));
  const doubts = plan.showsAllDoubts || lifts ? EVERY : plan.doubts;
  const kinds = plan.unmaps ? withIPv6(plan.kinds) : plan.kinds;
  if (plan.hasOptIn) {
    window.rowsEnd = findOptInRows(kernel, window, { ...plan, kinds, doubts });
  } else if (plan.kinds !== 0) {
    // A match that starts before `from` hides what lies inside it, so the search starts early.
    const first = Math.max(textStart, from - MAX_MATCH);
    const last = Math.min(textEnd, to + MAX_MATCH);
    const find = isCurrent ? kernel.findAddresses : kernel.findVersion1Addresses;
    window.rowsEnd = find(first, last, from, to, kinds, doubts);
  }
  if (lifts) liftDoubts(window, plan);
  if (plan.networks) takeNetworks(window);
  if (plan.unmaps) unmap(window, plan.kinds);
  filter(window, plan, notes);
}

function findByBothRules(kernel: Kernel, window: Window, plan: ScanPlan, notes?: FieldNotes): void {
  const from = Math.max(window.textStart, window.from - OVERLAP_REACH);
  const to = Math.min(window.textEnd, window.to + OVERLAP_REACH);
  const rowsBy = (changes: Partial<ScanPlan>): Int32Array => {
    const wider = { ...window, from, to, rowsEnd: 0 };
    findByOneRule(kernel, wider, { ...plan, ...changes }, notes);
    return rows.slice(0, wider.rowsEnd);
  };
  const old = rowsBy({ rules: 'version 1', showsAllDoubts: false, kinds: plan.kinds & ((1 << IPV4) | (1 << IPV6)) });
  mergeRows(window, old, rowsBy({ rules: 'current' }), plan);
}

export function findMatches(kernel: Kernel, window: Window, plan: ScanPlan, notes?: FieldNotes): void {
  (plan.rules === 'both' ? findByBothRules : findByOneRule)(kernel, window, plan, notes);
  // More matches on a line would change which one is the Nth.
  if (plan.known === undefined || plan.nth !== undefined) return;
  addSpellings(window, plan, plan.known);
  filter(window, plan);
}
