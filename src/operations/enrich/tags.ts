// Finds the most specific entry of a list that holds an address.

import { utf8Text } from '#platform';
import { eachList, type Lists, lackOfDatabase } from '../../core/address/address-set.js';
import { CLASSES, classNumberOf, NETMASK_BIT } from '../../core/address/classes.js';
import { entry, LAST_VALUE } from '../../core/address/entry.js';
import { formatIPv4, formatIPv6 } from '../../core/address/format.js';
import { tidyLabel } from '../../core/address/lists/labels.js';
import { readList } from '../../core/address/lists/read.js';
import type { DatabaseFile } from '../../core/address/mmdb.js';
import { rangesOfOrigins } from '../../core/address/origins.js';
import { IPV4_PREFIX_BASE, isNetmask } from '../../core/address/prefix.js';
import { RANGE_WORDS, type RangeSet } from '../../core/address/ranges.js';
import { firstNetwork, loadRange } from '../../core/address/set-algebra.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { sortByKeys } from '../../core/bytes/sort.js';
import { compareValues, holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';

// After its range, an entry has these slots.
const TEXT_START = RANGE_WORDS;
const TEXT_END = RANGE_WORDS + 1;
/** The label follows the entry's text. */
const LABEL_END = RANGE_WORDS + 2;
/** The nearest earlier entry that ends no sooner, or -1. */
const ENCLOSING = RANGE_WORDS + 3;
const ENTRY_WORDS = RANGE_WORDS + 4;

/** Plain data, so that it can go to a worker thread. */
export interface TagList {
  readonly name: string;
  readonly text: Uint8Array;
  /** Sorted by first address, and then widest first. */
  readonly entries: Int32Array;
  readonly classes: number;
  /** How many indicators of the list are no addresses. */
  readonly passedOver: number;
  /** Where it was made from a set, which may change: that, and its ranges at the time. */
  readonly source?: { readonly set: RangeSet; readonly given: RangeSet['given'] };
}

/** Gathers entries in any order. */
class EntryCollector {
  classes = 0;
  passedOver = 0;
  readonly words = new ByteBuffer();
  readonly written = new ByteBuffer();
  readonly origins: string[] = [];

  add(range: Int32Array, source: Uint8Array | string, start = 0, end = 0, label = ''): void {
    const { words, written } = this;
    for (let word = 0; word < RANGE_WORDS; word++) words.appendWord(range[word]);
    words.appendWord(written.length);
    if (typeof source === 'string') written.appendText(source);
    else written.append(source, start, end);
    words.appendWord(written.length);
    if (label !== '') written.appendText(label);
    words.appendWord(written.length);
    words.appendWord(-1);
  }

  /** Each range is written as `text`, or else in its shortest form. */
  addRanges(ranges: RangeSet['given'], text?: string): void {
    const range = new Int32Array(RANGE_WORDS);
    for (const isIPv4 of [true, false])
      for (let index = 0; loadRange(ranges, isIPv4, index, range); index++)
        this.add(range, text ?? rangeText(range, isIPv4));
  }

  /** One line may be entries as `in` takes them, or a file's line, where a mask or a label can follow the address. */
  readEitherWay(list: string | Uint8Array, file: string | undefined, refusalOfOrigins: string | undefined): void {
    const isOneLine = typeof list === 'string' && !list.includes('\n');
    const readings = !isOneLine ? [file] : list.includes(',') ? [undefined, file] : [file, undefined];
    const takeBack = this.checkpoint();
    let failure: unknown;
    for (const name of readings) {
      try {
        this.read(list, name, refusalOfOrigins);
        return;
      } catch (error) {
        if (name === file) failure = error;
        takeBack();
      }
    }
    throw failure;
  }

  private checkpoint(): () => void {
    const { words, written, origins } = this;
    const before = [words.length, written.length, origins.length, this.classes, this.passedOver];
    return () => {
      [words.length, written.length, origins.length, this.classes, this.passedOver] = before;
    };
  }

  private read(list: string | Uint8Array, file: string | undefined, refusalOfOrigins: string | undefined): void {
    const { origins } = this;
    const takeBack = this.checkpoint();
    let label = '';
    readList(
      list,
      { file },
      {
        range: (source, start, end) => this.add(entry, source, start, end, label),
        label(text) {
          label = text && tidyLabel(text);
        },
        className: (classNumber) => {
          this.classes |= 1 << classNumber;
        },
        origin(name) {
          origins.push(name);
          return refusalOfOrigins;
        },
        passOver: (count) => {
          this.passedOver += count;
        },
        restart: () => {
          takeBack();
          label = '';
        },
      },
    );
  }
}

const network = new Int32Array(RANGE_WORDS);

function rangeText(range: Int32Array, isIPv4: boolean): string {
  const [first, last] = [0, LAST_VALUE].map((at) =>
    isIPv4 ? formatIPv4(range[at + IPV4_WORD]) : formatIPv6(range, at),
  );
  if (first === last) return first;
  const length = firstNetwork(range, network) - (isIPv4 ? IPV4_PREFIX_BASE : 0);
  return compareValues(network, LAST_VALUE, range, LAST_VALUE) === 0 ? `${first}/${length}` : `${first}-${last}`;
}

/** Without `databases`, the lists may name no country or AS. */
export function buildTagList(name: string, lists: Lists, file?: string, databases?: readonly DatabaseFile[]): TagList {
  const collector = new EntryCollector();
  const refusal = databases ? lackOfDatabase(databases) : 'the list of a tag takes no country or AS';
  for (const list of eachList(lists)) collector.readEitherWay(list, file, refusal);
  for (const origin of collector.origins)
    collector.addRanges(rangesOfOrigins([origin], databases ?? []), origin.replace('COUNTRY', 'country'));
  return sorted(name, collector);
}

const listsBySet = new WeakMap<RangeSet['given'], TagList>();

/** The list for what an `AddressSet` holds now. */
export function tagListOf(name: string, set: RangeSet): TagList {
  set.refresh?.();
  let list = listsBySet.get(set.given);
  if (list === undefined) {
    const collector = new EntryCollector();
    collector.addRanges(set.given);
    collector.classes = set.classes;
    list = sorted(name, collector);
    listsBySet.set(set.given, list);
  }
  return { ...list, name, source: { set, given: set.given } };
}

export const isOutdated = ({ source }: TagList): boolean =>
  source !== undefined && (source.set.refresh !== undefined || source.set.given !== source.given);

function sorted(name: string, { words, written, classes, passedOver }: EntryCollector): TagList {
  const text = written.take();
  const unsorted = new Int32Array(words.bytes.buffer, 0, words.length / 4);
  const itemAt = sortByKeys(unsorted.length / ENTRY_WORDS, RANGE_WORDS, (item, word) => {
    return unsorted[item * ENTRY_WORDS + word] ^ (word < VALUE_WORDS ? 0 : -1);
  });
  const entries = new Int32Array(unsorted.length);
  for (let at = 0, rank = 0; at < entries.length; at += ENTRY_WORDS, rank++) {
    const from = itemAt(rank) * ENTRY_WORDS;
    for (let word = 0; word < ENCLOSING; word++) entries[at + word] = unsorted[from + word];
    entries[at + ENCLOSING] = firstReaching(entries, at - ENTRY_WORDS, entries, at + LAST_VALUE);
  }
  return { name, text, entries, classes, passedOver };
}

/** From the entry at `start` outwards, the first that does not end below the value; or a negative number. */
function firstReaching(entries: Int32Array, start: number, words: Int32Array, at: number): number {
  let found = start;
  while (found >= 0 && compareValues(entries, found + LAST_VALUE, words, at) < 0) found = entries[found + ENCLOSING];
  return found;
}

/** The entry as it is written in the list, and what stands beside it. As in a set, plain IPv4 is in no IPv6 entry. */
export function matchingEntry(
  { text, entries, classes }: TagList,
  words: Int32Array,
  at: number,
  isIPv6: boolean,
): { entry: string; label?: string } | undefined {
  let low = 0;
  for (let high = entries.length / ENTRY_WORDS; low < high; ) {
    const middle = (low + high) >> 1;
    if (compareValues(entries, middle * ENTRY_WORDS, words, at) <= 0) low = middle + 1;
    else high = middle;
  }
  const found = firstReaching(entries, (low - 1) * ENTRY_WORDS, words, at);
  if (found >= 0 && (isIPv6 || (holdsIPv4(entries, found) && holdsIPv4(entries, found + LAST_VALUE)))) {
    const [start, end, labelEnd] = [TEXT_START, TEXT_END, LABEL_END].map((slot) => entries[found + slot]);
    return { entry: utf8Text(text, start, end), ...(labelEnd > end && { label: utf8Text(text, end, labelEnd) }) };
  }
  if ((classes & NETMASK_BIT) !== 0 && isNetmask(words, at)) return { entry: 'netmask' };
  const classNumber = classNumberOf(words, at);
  return (classes >> classNumber) & 1 ? { entry: CLASSES[classNumber] } : undefined;
}
