// Fills a window's rows, by the rules that its plan names.

import { MAX_MATCH } from '../../kernel/find-rows.js';
import { rows } from '../../kernel/memory.js';
import { EVERY, IPV4, IPV6 } from '../../kernel/rows.js';
import type { FieldNotes } from '../fields/names.js';
import type { Kernel } from './backend/kernel.js';
import { liftDoubts } from './by-value/lift.js';
import { addSpellings } from './by-value/spellings.js';
import { filterByKeys, filterBySets } from './matches/filter.js';
import { takeNetworks } from './matches/networks.js';
import { unmap, withIPv6 } from './matches/unmap.js';
import { mergeRows } from './merge-rules.js';
import { MAX_STRETCH } from './opt-in/limits.js';
import { findOptInRows } from './opt-in/opt-in.js';
import type { ScanPlan } from './options.js';
import type { Window } from './window.js';

/** Two addresses that overlap start within this of each other, in any disguise. */
export const OVERLAP_REACH = 2 * MAX_STRETCH * MAX_MATCH;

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
