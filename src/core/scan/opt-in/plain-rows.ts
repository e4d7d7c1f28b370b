// Disguises are rare, so the plain matches stay in a table. Only one that an opt-in rule may change becomes a row of its own.

import { rows } from '../../../kernel/memory.js';
import {
  ABSENT,
  CANONICAL,
  DOUBT,
  END,
  IPV6,
  KIND,
  MARKS,
  OUTER_END,
  OUTER_START,
  ROW_SIZE,
  START,
  WORD,
  ZONE_END,
  ZONE_START,
} from '../../../kernel/rows.js';
import { byPlace, type Row, setAside } from './found.js';
import { startsReverseName } from './reverse-names.js';
import type { View } from './view.js';

/** The kind of a row that has been taken out. */
export const TAKEN = 30;

// These two loops stand apart from their callers' rare branches, each of which would make V8 compile them again.

/** The first row from `first` on that reaches `limit`, lacks one of the `marks`, or is no plain address. */
function skipUsual(table: Int32Array, first: number, end: number, limit: number, marks: number): number {
  let row = first;
  for (; row < end && table[row + OUTER_END] < limit; row += ROW_SIZE)
    if (table[row + KIND] > IPV6 || (table[row + MARKS] & marks) !== marks || startsReverseName(table, row)) break;
  return row;
}

/** Moves the row `first`, and those after it that end before `limit`. Returns the next row. */
function shiftRun(table: Int32Array, first: number, end: number, limit: number, shift: number): number {
  let row = first;
  do {
    table[row + START] += shift;
    table[row + END] += shift;
    table[row + OUTER_START] += shift;
    table[row + OUTER_END] += shift;
    table[row + ZONE_START] += table[row + ZONE_START] === ABSENT ? 0 : shift;
    table[row + ZONE_END] += shift;
    row += ROW_SIZE;
  } while (row < end && table[row + END] < limit);
  return row;
}

/** They are valid until the next rows are set aside. */
export class PlainRows {
  private table: Int32Array = rows;
  private end = 0;
  private readonly taken: number[] = [];

  /** Takes over the kernel's rows. */
  load(rowsEnd: number): void {
    this.table = setAside(rowsEnd);
    this.end = rowsEnd;
  }

  /** Takes out the rows that an opt-in rule may change: those with a disguise in them too. */
  takeUnusual(view: View, isLegacy: boolean): Row[] {
    const { table, end } = this;
    const found: Row[] = [];
    const marks = isLegacy ? CANONICAL : 0;
    for (let row = 0; row < end; ) {
      const next = skipUsual(table, row, end, view.unbrokenEnd(table[row + OUTER_START]), marks);
      if (next === row) this.take(row, found);
      row = Math.max(next, row + ROW_SIZE);
    }
    return found;
  }

  /** Takes out the rows that overlap one of `others`, and gives them in order with those of `found`. */
  takeOverlapping(others: readonly Row[], found: Row[]): Row[] {
    const { table, end } = this;
    const count = found.length;
    for (const other of others)
      for (let row = this.firstPast(other[START]); row < end && table[row + START] < other[END]; row += ROW_SIZE)
        this.take(row, found);
    return found.length === count ? found : found.sort(byPlace);
  }

  /** Whether a row that is still here overlaps [start, end). */
  overlaps(start: number, end: number): boolean {
    const { table } = this;
    for (let row = this.firstPast(start); row < this.end && table[row + START] < end; row += ROW_SIZE)
      if (table[row + KIND] !== TAKEN) return true;
    return false;
  }

  /** Whether a row that is still here holds this place, and is not glued to a word. */
  isSurelyTaken(at: number): boolean {
    const { table } = this;
    const row = this.firstPast(at);
    return row < this.end && table[row + START] <= at && table[row + KIND] !== TAKEN && table[row + DOUBT] !== WORD;
  }

  /** Moves the rows from a view to the text as written. Those with a disguise in them must have been taken out. */
  leave({ origin, unbrokenEnd }: View): void {
    const { table, end } = this;
    for (let row = 0; row < end; ) {
      const start = table[row + START];
      const last = origin(table[row + END]);
      const next = shiftRun(table, row, end, unbrokenEnd(start), origin(start) - start);
      // One that was taken out may reach past a disguise.
      table[row + END] = last;
      row = next;
    }
  }

  startsOfTaken(): number[] {
    return this.taken.map((row) => this.table[row + START]);
  }

  /** Fills `rows` with these and `added`, which are in order, and returns their end. The taken ones keep a kind that nobody wants. */
  putBack(added: readonly Row[]): number {
    const { table, end } = this;
    let row = 0;
    for (let index = 0; index < added.length; index++) {
      const other = added[index];
      const first = row;
      while (row < end && (table[row + START] - other[START] || other[END] - table[row + END]) <= 0) row += ROW_SIZE;
      if (row > first) rows.set(table.subarray(first, row), first + index * ROW_SIZE);
      rows.set(other, row + index * ROW_SIZE);
    }
    if (row < end) rows.set(table.subarray(row, end), row + added.length * ROW_SIZE);
    return end + added.length * ROW_SIZE;
  }

  private take(row: number, found: Row[]): void {
    if (this.table[row + KIND] === TAKEN) return;
    found.push(this.table.slice(row, row + ROW_SIZE));
    this.table[row + KIND] = TAKEN;
    this.taken.push(row);
  }

  /** The first row that ends after `at`. */
  private firstPast(at: number): number {
    let low = 0;
    for (let high = this.end / ROW_SIZE; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.table[middle * ROW_SIZE + END] <= at) low = middle + 1;
      else high = middle;
    }
    return low * ROW_SIZE;
  }
}
