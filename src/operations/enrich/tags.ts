// Finds the most specific entry of a list that holds an address.

import { utf8Text } from '#platform';
import { CLASSES, classNumberOf } from '../../core/address/classes.js';
import { entry, LAST_VALUE } from '../../core/address/entry.js';
import { tidyLabel } from '../../core/address/lists/labels.js';
import { readList } from '../../core/address/lists/read.js';
import { RANGE_WORDS } from '../../core/address/ranges.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { sortByKeys } from '../../core/bytes/sort.js';
import { compareValues, holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';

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
}

export function buildTagList(name: string, list: string | Uint8Array, file?: string): TagList {
  const [words, written] = [new ByteBuffer(), new ByteBuffer()];
  let [classes, passedOver] = [0, 0];
  let label = '';
  readList(
    list,
    { file },
    {
      range(source, start, end) {
        for (let word = 0; word < RANGE_WORDS; word++) words.appendWord(entry[word]);
        words.appendWord(written.length);
        if (typeof source === 'string') written.appendText(source);
        else written.append(source, start, end);
        words.appendWord(written.length);
        if (label !== '') written.appendText(label);
        words.appendWord(written.length);
        words.appendWord(-1);
      },
      label(text) {
        label = text && tidyLabel(text);
      },
      className(classNumber) {
        classes |= 1 << classNumber;
      },
      origin: () => 'the list of a tag takes no country or AS',
      passOver(count) {
        passedOver += count;
      },
      restart() {
        [words.length, written.length, classes, passedOver, label] = [0, 0, 0, 0, ''];
      },
    },
  );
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
  const classNumber = classNumberOf(words, at);
  return (classes >> classNumber) & 1 ? { entry: CLASSES[classNumber] } : undefined;
}
