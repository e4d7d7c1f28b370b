// Counts by key, and gives them back largest first.

import { DistinctLimit, TextCounts, ValueTable } from '../../core/address/value-table.js';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { IPV4_WORD } from '../../kernel/address/value.js';
import { printAddress, printPrefixLength } from '../print/lines.js';

/** In place of a prefix length: the key is one address. */
export const SINGLE = -1;

/** A tally as plain data, to pass between threads. A table is key words, key after key, and the keys' counts. */
export interface TallyData {
  readonly tables: { family: 4 | 6; prefix: number; keys: Int32Array; counts: Float64Array }[];
  readonly labels: Map<string, number>;
}

/** A place in the sorted counts of one table, or of the labels. */
export interface Cursor {
  count: number;
  /** `address`, `network`, or nothing for a label. */
  readonly keyKind: 'address' | 'network' | undefined;
  printKey(out: ByteBuffer, style: number): void;
  addTo(tally: Tally): void;
  /** Moves on, and returns whether there was more. */
  next(): boolean;
}

class TableCursor implements Cursor {
  count = 0;
  slot = 0;
  readonly keyKind: 'address' | 'network';
  readonly table: ValueTable;
  readonly prefix: number;
  private readonly slotAt: (rank: number) => number;
  private rank = 0;

  constructor(table: ValueTable, prefix: number, byCount: boolean) {
    this.table = table;
    this.prefix = prefix;
    this.keyKind = prefix === SINGLE ? 'address' : 'network';
    this.slotAt = table.sort(byCount);
  }

  next(): boolean {
    if (this.rank === this.table.size) return false;
    this.slot = this.slotAt(this.rank++);
    this.count = this.table.countAt(this.slot);
    return true;
  }

  addTo(tally: Tally): void {
    tally.addKey(this.table.keyWords === 1 ? 4 : 6, this.prefix, this.table.slots, this.slot, this.count);
  }

  printKey(out: ByteBuffer, style: number): void {
    const { slots, keyWords } = this.table;
    printAddress(out, slots, keyWords === 1 ? this.slot - IPV4_WORD : this.slot, keyWords === 1, style);
    if (this.prefix !== SINGLE) printPrefixLength(out, this.prefix);
  }
}

function labelCursor(labels: Map<string, number>, byCount: boolean): Cursor {
  const sorted = [...labels].sort(([a, aCount], [b, bCount]) => (byCount && bCount - aCount) || (a < b ? -1 : 1));
  let rank = -1;
  return {
    count: 0,
    keyKind: undefined,
    printKey: (out) => out.appendText(sorted[rank][0]),
    addTo: (tally) => tally.addLabel(...sorted[rank]),
    next(): boolean {
      this.count = sorted[++rank]?.[1];
      return rank < sorted.length;
    },
  };
}

/** Larger counts first; then IPv4, IPv6 and labels, each in its own order. */
function comesFirst(a: Cursor, b: Cursor, byCount: boolean): boolean {
  if (byCount && a.count !== b.count) return a.count > b.count;
  if (!(a instanceof TableCursor && b instanceof TableCursor)) return a instanceof TableCursor;
  if (a.table.keyWords !== b.table.keyWords) return a.table.keyWords === 1;
  for (let word = 0; word < a.table.keyWords; word++) {
    const difference = (a.table.slots[a.slot + word] >>> 0) - (b.table.slots[b.slot + word] >>> 0);
    if (difference !== 0) return difference < 0;
  }
  return a.prefix < b.prefix;
}

const tableIndex = (family: 4 | 6, prefix: number): number => 2 * (prefix + 1) + (family === 4 ? 0 : 1);

export class Tally {
  total = 0;
  /** The number of distinct keys. */
  size = 0;
  private readonly limit: DistinctLimit;
  /** Indexed by prefix length + 1, and then by family. Merged counts may mix prefix lengths. */
  private readonly tables: (ValueTable | undefined)[] = Array(2 * 130).fill(undefined);
  private readonly labels = new TextCounts();

  constructor(maxDistinct?: number) {
    this.limit = new DistinctLimit(maxDistinct);
  }

  /** The key is at `words[at]`: one word for IPv4, four for IPv6. */
  addKey(family: 4 | 6, prefix: number, words: Int32Array, at: number, amount: number): void {
    if (this.tableOf(family, prefix).add(words, at, amount)) this.size++;
    this.total += amount;
  }

  /** As `addKey` for the first `length` keys, which follow each other in `keys`, but quicker. */
  addKeys(family: 4 | 6, prefix: number, keys: Int32Array, amounts: Float64Array, length: number): void {
    if (length === 0) return;
    const table = this.tableOf(family, prefix);
    const sizeBefore = table.size;
    table.addAll(keys, amounts, length);
    this.size += table.size - sizeBefore;
    let sum = 0;
    for (let item = 0; item < length; item++) sum += amounts[item];
    this.total += sum;
  }

  addLabel(label: string, amount: number): void {
    if (this.labels.add(label, amount, this.limit)) this.size++;
    this.total += amount;
  }

  addData({ tables, labels }: TallyData): void {
    for (const { family, prefix, keys, counts } of tables) this.addKeys(family, prefix, keys, counts, counts.length);
    for (const [label, count] of labels) this.addLabel(label, count);
  }

  /** Uses the tally up. */
  toData(): TallyData {
    const tables = this.usedTables().map(([table, prefix]) => {
      const { keyWords, slots, size } = table;
      table.compact();
      const [keys, counts] = [new Int32Array(size * keyWords), new Float64Array(size)];
      for (let item = 0; item < size; item++) {
        for (let word = 0; word < keyWords; word++) keys[item * keyWords + word] = slots[item * (keyWords + 1) + word];
        counts[item] = table.countAt(item * (keyWords + 1));
      }
      return { family: keyWords === 1 ? (4 as const) : (6 as const), prefix, keys, counts };
    });
    return { tables, labels: this.labels.counts };
  }

  /** Uses the tally up. Visits the first `limit` keys, largest count first or else in order. */
  visitSorted(byCount: boolean, limit: number, visit: (cursor: Cursor) => void): void {
    const tables = this.usedTables().map(([table, prefix]) => new TableCursor(table, prefix, byCount));
    const cursors = [...tables, labelCursor(this.labels.counts, byCount)].filter((cursor) => cursor.next());
    for (let visited = 0; cursors.length > 0 && visited < limit; visited++) {
      let first = 0;
      for (let other = 1; other < cursors.length; other++)
        if (comesFirst(cursors[other], cursors[first], byCount)) first = other;
      visit(cursors[first]);
      if (!cursors[first].next()) cursors.splice(first, 1);
    }
  }

  /** Uses the tally up, for one with only its largest counts and the same total. */
  top(count: number): Tally {
    const top = new Tally(count);
    for (const [table] of this.usedTables()) table.keepLargest(count);
    this.visitSorted(true, count, (cursor) => cursor.addTo(top));
    top.total = this.total;
    return top;
  }

  private tableOf(family: 4 | 6, prefix: number): ValueTable {
    const index = tableIndex(family, prefix);
    this.tables[index] ??= new ValueTable(family === 4 ? 1 : 4, this.limit);
    return this.tables[index];
  }

  private usedTables(): [table: ValueTable, prefix: number][] {
    return this.tables.flatMap((table, index) => (table ? [[table, (index >> 1) - 1]] : []));
  }
}
