// Counts by keys of several cells, with the first and the last time of each, in flat memory.

import { DistinctLimit, TooManyDistinctError } from '../../core/address/value-table.js';
import { touchedWords } from '../../core/bytes/arrays.js';
import { sortByKeys } from '../../core/bytes/sort.js';

// A cell is a word with one of these kinds, and then its value: four words for an address, and else the cell's last word.
export const IPV4_CELL = 0;
export const IPV6_CELL = 1;
export const NUMBER_CELL = 2;
/** Minutes since 1970. */
export const TIME_CELL = 3;
/** An index into the table's `texts`. */
export const TEXT_CELL = 4;
export const EMPTY_CELL = 5;
/** Above its kind, the cell of a network has the prefix length plus one. */
export const PREFIX_SHIFT = 8;
export const cellKind = (head: number): number => head & ((1 << PREFIX_SHIFT) - 1);
export const WIDE_CELL = 5;
export const NARROW_CELL = 2;

// An entry's figures. The mark is that of the last line that counted.
const COUNT = 0;
const FIRST = 1;
const LAST = 2;
const MARK = 3;
const FIGURES = 4;
const FIRST_CAPACITY = 256;
/** A table with fewer entries grows fourfold, which saves copying. */
const LARGE_SIZE = 1 << 20;
/** Few keys have more. */
const LARGE_COUNT = 4095;
const QUEUE_LENGTH = 128;
/** Below what a `Map` can hold. */
const MAX_TEXTS = 5_000_000;

/** A table as plain data, to pass between threads. */
export interface KeyTableData {
  readonly keys: Int32Array;
  readonly figures: Float64Array;
  readonly texts: readonly string[];
}

export function setCell(key: Int32Array, start: number, end: number, kind: number, value: number): void {
  key[start] = kind;
  for (let at = start + 1; at < end - 1; at++) key[at] = 0;
  key[end - 1] = value;
}

/** Entries lie in the order in which they came. Unlike a `ValueTable`, it can be sorted and then go on counting. */
export class KeyTable {
  size = 0;
  /** Keeps the loads in `flush` from being optimised away. */
  prefetched = 0;
  keys: Int32Array;
  readonly texts: string[] = [];
  /** Where each cell starts in a key, and where the last one ends. */
  readonly starts: readonly number[];
  readonly keyWords: number;
  private figures = new Float64Array(FIRST_CAPACITY * FIGURES);
  /** Probed linearly, and at most half full. A slot is a hash and an entry's number plus one. */
  private slots = new Int32Array(4 * FIRST_CAPACITY);
  private queued = 0;
  private readonly queuedKeys: Int32Array;
  private readonly queuedHashes = new Int32Array(QUEUE_LENGTH);
  private readonly queuedFigures = new Float64Array(QUEUE_LENGTH * FIGURES);
  private readonly textIndexes = new Map<string, number>();
  private readonly limit: DistinctLimit;
  /** Random, so that no log can be written to make keys collide. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;

  constructor(cellWidths: readonly number[], maxDistinct: number | undefined) {
    const starts = [0];
    for (const width of cellWidths) starts.push(starts[starts.length - 1] + width);
    this.starts = starts;
    this.keyWords = starts[cellWidths.length];
    this.keys = new Int32Array(FIRST_CAPACITY * this.keyWords);
    this.queuedKeys = new Int32Array(QUEUE_LENGTH * this.keyWords);
    this.limit = new DistinctLimit(maxDistinct);
  }

  countOf = (entry: number): number => this.figures[entry * FIGURES + COUNT];
  /** In seconds. Both are infinite where no line had a time. */
  seenOf = (entry: number): number[] => [this.figures[entry * FIGURES + FIRST], this.figures[entry * FIGURES + LAST]];

  indexOfText(text: string): number {
    let index = this.textIndexes.get(text);
    if (index === undefined) {
      if (this.texts.length === MAX_TEXTS) throw new TooManyDistinctError(`more than ${MAX_TEXTS} distinct names`);
      index = this.texts.push(text) - 1;
      this.textIndexes.set(text, index);
    }
    return index;
  }

