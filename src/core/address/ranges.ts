// Sorted, disjoint ranges of values, as plain data that can be sent to a worker thread.

import { compareValues, copyValue, holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import { sortByKeys } from '../bytes/sort.js';
import { classNumberOf, NETMASK_BIT } from './classes.js';
import { LAST_VALUE } from './entry.js';
import { isNetmask } from './prefix.js';

/** Words in an IPv6 range: its first value and its last. */
export const RANGE_WORDS = 2 * VALUE_WORDS;

export interface RangeSet {
  /** Pairs of last and first address. In that order, a pair sorts by its first address as one 64-bit number. */
  readonly ipv4: Uint32Array;
  /** For each value of `address >>> indexShift`, the first pair that does not end below it. */
  readonly ipv4Index: Uint32Array;
  readonly indexShift: number;
  readonly ipv6: Int32Array;
  /** One bit for each class in the set. */
  readonly classes: number;
  /** The ranges as they were given. Only these tell a single address that lies in a larger range. */
  readonly given: Pick<RangeSet, 'ipv4' | 'ipv6'>;
  /**
   * Plans hold an `AddressSet`'s one `RangeSet`, whose fields are replaced after a change. This does that, and is given only
   * while it is due. What is derived from a set is kept under `given`, which is new each time.
   */
  refresh?: () => void;
  /** Whether a redaction hides only what is in it. */
  choosesHidden?: boolean;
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

/** The index has some 16 slots for each pair, and 2^16 at most. */
const indexShiftFor = (pairs: Uint32Array): number => Math.max(16, Math.clz32(pairs.length) - 2);

function indexIPv4(pairs: Uint32Array, shift: number): Uint32Array {
  const index = new Uint32Array(2 ** (32 - shift) + 1);
  let filled = 0;
  for (let pair = 0; 2 * pair < pairs.length; pair++) {
    const end = (pairs[2 * pair] >>> shift) + 1;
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

/** Gathers ranges in any order. */
export class RangeCollector {
  classes = 0;
  private readonly ipv4Pairs = new ByteBuffer();
  private readonly ipv6Ranges = new ByteBuffer();

  /** Bytes in use. */
  get size(): number {
    return this.ipv4Pairs.length + this.ipv6Ranges.length;
  }

  /** Takes a first and a last value. A range of IPv4-mapped addresses is IPv4. */
  add(range: Int32Array, isIPv4: boolean = holdsIPv4(range, 0) && holdsIPv4(range, LAST_VALUE)): void {
    if (isIPv4) {
      this.ipv4Pairs.appendWord(range[LAST_VALUE + 3]);
      this.ipv4Pairs.appendWord(range[3]);
    } else {
      for (let word = 0; word < RANGE_WORDS; word++) this.ipv6Ranges.appendWord(range[word]);
    }
  }

  addSet({ ipv4, ipv6, classes }: Pick<RangeSet, 'ipv4' | 'ipv6' | 'classes'>): this {
    this.ipv4Pairs.append(new Uint8Array(ipv4.buffer, ipv4.byteOffset, ipv4.byteLength));
    this.ipv6Ranges.append(new Uint8Array(ipv6.buffer, ipv6.byteOffset, ipv6.byteLength));
    this.classes |= classes;
    return this;
  }

  /** Returns a function that takes back all that is added from now on. */
  checkpoint(): () => void {
    const before = [this.ipv4Pairs.length, this.ipv6Ranges.length, this.classes];
    return () => {
      [this.ipv4Pairs.length, this.ipv6Ranges.length, this.classes] = before;
    };
  }

  build(): RangeSet {
    const { ipv4Pairs, ipv6Ranges, classes } = this;
    const given = {
      ipv4: new Uint32Array(ipv4Pairs.bytes.buffer, 0, ipv4Pairs.length / 4),
      ipv6: new Int32Array(ipv6Ranges.bytes.buffer, 0, ipv6Ranges.length / 4),
    };
    const [ipv4, ipv6] = [mergeIPv4(given.ipv4.slice()), mergeIPv6(given.ipv6)];
    const indexShift = indexShiftFor(ipv4);
    return { ipv4, ipv4Index: indexIPv4(ipv4, indexShift), indexShift, ipv6, classes, given, refresh: undefined };
  }
}

const singlesBySet = new WeakMap<RangeSet['given'], RangeSet>();

/** The addresses that a set was given one by one. They are sorted out on first use, which most runs never come to. */
export function singlesOf(set: RangeSet): RangeSet {
  let singles = singlesBySet.get(set.given);
  if (singles !== undefined) return singles;
  const { ipv4, ipv6 } = set.given;
  const collector = new RangeCollector();
  const range = new Int32Array(RANGE_WORDS);
  for (let at = 0; at < ipv4.length; at += 2) if (ipv4[at] === ipv4[at + 1]) collector.add(range.fill(ipv4[at]), true);
  for (let at = 0; at < ipv6.length; at += RANGE_WORDS)
    if (compareValues(ipv6, at, ipv6, at + LAST_VALUE) === 0) collector.add(ipv6.subarray(at, at + RANGE_WORDS), false);
  singles = collector.build();
  singlesBySet.set(set.given, singles);
  return singles;
}

export const isEmptySet = ({ ipv4, ipv6, classes }: RangeSet): boolean =>
  ipv4.length + ipv6.length === 0 && classes === 0;

/** Whether the set's IPv4 ranges hold an address from `first` to `last`. */
export function meetsIPv4({ ipv4, ipv4Index, indexShift }: RangeSet, first: number, last: number): boolean {
  let low = ipv4Index[first >>> indexShift];
  let high = ipv4Index[(first >>> indexShift) + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ipv4[2 * middle] < first >>> 0) low = middle + 1;
    else high = middle;
  }
  return 2 * low < ipv4.length && ipv4[2 * low + 1] <= last >>> 0;
}

/** The same for its IPv6 ranges, and the values at `words[first]` and `words[last]`. */
export function meetsIPv6({ ipv6 }: RangeSet, words: Int32Array, first: number, last: number): boolean {
  let low = 0;
  for (let high = ipv6.length / RANGE_WORDS; low < high; ) {
    const middle = (low + high) >> 1;
    if (compareValues(ipv6, middle * RANGE_WORDS + LAST_VALUE, words, first) < 0) low = middle + 1;
    else high = middle;
  }
  return low * RANGE_WORDS < ipv6.length && compareValues(ipv6, low * RANGE_WORDS, words, last) <= 0;
}

/** An IPv4-mapped address is looked up in both families; plain IPv4 is not in `::/0`. */
export function rangeSetHas(set: RangeSet, words: Int32Array, at: number, isIPv6: boolean): boolean {
  if (holdsIPv4(words, at) && meetsIPv4(set, words[at + 3], words[at + 3])) return true;
  if (isIPv6 && meetsIPv6(set, words, at, at)) return true;
  if ((set.classes & NETMASK_BIT) !== 0 && isNetmask(words, at)) return true;
  return set.classes !== 0 && ((set.classes >> classNumberOf(words, at)) & 1) === 1;
}
