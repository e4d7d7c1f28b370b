// Sorted, disjoint ranges of values, as plain data that can be sent to a worker thread.

import { sortByKeys } from '../bytes/sort.js';
import { compareValues, copyValue, holdsIPv4, VALUE_WORDS } from '../kernel/address/value.js';
import { classNumberOf, NETMASK_BIT } from './classes.js';
import { LAST_VALUE } from './entry.js';
import { isNetmask } from './prefix.js';

/** Words in an IPv6 range: its first value and its last. */
export const RANGE_WORDS = 2 * VALUE_WORDS;

export interface RangeSet {
  /** Pairs of last and first address. In that order, a pair sorts by its first address as one 64-bit number. */
  readonly ipv4: Uint32Array;
  /** For each value of the top 16 bits, the first pair that does not end below it. */
  readonly ipv4Index: Uint32Array;
  readonly ipv6: Int32Array;
  /** One bit for each class in the set. */
  readonly classes: number;
}

function mergeIPv4(pairs: Uint32Array): Uint32Array {
  new BigUint64Array(pairs.buffer, pairs.byteOffset, pairs.length / 2).sort();
  let length = 0;
  for (let at = 0; at < pairs.length; at += 2) {
    if (length > 0 && pairs[at + 1] <= pairs[length - 2]) {
      pairs[length - 2] = Math.max(pairs[length - 2], pairs[at]);
    } else {
      pairs[length++] = pairs[at];
      pairs[length++] = pairs[at + 1];
    }
  }
  return pairs.subarray(0, length);
}

function indexIPv4(pairs: Uint32Array): Uint32Array {
  const index = new Uint32Array(0x10001);
  let filled = 0;
  for (let pair = 0; 2 * pair < pairs.length; pair++) {
    const end = (pairs[2 * pair] >>> 16) + 1;
    if (end > filled) index.fill(pair, filled, end);
    filled = end;
  }
  return index.fill(pairs.length / 2, filled);
}

function mergeIPv6(ranges: Int32Array): Int32Array {
  const count = ranges.length / RANGE_WORDS;
  const rangeAt = sortByKeys(count, VALUE_WORDS, (range, word) => ranges[range * RANGE_WORDS + word]);
  const merged = new Int32Array(ranges.length);
  let top = -RANGE_WORDS;
  for (let rank = 0; rank < count; rank++) {
    const at = rangeAt(rank) * RANGE_WORDS;
    if (top < 0 || compareValues(ranges, at, merged, top + LAST_VALUE) > 0) {
      top += RANGE_WORDS;
      copyValue(ranges, at, merged, top);
    }
    if (compareValues(ranges, at + LAST_VALUE, merged, top + LAST_VALUE) > 0)
      copyValue(ranges, at + LAST_VALUE, merged, top + LAST_VALUE);
  }
  return merged.subarray(0, top + RANGE_WORDS);
}

/** Takes ranges in any order, and may overwrite `ipv4Pairs`. */
export function buildRangeSet(ipv4Pairs: Uint32Array, ipv6Ranges: Int32Array, classes: number): RangeSet {
  const ipv4 = mergeIPv4(ipv4Pairs);
  return { ipv4, ipv4Index: indexIPv4(ipv4), ipv6: mergeIPv6(ipv6Ranges), classes };
}

function hasIPv4({ ipv4, ipv4Index }: RangeSet, address: number): boolean {
  let low = ipv4Index[address >>> 16];
  let high = ipv4Index[(address >>> 16) + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ipv4[2 * middle] < address >>> 0) low = middle + 1;
    else high = middle;
  }
  return 2 * low < ipv4.length && ipv4[2 * low + 1] <= address >>> 0;
}

/** The number of the range that holds the value, among sorted, disjoint ranges; or -1. */
function findRange(ranges: Int32Array, words: Int32Array, at: number): number {
  let low = 0;
  for (let high = ranges.length / RANGE_WORDS; low < high; ) {
    const middle = (low + high) >> 1;
    if (compareValues(ranges, middle * RANGE_WORDS + LAST_VALUE, words, at) < 0) low = middle + 1;
    else high = middle;
  }
  return low * RANGE_WORDS < ranges.length && compareValues(ranges, low * RANGE_WORDS, words, at) <= 0 ? low : -1;
}

/** An IPv4-mapped address is looked up in both families; plain IPv4 is not in `::/0`. */
export function rangeSetHas(set: RangeSet, words: Int32Array, at: number, isIPv6: boolean): boolean {
  if (holdsIPv4(words, at) && hasIPv4(set, words[at + 3])) return true;
  if (isIPv6 && findRange(set.ipv6, words, at) >= 0) return true;
  if ((set.classes & NETMASK_BIT) !== 0 && isNetmask(words, at)) return true;
  return set.classes !== 0 && ((set.classes >> classNumberOf(words, at)) & 1) === 1;
}