  /** The key is at `words[at]`, and the times may be NaN. Of calls in a row with one `mark` other than 0, a key counts only once. */
  add(words: Int32Array, at: number, amount: number, first: number, last: number, mark = 0): void {
    const { keyWords, queuedKeys, queuedFigures, queued } = this;
    let hash = this.seed;
    for (let word = 0; word < keyWords; word++) {
      queuedKeys[queued * keyWords + word] = words[at + word];
      hash = Math.imul(hash ^ words[at + word], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    this.queuedHashes[queued] = hash;
    queuedFigures[queued * FIGURES + COUNT] = amount;
    queuedFigures[queued * FIGURES + FIRST] = first;
    queuedFigures[queued * FIGURES + LAST] = last;
    queuedFigures[queued * FIGURES + MARK] = mark;
    if (++this.queued === QUEUE_LENGTH) this.flush();
  }

  /** Keys wait in a queue, so that the loads of their slots overlap. */
  private flush(): void {
    const { queued, queuedHashes, queuedFigures, slots } = this;
    this.queued = 0;
    let loaded = 0;
    for (let item = 0; item < queued; item++) loaded ^= slots[queuedHashes[item] & (slots.length - 2)];
    this.prefetched = loaded;
    for (let item = 0, from = 0; item < queued; item++, from += FIGURES) {
      const place = this.entryOf(this.queuedKeys, item * this.keyWords, queuedHashes[item]) * FIGURES;
      const { figures } = this;
      const mark = queuedFigures[from + MARK];
      if (mark === 0 || figures[place + MARK] !== mark) figures[place + COUNT] += queuedFigures[from + COUNT];
      figures[place + MARK] = mark;
      if (queuedFigures[from + FIRST] < figures[place + FIRST]) figures[place + FIRST] = queuedFigures[from + FIRST];
      if (queuedFigures[from + LAST] > figures[place + LAST]) figures[place + LAST] = queuedFigures[from + LAST];
    }
  }

  toData(): KeyTableData {
    this.flush();
    const { keys, figures, texts, size } = this;
    return { keys: keys.slice(0, size * this.keyWords), figures: figures.slice(0, size * FIGURES), texts };
  }

  /** Uses the data up. */
  addData({ keys, figures, texts }: KeyTableData): void {
    const { starts, keyWords } = this;
    const indexes = texts.map((text) => this.indexOfText(text));
    for (let at = 0, place = 0; at < keys.length; at += keyWords, place += FIGURES) {
      for (let cell = 1; cell < starts.length; cell++) {
        const value = at + starts[cell] - 1;
        if (keys[at + starts[cell - 1]] === TEXT_CELL) keys[value] = indexes[keys[value]];
      }
      this.add(keys, at, figures[place + COUNT], figures[place + FIRST], figures[place + LAST]);
    }
  }

  /** The `top` entries among those with a count of `min` or more: largest count first, or else in the order of their keys. */
  sorted(byCount: boolean, min: number, top: number): Int32Array {
    this.flush();
    const least = top < this.size ? Math.max(min, this.countAtRank(top)) : min;
    const entries = new Int32Array(this.size);
    let kept = 0;
    for (let entry = 0; entry < this.size; entry++) if (this.countOf(entry) >= least) entries[kept++] = entry;
    const largest = this.inOrder(entries.subarray(0, kept), byCount || top < kept).subarray(0, Math.min(top, kept));
    return byCount || top >= kept ? largest : this.inOrder(largest, false);
  }

  /** The count of the entry with so many before it, or `LARGE_COUNT` if that is less. */
  private countAtRank(rank: number): number {
    const withCount = new Int32Array(LARGE_COUNT + 1);
    for (let entry = 0; entry < this.size; entry++) withCount[Math.min(this.countOf(entry), LARGE_COUNT)]++;
    let count = LARGE_COUNT;
    for (let met = withCount[count]; met <= rank; met += withCount[count]) count--;
    return count;
  }

  private inOrder(entries: Int32Array, byCount: boolean): Int32Array {
    const { keys, keyWords, starts, texts } = this;
    const textRanks = new Int32Array(texts.length);
    for (const [rank, text] of texts.toSorted().entries()) textRanks[this.indexOfText(text)] = rank;
    const levels: ((entry: number) => number)[] = byCount
      ? [(entry) => ~(this.countOf(entry) / 2 ** 32), (entry) => ~this.countOf(entry)]
      : [];
    for (const [cell, end] of starts.slice(1).entries()) {
      const head = (entry: number): number => keys[entry * keyWords + starts[cell]];
      levels.push((entry) => cellKind(head(entry)));
      for (let word = starts[cell] + 1; word < end - 1; word++) levels.push((entry) => keys[entry * keyWords + word]);
      levels.push((entry) => {
        const value = keys[entry * keyWords + end - 1];
        return head(entry) === TEXT_CELL ? textRanks[value] : head(entry) === TIME_CELL ? value + 2 ** 31 : value;
      }, head);
    }
    const itemAt = sortByKeys(entries.length, levels.length, (item, level) => levels[level](entries[item]));
    return entries.map((_, rank) => entries[itemAt(rank)]);
  }

  private entryOf(words: Int32Array, at: number, hash: number): number {
    const { keys, keyWords, slots } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const entry = slots[slot + 1] - 1;
      let word = 0;
      while (word < keyWords && keys[entry * keyWords + word] === words[at + word]) word++;
      if (word === keyWords) return entry;
    }
    this.limit.take();
    const entry = this.size++;
    slots[slot] = hash;
    slots[slot + 1] = entry + 1;
    for (let word = 0; word < keyWords; word++) keys[entry * keyWords + word] = words[at + word];
    this.figures[entry * FIGURES + FIRST] = Number.POSITIVE_INFINITY;
    this.figures[entry * FIGURES + LAST] = Number.NEGATIVE_INFINITY;
    if (this.size * keyWords === keys.length) this.grow();
    return entry;
  }

  private grow(): void {
    const { keys, figures, slots: old } = this;
    const factor = this.size < LARGE_SIZE ? 4 : 2;
    this.keys = new Int32Array(factor * keys.length);
    this.keys.set(keys);
    this.figures = new Float64Array(factor * figures.length);
    this.figures.set(figures);
    const slots = touchedWords(factor * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
