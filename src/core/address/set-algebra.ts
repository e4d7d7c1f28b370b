// Sets as wholes: their intersection and difference, and the fewest networks that make one up.

import { compareValues, copyValue, holdsIPv4, setIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { BLOCKS, CLASSES, NETMASK_BIT } from './classes.js';
import { ENTRY_PREFIX, entry, LAST_VALUE, readEntryText } from './entry.js';
import { IPV4_PREFIX_BASE, prefixMask } from './prefix.js';
import { isEmptySet, meetsIPv4, meetsIPv6, RANGE_WORDS, RangeCollector, type RangeSet, singlesOf } from './ranges.js';

const BITS = 128;

/** Copies a set's range of one family. Returns whether it has one of that number. */
export function loadRange(
  { ipv4, ipv6 }: RangeSet['given'],
  isIPv4: boolean,
  index: number,
  range: Int32Array,
): boolean {
  if (index >= (isIPv4 ? ipv4.length / 2 : ipv6.length / RANGE_WORDS)) return false;
  if (isIPv4) {
    setIPv4(range, 0, ipv4[2 * index + 1]);
    setIPv4(range, LAST_VALUE, ipv4[2 * index]);
  } else {
    for (let word = 0; word < RANGE_WORDS; word++) range[word] = ipv6[index * RANGE_WORDS + word];
  }
  return true;
}

/** Sets `to[toAt]` to the value after `from[fromAt]`, or with a `step` of -1 to the one before. */
function copyNeighbour(from: Int32Array, fromAt: number, step: 1 | -1, to: Int32Array, toAt: number): void {
  copyValue(from, fromAt, to, toAt);
  for (let word = toAt + VALUE_WORDS - 1; word >= toAt; word--) {
    to[word] += step;
    if (to[word] !== (step === 1 ? 0 : -1)) return;
  }
}

/** The parts of `set` that lie inside `other`, or those outside it. Classes are not looked at. */
function split(set: RangeSet, other: RangeSet, wantsInside: boolean): RangeSet {
  const kept = new RangeCollector();
  const [rest, cutter, part] = [0, 0, 0].map(() => new Int32Array(RANGE_WORDS));
  for (const isIPv4 of [true, false]) {
    for (let index = 0, cutterIndex = 0; loadRange(set, isIPv4, index, rest); index++) {
      let isUsedUp = false;
      for (; loadRange(other, isIPv4, cutterIndex, cutter); cutterIndex++) {
        if (compareValues(cutter, LAST_VALUE, rest, 0) < 0) continue;
        if (compareValues(cutter, 0, rest, LAST_VALUE) > 0) break;
        const leavesHead = compareValues(rest, 0, cutter, 0) < 0;
        isUsedUp = compareValues(cutter, LAST_VALUE, rest, LAST_VALUE) >= 0;
        copyValue(wantsInside && leavesHead ? cutter : rest, 0, part, 0);
        if (wantsInside) copyValue(isUsedUp ? rest : cutter, LAST_VALUE, part, LAST_VALUE);
        else copyNeighbour(cutter, 0, -1, part, LAST_VALUE);
        if (wantsInside || leavesHead) kept.add(part, isIPv4);
        if (isUsedUp) break;
        copyNeighbour(cutter, LAST_VALUE, 1, rest, 0);
      }
      if (!wantsInside && !isUsedUp) kept.add(rest, isIPv4);
    }
  }
  return kept.build();
}

export const intersect = (set: RangeSet, other: RangeSet): RangeSet => split(set, asRanges(other), true);
export const subtract = (set: RangeSet, other: RangeSet): RangeSet => split(set, asRanges(other), false);

function addNetmasks(ranges: RangeCollector): void {
  const range = new Int32Array(RANGE_WORDS);
  const add = (): void => ranges.add(range.copyWithin(LAST_VALUE, 0, VALUE_WORDS));
  for (let length = 0; length <= 32; length++) {
    for (const mask of [prefixMask(length, 0), ~prefixMask(length, 0)]) {
      setIPv4(range, 0, mask);
      add();
    }
  }
  for (let length = 16; length <= BITS; length++) {
    for (let word = 0; word < VALUE_WORDS; word++) range[word] = prefixMask(length, word);
    add();
  }
}

/** Blocks nest, so each is laid over the wider ones. */
function rangesOfClasses(classes: number): RangeSet {
  const blocks = CLASSES.flatMap((name, classNumber) =>
    BLOCKS[name].split(/\s+/).map((cidr) => {
      readEntryText(cidr);
      return { range: entry.slice(), prefix: entry[ENTRY_PREFIX], isWanted: ((classes >> classNumber) & 1) === 1 };
    }),
  );
  let ranges = new RangeCollector();
  for (const { range, isWanted } of blocks.sort((a, b) => a.prefix - b.prefix)) {
    const block = isWanted ? ranges : new RangeCollector();
    block.add(range);
    if (!isWanted) ranges = new RangeCollector().addSet(split(ranges.build(), block.build(), false));
  }
  if ((classes & NETMASK_BIT) !== 0) addNetmasks(ranges);
  return ranges.build();
}

const spelledOut = new WeakMap<RangeSet['given'], RangeSet>();

/** The same set with its classes as ranges. */
function asRanges(set: RangeSet): RangeSet {
  if (set.classes === 0) return set;
  let ranges = spelledOut.get(set.given);
  if (ranges === undefined) {
    ranges = { ...new RangeCollector().addSet(set).addSet(rangesOfClasses(set.classes)).build(), classes: 0 };
    spelledOut.set(set.given, ranges);
  }
  return ranges;
}

/** The IPv4 ranges of a set, as ranges of mapped IPv6 addresses. */
function mappedRanges(set: RangeSet): RangeSet {
  const [mapped, range] = [new RangeCollector(), new Int32Array(RANGE_WORDS)];
  for (let index = 0; loadRange(set, true, index, range); index++) mapped.add(range, false);
  return mapped.build();
}

/** Classes as ranges that `rangeSetHas` reads alike. An IPv4-mapped address has its IPv4 class, whatever block it lies in. */
function exactRangesOf(classes: number): RangeSet {
  const mapped = new RangeCollector();
  readEntryText('0.0.0.0/0');
  mapped.add(entry, false);
  return split(rangesOfClasses(classes), mapped.build(), false);
}

/** What is left of a set once it has no address that `removed` has. A class that loses nothing stays a class. */
export function without(set: RangeSet, removed: RangeSet): RangeCollector {
  const ranges = new RangeCollector().addSet({ ...removed, classes: 0 });
  if (removed.classes !== 0) ranges.addSet(exactRangesOf(removed.classes));
  const cutter = ranges.addSet(mappedRanges(ranges.build())).build();
  // Merged ranges no longer tell which addresses were given one by one.
  const left = new RangeCollector().addSet(split(set, cutter, false)).addSet(split(singlesOf(set), cutter, false));
  for (let bit = 1; bit <= set.classes; bit <<= 1) {
    if ((set.classes & bit) === 0) continue;
    const blocks = exactRangesOf(bit);
    if (isEmptySet(split(blocks, cutter, true))) left.classes |= bit;
    else left.addSet(split(blocks, cutter, false));
  }
  return left;
}

/** Whether the set has any address of the range, as `rangeSetHas` would tell of each. */
export function overlaps(set: RangeSet, range: Int32Array, isIPv6: boolean): boolean {
  if (!holdsIPv4(range, 0) || !holdsIPv4(range, LAST_VALUE)) return meetsIPv6(asRanges(set), range, 0, LAST_VALUE);
  return meetsIPv4(asRanges(set), range[3], range[LAST_VALUE + 3]) || (isIPv6 && meetsIPv6(set, range, 0, LAST_VALUE));
}

/** Sets the range's last value to that of the network of `length` bits at its first. */
export function endNetwork(range: Int32Array, length: number): void {
  for (let word = 0; word < VALUE_WORDS; word++) range[LAST_VALUE + word] = range[word] | ~prefixMask(length, word);
}

/** Makes `network` the widest one that starts the range and stays in it. Returns its prefix length, of 128 bits. */
export function firstNetwork(range: Int32Array, network: Int32Array): number {
  let word = VALUE_WORDS - 1;
  while (word > 0 && range[word] === 0) word--;
  const aligned = range[word] === 0 ? 0 : 32 * word + 1 + Math.clz32(range[word] & -range[word]);
  for (word = 0; word < VALUE_WORDS - 1 && range[word] === range[LAST_VALUE + word]; ) word++;
  let length = Math.max(aligned, 32 * word + Math.clz32(range[word] ^ range[LAST_VALUE + word]));
  copyValue(range, 0, network, 0);
  endNetwork(network, length);
  if (compareValues(network, LAST_VALUE, range, LAST_VALUE) > 0) endNetwork(network, ++length);
  return length;
}

/** Gives each of the fewest networks that make up the set's ranges, in order, IPv4 first. */
export function forEachNetwork(
  set: RangeSet,
  visit: (first: Int32Array, prefix: number, isIPv4: boolean) => void,
): void {
  const [range, next, network] = [0, 0, 0].map(() => new Int32Array(RANGE_WORDS));
  for (const isIPv4 of [true, false]) {
    for (let index = 0; loadRange(set, isIPv4, index++, range); ) {
      for (; loadRange(set, isIPv4, index, next); index++) {
        copyNeighbour(range, LAST_VALUE, 1, network, 0);
        if (compareValues(network, 0, next, 0) !== 0) break;
        copyValue(next, LAST_VALUE, range, LAST_VALUE);
      }
      do {
        const length = firstNetwork(range, network);
        visit(network, isIPv4 ? length - IPV4_PREFIX_BASE : length, isIPv4);
        copyNeighbour(network, LAST_VALUE, 1, range, 0);
      } while (compareValues(network, LAST_VALUE, range, LAST_VALUE) < 0);
    }
  }
}
