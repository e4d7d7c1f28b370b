// Drops the rows that the options `in`, `notIn` and `unique` leave out.

import { type RangeSet, rangeSetHas } from '../../address/ranges.js';
import { DistinctLimit, TextCounts, ValueTable } from '../../address/value-table.js';
import { setIPv4 } from '../../kernel/address/value.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { IPV4, IPV4_WORD, IPV6, IPVFUTURE, KIND, ROW_SIZE } from '../../kernel/rows.js';
import type { ScanPlan } from '../options.js';
import type { Window } from '../window.js';
import { canonicalText } from './match.js';
import { mayBeReversed, reversed } from './reversal.js';

/** Only an IPv4 or IPv6 address is in a set. */
export function isRowInSet(set: RangeSet, rows: Int32Array, row: number): boolean {
  return rows[row + KIND] <= IPV6 && rangeSetHas(set, rows, row, rows[row + KIND] === IPV6);
}

/** The sets choose among addresses, and let names through. */
export function passesSets({ only, except }: ScanPlan, rows: Int32Array, row: number): boolean {
  if (rows[row + KIND] > IPVFUTURE) return true;
  return (
    (only === undefined || isRowInSet(only, rows, row)) && (except === undefined || !isRowInSet(except, rows, row))
  );
}

const otherReading = new Int32Array(ROW_SIZE);

function passesSetsReversed(plan: ScanPlan, window: Window, row: number): boolean {
  if (!plan.failsClosed || !mayBeReversed(window, row)) return false;
  setIPv4(otherReading, 0, reversed(window.rows[row + IPV4_WORD]));
  otherReading[KIND] = IPV4;
  return passesSets(plan, otherReading, 0);
}

/** The matches seen so far. Scanners share one where "first" counts across files. */
export class Seen {
  private readonly limit: DistinctLimit;
  private readonly ipv4: ValueTable;
  private readonly ipv6: ValueTable;
  private readonly others = new TextCounts();

  constructor(maxDistinct: number | undefined) {
    this.limit = new DistinctLimit(maxDistinct);
    this.ipv4 = new ValueTable(1, this.limit);
    this.ipv6 = new ValueTable(4, this.limit);
  }

  isFirst(window: Window, row: number): boolean {
    const { rows } = window;
    if (rows[row + KIND] === IPV4) return this.ipv4.add(rows, row + IPV4_WORD, 1);
    if (rows[row + KIND] === IPV6) return this.ipv6.add(rows, row, 1);
    return this.others.add(canonicalText(window, row, RFC5952), 1, this.limit);
  }
}

/** If `seen` throws at its limit, the window keeps the rows before that. */
export function filterRows(window: Window, plan: ScanPlan, seen: Seen | undefined): void {
  const { rows, rowsEnd } = window;
  window.rowsEnd = 0;
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
    if (!passesSets(plan, rows, row) && !passesSetsReversed(plan, window, row)) continue;
    if (seen?.isFirst(window, row) === false) continue;
    const to = window.rowsEnd;
    if (to < row) for (let slot = 0; slot < ROW_SIZE; slot++) rows[to + slot] = rows[row + slot];
    window.rowsEnd += ROW_SIZE;
  }
}
