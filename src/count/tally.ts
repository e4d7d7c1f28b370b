// Counts by key, and gives them back largest first.

import { formatIPv4, formatIPv6 } from '../address/format.js';
import { DistinctLimit, TextCounts, ValueTable } from '../address/value-table.js';
import { sortByKeys } from '../bytes/sort.js';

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
  key(style: number): string;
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
  private readonly itemAt: (rank: number) => number;
  private rank = 0;

  constructor(table: ValueTable, prefix: number, byCount: boolean) {
    this.table = table;
    this.prefix = prefix;
    this.keyKind = prefix === SINGLE ? 'address' : 'network';
    table.compact();
    const stride = table.keyWords + 1;
    this.itemAt = sortByKeys(table.size, 2 + table.keyWords, (item, level) => {
      if (level >= 2) return table.slots[item * stride + level - 2];
      const count = byCount ? table.countAt(item * stride) : 0;
      return ~(level === 0 ? count / 2 ** 32 : count);
    });
  }

  next(): boolean {
    if (this.rank === this.table.size) return false;
    this.slot = this.itemAt(this.rank++) * (this.table.keyWords + 1);
    this.count = this.table.countAt(this.slot);
    return true;
  }

  addTo(tally: Tally): void {
    tally.addKey(this.table.keyWords === 1 ? 4 : 6, this.prefix, this.table.slots, this.slot, this.count);
  }

  key(style: number): string {
    const { slots, keyWords } = this.table;
    const address = keyWords === 1 ? formatIPv4(slots[this.slot]) : formatIPv6(slots, this.slot, style);
    return this.prefix === SINGLE ? address : `${address}/${this.prefix}`;
  }
}

function labelCursor(labels: Map<string, number>, byCount: boolean): Cursor {
  const sorted = [...labels].sort(([a, aCount], [b, bCount]) => (byCount && bCount - aCount) || (a < b ? -1 : 1));
  let rank = -1;
  return {
    count: 0,
    keyKind: undefined,
    key: () => sorted[rank][0],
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
    const index = 2 * (prefix + 1) + (family === 4 ? 0 : 1);
    this.tables[index] ??= new ValueTable(family === 4 ? 1 : 4, this.limit);
    if (this.tables[index].add(words, at, amount)) this.size++;
    this.total += amount;
  }

  addLabel(label: string, amount: number): void {
    if (this.labels.add(label, amount, this.limit)) this.size++;
    this.total += amount;
  }

  addData({ tables, labels }: TallyData): void {
    for (const { family, prefix, keys, counts } of tables) {
      for (let item = 0; item < counts.length; item++)
        this.addKey(family, prefix, keys, family === 4 ? item : 4 * item, counts[item]);
    }
    for (const [label, count] of labels) this.addLabel(label, count);
  }

  /** Uses the tally up. */
  toData(): TallyData {
    const tables = this.usedTables().map(([table, prefix]) => {
      const { keyWords, slots, size } = table;
      table.compact();
      const keys = new Int32Array(size * keyWords).map((_, word) => slots[word + Math.floor(word / keyWords)]);
      const counts = new Float64Array(size).map((_, item) => table.countAt(item * (keyWords + 1)));
      return { family: keyWords === 1 ? (4 as const) : (6 as const), prefix, keys, counts };
    });
    return { tables, labels: this.labels.counts };
  }

  /** Uses the tally up. Each cursor is valid until the next is asked for. */
  *sorted(byCount = true): Generator<Cursor> {
    const tables = this.usedTables().map(([table, prefix]) => new TableCursor(table, prefix, byCount));
    const cursors = [...tables, labelCursor(this.labels.counts, byCount)].filter((cursor) => cursor.next());
    while (cursors.length > 0) {
      const first = cursors.reduce((best, cursor) => (comesFirst(cursor, best, byCount) ? cursor : best));
      yield first;
      if (!first.next()) cursors.splice(cursors.indexOf(first), 1);
    }
  }

  /** Uses the tally up, for one with only its largest counts and the same total. */
  top(count: number): Tally {
    const top = new Tally(count);
    for (const cursor of this.sorted()) {
      if (top.size === count) break;
      cursor.addTo(top);
    }
    top.total = this.total;
    return top;
  }

  private usedTables(): [table: ValueTable, prefix: number][] {
    return this.tables.flatMap((table, index) => (table ? [[table, (index >> 1) - 1]] : []));
  }
}
