// Drops the rows that the options `family`, `in`, `notIn`, `keys` and `unique` leave out.

import { copyValue, setIPv4, VALUE_WORDS } from '../../../kernel/address/value.js';
import { RFC5952 } from '../../../kernel/address/write.js';
import {
  DOUBT,
  IPV4,
  IPV4_WORD,
  IPV6,
  IPVFUTURE,
  isNetwork,
  KIND,
  OUTER_START,
  PREFIX,
  ROW_SIZE,
  SURE,
} from '../../../kernel/rows.js';
import { IPV4_PREFIX_BASE } from '../../address/prefix.js';
import { RANGE_WORDS, type RangeSet, rangeSetHas, singlesOf } from '../../address/ranges.js';
import { endNetwork, overlaps } from '../../address/set-algebra.js';
import { DistinctLimit, TextCounts, ValueTable } from '../../address/value-table.js';
import { type FieldNotes, MAX_HELD_FIELDS, noteField } from '../../fields/names.js';
import { followsKey, keyBefore } from '../choice/keys.js';
import { chosenKinds, type ScanPlan, wantsDoubt } from '../options.js';
import type { Window } from '../window.js';
import { carriedBy } from './carried.js';
import { canonicalText } from './match.js';
import { mayBeReversed, reversed } from './reversal.js';

export function copyRow(rows: Int32Array, from: number, to: number): void {
  if (to !== from) for (let slot = 0; slot < ROW_SIZE; slot++) rows[to + slot] = rows[from + slot];
}

/** A row's prefix length, counted in the 128 bits of a value. */
export const valuePrefixOf = (rows: Int32Array, row: number): number =>
  rows[row + PREFIX] + (rows[row + KIND] === IPV4 ? IPV4_PREFIX_BASE : 0);

/** Sets `range` to the addresses that a row stands for. */
export function rangeOfRow(rows: Int32Array, row: number, range: Int32Array): Int32Array {
  copyValue(rows, row, range, 0);
  endNetwork(range, isNetwork(rows, row) ? valuePrefixOf(rows, row) : 128);
  return range;
}

const network = new Int32Array(RANGE_WORDS);

/** Only an IPv4 or IPv6 address is in a set. A network is where it overlaps. */
export function isRowInSet(set: RangeSet, rows: Int32Array, row: number): boolean {
  set.refresh?.();
  const isIPv6 = rows[row + KIND] === IPV6;
  if (isNetwork(rows, row)) return overlaps(set, rangeOfRow(rows, row, network), isIPv6);
  return rows[row + KIND] <= IPV6 && rangeSetHas(set, rows, row, isIPv6);
}

/** The sets choose among addresses, and let names through. */
export function passesSets({ inSet, notInSet }: ScanPlan, rows: Int32Array, row: number): boolean {
  if (rows[row + KIND] > IPVFUTURE) return true;
  return (
    (inSet === undefined || isRowInSet(inSet, rows, row)) &&
    (notInSet === undefined || !isRowInSet(notInSet, rows, row))
  );
}

const otherReading = new Int32Array(ROW_SIZE);

function passesSetsAs(plan: ScanPlan, ipv4: number): boolean {
  setIPv4(otherReading, 0, ipv4);
  otherReading[KIND] = IPV4;
  return passesSets(plan, otherReading, 0);
}

/** For redaction, any reading of a match may pass. */
export function isChosenBySets(plan: ScanPlan, window: Window, row: number): boolean {
  if (passesSets(plan, window.rows, row)) return true;
  if (!plan.failsClosed) return false;
  if (mayBeReversed(window, row)) return passesSetsAs(plan, reversed(window.rows[row + IPV4_WORD]));
  return carriedBy(window, row).some(([, ipv4]) => passesSetsAs(plan, ipv4));
}

/** The matches seen so far. Scanners share one where "first" counts across files. */
export class Seen {
  private readonly limit: DistinctLimit;
  private readonly ipv4: ValueTable;
  private readonly ipv6: ValueTable;
  private readonly networks: ValueTable;
  private readonly others = new TextCounts();

  constructor(maxDistinct: number | undefined) {
    this.limit = new DistinctLimit(maxDistinct);
    this.ipv4 = new ValueTable(1, this.limit);
    this.ipv6 = new ValueTable(VALUE_WORDS, this.limit);
    this.networks = new ValueTable(VALUE_WORDS + 1, this.limit);
  }

  isFirst(window: Window, row: number): boolean {
    const { rows } = window;
    if (isNetwork(rows, row)) {
      copyValue(rows, row, network, 0);
      network[VALUE_WORDS] = 2 * rows[row + PREFIX] + rows[row + KIND];
      return this.networks.add(network, 0, 1);
    }
    if (rows[row + KIND] === IPV4) return this.ipv4.add(rows, row + IPV4_WORD, 1);
    if (rows[row + KIND] === IPV6) return this.ipv6.add(rows, row, 1);
    return this.others.add(canonicalText(window, row, RFC5952), 1, this.limit);
  }
}

/** If `isKept` throws, the window keeps the rows before that. */
export function keepRows(window: Window, isKept: (row: number) => boolean): void {
  const { rows, rowsEnd } = window;
  window.rowsEnd = 0;
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
    if (!isKept(row)) continue;
    copyRow(rows, row, window.rowsEnd);
    window.rowsEnd += ROW_SIZE;
  }
}

/** Settles the weak doubts about a pattern's single addresses, and drops the other rows that have such a doubt. */
function filterByPattern(window: Window, { set, doubts }: NonNullable<ScanPlan['pattern']>): void {
  const { rows, rowsEnd } = window;
  let first = 0;
  while (first < rowsEnd && rows[first + DOUBT] === SURE) first += ROW_SIZE;
  if (first === rowsEnd) return;
  keepRows(window, (row) => {
    if (((doubts >> rows[row + DOUBT]) & 1) === 0) return true;
    rows[row + DOUBT] = SURE;
    return isRowInSet(set, rows, row) && isRowInSet(singlesOf(set), rows, row);
  });
}

export function filterBySets(window: Window, plan: ScanPlan): void {
  if (plan.pattern !== undefined) filterByPattern(window, plan.pattern);
  if (plan.inSet === undefined && plan.notInSet === undefined) return;
  keepRows(window, (row) => isChosenBySets(plan, window, row));
}

/** So many rows of each window are looked at for the words that stand before addresses. */
const NOTED_ROWS = 64;

export function filterByKeys(window: Window, plan: ScanPlan, keys: readonly string[], notes?: FieldNotes): void {
  const { rows } = window;
  const kinds = chosenKinds(plan);
  let unmet = notes && keys.some((key) => !notes.met.has(key)) ? notes : undefined;
  keepRows(window, (row) => {
    if (((kinds >> rows[row + KIND]) & 1) === 0) return true;
    const start = rows[row + OUTER_START];
    const isKept = followsKey(window, start, keys);
    if (unmet && (isKept || unmet.held.size < MAX_HELD_FIELDS) && wantsDoubt(plan, rows[row + DOUBT])) {
      const met = isKept ? keys.filter((key) => followsKey(window, start, [key])) : [];
      noteField(
        unmet,
        unmet.held.size < MAX_HELD_FIELDS && row < NOTED_ROWS * ROW_SIZE ? keyBefore(window, start) : undefined,
        met,
      );
      if (isKept && keys.every((key) => notes?.met.has(key))) unmet = undefined;
    }
    return isKept;
  });
}
