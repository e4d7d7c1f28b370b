// Counts of address values in flat memory. A `Map` holds 16 million keys at most, at ten times the size.

import { touchedWords } from '../bytes/arrays.js';
import { sortByKeys } from '../bytes/sort.js';
import { CODES, optionName } from '../errors.js';

/** The most distinct addresses that are held by default: 512 MiB of IPv4, 1.25 GiB of IPv6. */
export const DEFAULT_MAX_DISTINCT = 50_000_000;
const MAX_COUNT = 0x7fffffff;
/** Few keys have more. */
const LARGE_COUNT = 4095;
const MAX_LOAD = 0.75;
/** A table grows fourfold below this many slots, where its memory is small beside the time to move its keys. */
const SMALL_CAPACITY = 131_072;
/** The keys whose slots `addAll` loads at once. */
const BATCH_SIZE = 128;
const batchHashes = new Int32Array(new ArrayBuffer(4 * BATCH_SIZE));
/** Random, so that no log can be written to make keys collide. It also keeps one table's order from clustering in another. */
const randomSeed = (): number => (Math.random() * 2 ** 32) | 0;

function mix(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  const mixed = Math.imul(product ^ (product >>> 15), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

/** How many distinct keys some tables may still take between them. */
export class DistinctLimit {
  private readonly max: number;
  private used = 0;

  constructor(max: number = DEFAULT_MAX_DISTINCT) {
    this.max = max;
  }

  take(): void {
    if (++this.used > this.max)
      throw new TooManyDistinctError(
        `more than ${this.max} distinct addresses; filter or group them, or raise ${optionName('maxDistinct')}`,
      );
  }

  giveBack(): void {
    this.used--;
  }
}

export class TooManyDistinctError extends RangeError {
  override readonly name: string = 'TooManyDistinctError';
  readonly code: string = CODES.tooManyDistinct;
}

/** A hash table with linear probing. A slot is the key's words and then its count, which is 0 in an empty slot. */
export class ValueTable {
  size = 0;
  slots: Int32Array;
  /** Keeps the loads of `prefetch` from being optimised away. */
  prefetched = 0;
  /** 1 for IPv4, which is the last word of a value; 4 for IPv6; 5 for a network. */
  readonly keyWords: number;
  private readonly limit: DistinctLimit;
  private readonly seed = randomSeed();
  private capacity = 512;
  /** Counts in units of `MAX_COUNT`, for the few keys that outgrow a slot. */
  private carries: ValueTable | undefined;

  constructor(keyWords: number, limit: DistinctLimit) {
    this.keyWords = keyWords;
    this.limit = limit;
    this.slots = new Int32Array(this.capacity * (keyWords + 1));
  }

  /** Adds to the count of the key at `words[at]`. Returns whether the key is new. */
  add(words: Int32Array, at: number, amount: number): boolean {
    const { keyWords, slots } = this;
    const slot = this.find(words, at);
    const count = slots[slot + keyWords];
    if (count === 0) {
      this.limit.take();
      for (let word = 0; word < keyWords; word++) slots[slot + word] = words[at + word];
    }
    slots[slot + keyWords] = count + amount <= MAX_COUNT ? count + amount : this.carry(words, at, count + amount);
    if (count === 0 && ++this.size > this.capacity * MAX_LOAD) this.grow();
    return count === 0;
  }

  /** For a key whose count fits its slot. */
  delete(words: Int32Array, at: number): void {
    const { keyWords, slots } = this;
    const stride = keyWords + 1;
    let slot = this.find(words, at);
    if (slots[slot + keyWords] === 0) return;
    slots[slot + keyWords] = 0;
    this.size--;
    this.limit.giveBack();
    // A search stops at an empty slot, so the keys behind this one are placed anew.
    for (slot = (slot + stride) % slots.length; slots[slot + keyWords] !== 0; slot = (slot + stride) % slots.length) {
      const moved = slots.slice(slot, slot + stride);
      slots[slot + keyWords] = 0;
      slots.set(moved, this.find(moved, 0));
    }
  }

  /** As `add` for the first `length` keys, which follow each other in `keys`. */
  addAll(keys: Int32Array, amounts: Float64Array, length: number): void {
    for (let first = 0; first < length; first += BATCH_SIZE) {
      const end = Math.min(length, first + BATCH_SIZE);
      while (this.size + end - first > this.capacity * MAX_LOAD) this.grow();
      if (this.keyWords === 1) this.addWords(keys, amounts, first, end);
      else this.addValues(keys, amounts, first, end);
    }
  }

  /** The count of the key at `words[at]`, or 0. */
  get(words: Int32Array, at: number): number {
    return this.countAt(this.find(words, at));
  }

  /** The count of the key in the slot that starts at `slot`. */
  countAt(slot: number): number {
    const { carries, slots, keyWords } = this;
    return (
      slots[slot + keyWords] + (carries === undefined ? 0 : MAX_COUNT * carries.countAt(carries.find(slots, slot)))
    );
  }

  /** Moves the keys to the first `size` slots. After that the table can only be read. */
  compact(): void {
    const { slots, keyWords } = this;
    for (let from = 0, to = 0; from < slots.length; from += keyWords + 1) {
      if (slots[from + keyWords] === 0) continue;
      for (let word = 0; word <= keyWords; word++) slots[to++] = slots[from + word];
    }
  }

  /** Empties the slots that cannot be among the `count` largest, so that few are left to sort. After that it can only be sorted. */
  keepLargest(count: number): void {
    const { slots, keyWords } = this;
    if (this.carries !== undefined || count >= this.size) return;
    const withCount = new Int32Array(LARGE_COUNT + 1);
    for (let at = keyWords; at < slots.length; at += keyWords + 1) withCount[Math.min(slots[at], LARGE_COUNT)]++;
    let least = LARGE_COUNT;
    for (this.size = withCount[least]; this.size < count; this.size += withCount[least]) least--;
    for (let at = keyWords; at < slots.length; at += keyWords + 1) if (slots[at] < least) slots[at] = 0;
  }

  /** Loads the key's slot into the cache. Many loads in a row overlap, as those of `add` cannot. */
  prefetch(words: Int32Array, at: number): void {
    this.prefetched ^= this.slots[(this.hash(words, at) & (this.capacity - 1)) * (this.keyWords + 1)];
  }

  /** Compacts the table, and sorts it by key, or first by falling count. Returns a function from rank to slot. */
  sort(byCount: boolean): (rank: number) => number {
    this.compact();
    const { slots, keyWords, size } = this;
    if (keyWords === 1 && byCount && this.carries === undefined) {
      // Such a slot is one 64-bit number with the count on top, so it sorts where it lies.
      const invertCounts = (): void => {
        for (let count = 1; count < 2 * size; count += 2) slots[count] = ~slots[count];
      };
      invertCounts();
      new BigUint64Array(slots.buffer, 0, size).sort();
      invertCounts();
      return (rank) => 2 * rank;
    }
    const stride = keyWords + 1;
    const itemAt = sortByKeys(size, 2 + keyWords, (item, level) => {
      if (level >= 2) return slots[item * stride + level - 2];
      const count = byCount ? this.countAt(item * stride) : 0;
      return ~(level === 0 ? count / 2 ** 32 : count);
    });
    return (rank) => itemAt(rank) * stride;
  }

  /** As `addValues`, for keys of one word, each of which is hashed once. */
  private addWords(keys: Int32Array, amounts: Float64Array, first: number, end: number): void {
    const { slots, seed } = this;
    const mask = slots.length - 2;
    let loaded = 0;
    for (let item = first; item < end; item++) {
      const slot = (mix(seed ^ keys[item]) << 1) & mask;
      batchHashes[item - first] = slot;
      loaded ^= slots[slot];
    }
    this.prefetched = loaded & 1;
    for (let item = first; item < end; item++) {
      const key = keys[item];
      let slot = batchHashes[item - first];
      while (slots[slot] !== key && slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      const count = slots[slot + 1];
      if (count === 0) {
        this.limit.take();
        this.size++;
        slots[slot] = key;
      }
      const total = count + amounts[item];
      slots[slot + 1] = total <= MAX_COUNT ? total : this.carry(keys, item, total);
    }
  }

  private addValues(keys: Int32Array, amounts: Float64Array, first: number, end: number): void {
    const { keyWords } = this;
    for (let item = first; item < end; item++) this.prefetch(keys, keyWords * item);
    for (let item = first; item < end; item++) this.add(keys, keyWords * item, amounts[item]);
  }

  private hash(words: Int32Array, at: number): number {
    const { seed } = this;
    if (this.keyWords === 1) return mix(seed ^ words[at]);
    // Two chains, so that the processor works on both at once.
    const halves =
      mix(mix(seed ^ words[at]) ^ words[at + 1]) + Math.imul(mix(mix(~seed ^ words[at + 2]) ^ words[at + 3]), 3);
    return this.keyWords === 4 ? halves | 0 : mix(halves ^ words[at + 4]);
  }

  private find(words: Int32Array, at: number): number {
    const { keyWords, slots } = this;
    const mask = this.capacity - 1;
    for (let hash = this.hash(words, at); ; hash = (hash + 1) | 0) {
      const slot = (hash & mask) * (keyWords + 1);
      let difference = slots[slot] ^ words[at];
      if (keyWords > 1) {
        difference |=
          (slots[slot + 1] ^ words[at + 1]) | (slots[slot + 2] ^ words[at + 2]) | (slots[slot + 3] ^ words[at + 3]);
        if (keyWords > 4) difference |= slots[slot + 4] ^ words[at + 4];
      }
      if (difference === 0 || slots[slot + keyWords] === 0) return slot;
    }
  }

  /** Returns what stays in the slot, which is never 0. */
  private carry(words: Int32Array, at: number, total: number): number {
    const units = Math.floor((total - 1) / MAX_COUNT);
    this.carries ??= new ValueTable(this.keyWords, new DistinctLimit(Number.POSITIVE_INFINITY));
    this.carries.add(words, at, units);
    return total - units * MAX_COUNT;
  }

  private grow(): void {
    const { keyWords, slots: old } = this;
    const stride = keyWords + 1;
    this.capacity *= this.capacity < SMALL_CAPACITY ? 4 : 2;
    const slots = touchedWords(this.capacity * stride);
    const mask = this.capacity - 1;
    this.slots = slots;
    for (let from = 0; from < old.length; from += stride) {
      if (old[from + keyWords] === 0) continue;
      let index = this.hash(old, from) & mask;
      while (slots[index * stride + keyWords] !== 0) index = (index + 1) & mask;
      for (let word = 0; word < stride; word++) slots[index * stride + word] = old[from + word];
    }
  }
}

/** Below what a `Map` can hold. */
const MAX_TEXT_KEYS = 5_000_000;

/** Counts of keys that have no address value. */
export class TextCounts {
  readonly counts = new Map<string, number>();

  add(key: string, amount: number, limit: DistinctLimit): boolean {
    const count = this.counts.get(key);
    if (count === undefined) {
      limit.take();
      if (this.counts.size === MAX_TEXT_KEYS)
        throw new TooManyDistinctError(`more than ${MAX_TEXT_KEYS} distinct names`);
    }
    this.counts.set(key, (count ?? 0) + amount);
    return count === undefined;
  }
}
