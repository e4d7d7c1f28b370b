// The addresses that a first reading has met, for the second to look up.

import { compareValues, holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { sortByKeys } from '../bytes/sort.js';
import { addSamples, type TokenSamples } from './token-samples.js';
import { DistinctLimit, ValueTable } from './value-table.js';

/** Sorted, and plain data, so that it can go to a worker thread. */
export interface KnownValues {
  readonly isSorted: true;
  readonly ipv4: Uint32Array;
  /** From host names, which may have the octets in either order. */
  readonly ipv4InEitherOrder: Uint32Array;
  /** Those that the sets let stay. Written in another way they stay too, even where their reverse is known. */
  readonly sparedIPv4: Uint32Array;
  /** Four words each. */
  readonly ipv6: Int32Array;
  /** How many ordinary addresses stand in each slot: core/scan/by-value/slots.ts. */
  readonly slots: Map<number, number>;
  readonly tokens: TokenSamples;
  /** The ids of the tokens and stand-ins in the text: core/scan/numbers-in-text.ts. */
  readonly numbers: Int32Array;
}

/** The same in no order, as threads hand it over. */
export type GatheredValues = Omit<KnownValues, 'isSorted'>;

/** How many values of a sorted list are below `least`. */
export function indexOfIPv4(list: Uint32Array, least: number): number {
  let low = 0;
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (list[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Whether a sorted list has a value in [least, most]. Returns the first, or -1. */
export function firstIPv4In(list: Uint32Array, least: number, most: number): number {
  const at = indexOfIPv4(list, least >>> 0);
  return at < list.length && list[at] <= most >>> 0 ? list[at] : -1;
}

export const hasIPv4 = (list: Uint32Array, value: number): boolean => firstIPv4In(list, value, value) >= 0;

/** Where in `ipv6` the first value in [least, most] starts, or -1. */
export function firstIPv6In({ ipv6 }: KnownValues, least: Int32Array, most: Int32Array): number {
  let low = 0;
  for (let high = ipv6.length / VALUE_WORDS; low < high; ) {
    const middle = (low + high) >>> 1;
    if (compareValues(ipv6, middle * VALUE_WORDS, least, 0) < 0) low = middle + 1;
    else high = middle;
  }
  const at = low * VALUE_WORDS;
  return at < ipv6.length && compareValues(ipv6, at, most, 0) <= 0 ? at : -1;
}

function keysOf({ slots, keyWords, size }: ValueTable): Int32Array {
  const keys = new Int32Array(size * keyWords);
  for (let from = 0, to = 0; from < slots.length; from += keyWords + 1)
    for (let word = 0; slots[from + keyWords] !== 0 && word < keyWords; word++) keys[to++] = slots[from + word];
  return keys;
}

/** So many keys are fetched into the cache at once. */
const PREFETCHED_KEYS = 64;

function addKeys(table: ValueTable, keys: Int32Array): void {
  const { keyWords } = table;
  for (let start = 0; start < keys.length; start += PREFETCHED_KEYS * keyWords) {
    const end = Math.min(keys.length, start + PREFETCHED_KEYS * keyWords);
    for (let at = start; at < end; at += keyWords) table.prefetch(keys, at);
    for (let at = start; at < end; at += keyWords) table.add(keys, at, 1);
  }
}

export class ValueCollector {
  private readonly slots = new Map<number, number>();
  private readonly ipv4: ValueTable;
  private readonly ipv4InEitherOrder: ValueTable;
  private readonly sparedIPv4: ValueTable;
  readonly tokens: TokenSamples = new Map();
  private readonly ipv6: ValueTable;
  private readonly numbers: ValueTable;

  constructor(maxDistinct: number | undefined) {
    const limit = new DistinctLimit(maxDistinct);
    this.ipv4 = new ValueTable(1, limit);
    this.ipv4InEitherOrder = new ValueTable(1, limit);
    this.sparedIPv4 = new ValueTable(1, limit);
    this.ipv6 = new ValueTable(VALUE_WORDS, limit);
    this.numbers = new ValueTable(1, limit);
  }

  get size(): number {
    const tables = [this.ipv4, this.ipv4InEitherOrder, this.sparedIPv4, this.ipv6, this.numbers, this.tokens];
    return tables.reduce((sum, { size }) => sum + size, 0);
  }

  add(words: Int32Array, at: number, isInEitherOrder = false): void {
    if (holdsIPv4(words, at)) (isInEitherOrder ? this.ipv4InEitherOrder : this.ipv4).add(words, at + IPV4_WORD, 1);
    else this.ipv6.add(words, at, 1);
  }

  addSpared(words: Int32Array, at: number): void {
    if (holdsIPv4(words, at)) this.sparedIPv4.add(words, at + IPV4_WORD, 1);
  }

  addToSlot(slot: number, count: number): void {
    this.slots.set(slot, (this.slots.get(slot) ?? 0) + count);
  }

  addNumbers(ids: Int32Array): void {
    for (let at = 0; at < ids.length; at++) this.numbers.add(ids, at, 1);
  }

  addAll(known: GatheredValues): void {
    this.addNumbers(known.numbers);
    for (const [slot, count] of known.slots) this.addToSlot(slot, count);
    addSamples(this.tokens, known.tokens);
    for (const list of ['ipv4', 'ipv4InEitherOrder', 'sparedIPv4'] as const) {
      const words = new Int32Array(known[list].buffer, known[list].byteOffset, known[list].length);
      addKeys(this[list], words);
    }
    addKeys(this.ipv6, known.ipv6);
  }

  list(): GatheredValues {
    return {
      slots: this.slots,
      tokens: this.tokens,
      sparedIPv4: new Uint32Array(keysOf(this.sparedIPv4).buffer),
      numbers: keysOf(this.numbers),
      ipv4: new Uint32Array(keysOf(this.ipv4).buffer),
      ipv4InEitherOrder: new Uint32Array(keysOf(this.ipv4InEitherOrder).buffer),
      ipv6: keysOf(this.ipv6),
    };
  }
}

/** It sorts the lists where they lie. */
export function sortValues(values: GatheredValues): KnownValues {
  for (const list of [values.sparedIPv4, values.numbers, values.ipv4, values.ipv4InEitherOrder]) list.sort();
  const keys = values.ipv6;
  const keyAt = sortByKeys(keys.length / VALUE_WORDS, VALUE_WORDS, (key, word) => keys[key * VALUE_WORDS + word]);
  return { ...values, isSorted: true, ipv6: keys.map((_, at) => keys[keyAt(at >> 2) * VALUE_WORDS + (at & 3)]) };
}
