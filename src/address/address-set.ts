import { utf8Bytes } from '#platform';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import { decodeText } from '../bytes/encoding.js';
import { holdsIPv4, VALUE_WORDS } from '../kernel/address/value.js';
import { fixedWords } from '../kernel/memory.js';
import type { Address } from './address.js';
import { entry, LAST_VALUE } from './entry.js';
import { addressToValue } from './format.js';
import { type ListOptions, readList } from './list.js';
import { parse } from './parse.js';
import { buildRangeSet, RANGE_WORDS, type RangeSet, rangeSetHas } from './ranges.js';

/** A set, or a list of entries as one string or several. */
export type SetSource = AddressSet | string | readonly string[];

const value = fixedWords(VALUE_WORDS);

/** A list as UTF-8, with byte order marks and no-break spaces, which come with pasted text, made blanks. */
export function listBytes(list: string | Uint8Array): Uint8Array {
  return utf8Bytes((typeof list === 'string' ? list : decodeText(list)).replace(/[\ufeff\u00a0]/g, ' '));
}

/** Addresses, CIDRs, `a-b` ranges and class names, matched by value. */
export class AddressSet {
  private readonly ipv4Pairs = new ByteBuffer();
  private readonly ipv6Ranges = new ByteBuffer();
  private classes = 0;
  /** @internal How many entries the latest `add` read. */
  latestCount = 0;
  private built: RangeSet | undefined;

  constructor(entries: string | Iterable<string> = []) {
    for (const list of typeof entries === 'string' ? [entries] : entries) this.add(list);
  }

  /** Adds the entries of a list: text, or a list file's bytes. After an `AddressListError` the set is as it was. */
  add(list: string | Uint8Array, options: ListOptions = {}): this {
    const before = [this.ipv4Pairs.length, this.ipv6Ranges.length, this.classes];
    this.latestCount = 0;
    try {
      readList(listBytes(list), options, (classNumber) => this.addEntry(classNumber));
    } catch (error) {
      [this.ipv4Pairs.length, this.ipv6Ranges.length, this.classes] = before;
      throw error;
    }
    this.built = undefined;
    return this;
  }

  has(address: Address | string): boolean {
    const parsed = typeof address === 'string' ? parse(address) : address;
    if (parsed?.family === 'future') return false;
    addressToValue(parsed, value, 0);
    return rangeSetHas(this.ranges(), value, 0, parsed.family === 6);
  }

  /** @internal */
  ranges(): RangeSet {
    this.built ??= buildRangeSet(
      new Uint32Array(this.ipv4Pairs.bytes.buffer.slice(0, this.ipv4Pairs.length)),
      new Int32Array(this.ipv6Ranges.bytes.buffer, 0, this.ipv6Ranges.length / 4),
      this.classes,
    );
    return this.built;
  }

  private addEntry(classNumber: number): void {
    this.latestCount++;
    if (classNumber >= 0) {
      this.classes |= 1 << classNumber;
    } else if (holdsIPv4(entry, 0) && holdsIPv4(entry, LAST_VALUE)) {
      this.ipv4Pairs.appendWord(entry[LAST_VALUE + 3]);
      this.ipv4Pairs.appendWord(entry[3]);
    } else {
      for (let word = 0; word < RANGE_WORDS; word++) this.ipv6Ranges.appendWord(entry[word]);
    }
  }
}

export function rangesOf(source: SetSource): RangeSet {
  return (source instanceof AddressSet ? source : new AddressSet(source)).ranges();
}
