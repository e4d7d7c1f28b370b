// The addresses that a first reading has met, for the second to look up.

import { holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { sortByKeys } from '../bytes/sort.js';
import { DistinctLimit, ValueTable } from './value-table.js';

/** Sorted, and plain data, so that it can go to a worker thread. */
export interface KnownValues {
  readonly ipv4: Uint32Array;
  /** Four words each. */
  readonly ipv6: Int32Array;
}

export const isEmpty = ({ ipv4, ipv6 }: KnownValues): boolean => ipv4.length + ipv6.length === 0;

export function knowsIPv4({ ipv4 }: KnownValues, value: number): boolean {
  let low = 0;
  for (let high = ipv4.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ipv4[middle] < value >>> 0) low = middle + 1;
    else high = middle;
  }
  return low < ipv4.length && ipv4[low] === value >>> 0;
}

function keysOf({ slots, keyWords, size }: ValueTable): Int32Array {
  const keys = new Int32Array(size * keyWords);
  for (let from = 0, to = 0; from < slots.length; from += keyWords + 1)
    for (let word = 0; slots[from + keyWords] !== 0 && word < keyWords; word++) keys[to++] = slots[from + word];
  return keys;
}

export class ValueCollector {
  private readonly ipv4: ValueTable;
  private readonly ipv6: ValueTable;

  constructor(maxDistinct: number | undefined) {
    const limit = new DistinctLimit(maxDistinct);
    this.ipv4 = new ValueTable(1, limit);
    this.ipv6 = new ValueTable(VALUE_WORDS, limit);
  }

  get size(): number {
    return this.ipv4.size + this.ipv6.size;
  }

  add(words: Int32Array, at: number): void {
    if (holdsIPv4(words, at)) this.ipv4.add(words, at + IPV4_WORD, 1);
    else this.ipv6.add(words, at, 1);
  }

  addAll({ ipv4, ipv6 }: KnownValues): void {
    const words = new Int32Array(ipv4.buffer, ipv4.byteOffset, ipv4.length);
    for (let at = 0; at < words.length; at++) this.ipv4.add(words, at, 1);
    for (let at = 0; at < ipv6.length; at += VALUE_WORDS) this.ipv6.add(ipv6, at, 1);
  }

  build(): KnownValues {
    const keys = keysOf(this.ipv6);
    const keyAt = sortByKeys(this.ipv6.size, VALUE_WORDS, (key, word) => keys[key * VALUE_WORDS + word]);
    return {
      ipv4: new Uint32Array(keysOf(this.ipv4).buffer).sort(),
      ipv6: keys.map((_, at) => keys[keyAt(at >> 2) * VALUE_WORDS + (at & 3)]),
    };
  }
}
