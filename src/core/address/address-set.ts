import { warn } from '#platform';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { fixedWords } from '../../kernel/memory.js';
import { isBytes } from '../bytes/arrays.js';
import { optionName } from '../errors.js';
import type { Address } from './address.js';
import { entry } from './entry.js';
import { addressToValue } from './format.js';
import { readList } from './lists/read.js';
import type { ListOptions } from './lists/reader.js';
import { type DatabaseFile, type DatabaseOptions, databaseFilesFrom } from './mmdb.js';
import { checkOptionsOf } from './option-names.js';
import { rangesOfOrigins } from './origins.js';
import { parse } from './parse.js';
import { isEmptySet, RangeCollector, type RangeSet, rangeSetHas } from './ranges.js';
import { without } from './set-algebra.js';

/** A set, or a list of entries as one string or several. */
export type SetSource = AddressSet | string | readonly string[];

const value = fixedWords(VALUE_WORDS);

/** Text or a list file's bytes, or several of those. */
export type Lists = string | Uint8Array | Iterable<string | Uint8Array>;

export const eachList = (lists: Lists): Iterable<string | Uint8Array> =>
  typeof lists === 'string' || isBytes(lists) || !(Symbol.iterator in Object(lists)) ? [lists as string] : lists;

export const lackOfDatabase = (databases: readonly DatabaseFile[]): string | undefined =>
  databases.length > 0 ? undefined : `a country or an AS needs a database (${optionName('mmdb')})`;

/** Addresses, CIDRs, ranges, classes, countries and autonomous systems, matched by value. A change reaches all that hold the set. */
export class AddressSet {
  /** @internal */
  databases: readonly DatabaseFile[];
  /** @internal Its countries and autonomous systems. */
  origins: string[] = [];
  /** @internal How many entries the latest list had. */
  latestCount = 0;
  /** How many indicators in the lists were passed over, since they are no addresses: domains, hashes and the like. */
  passedOver = 0;
  private collector = new RangeCollector();
  /** So many of `origins` have their ranges in the collector. */
  private resolvedOrigins = 0;
  private built: RangeSet | undefined;

  constructor(entries: Lists = [], options: DatabaseOptions = {}) {
    checkOptionsOf('AddressSet', options);
    this.databases = databaseFilesFrom(options);
    this.add(entries);
  }

  /** Adds entries. After an error the set is as it was. */
  add(lists: Lists, options: ListOptions = {}): this {
    checkOptionsOf('AddressSet.add', options);
    const takeBack = this.checkpoint();
    try {
      for (const list of eachList(lists)) this.read(list, options);
      // A database that fails must do so here, and not in a stream that holds the set.
      if (this.built !== undefined) this.resolveOrigins();
    } catch (error) {
      takeBack();
      throw error;
    }
    return this.changed();
  }

  /** Takes out every address of the entries, also from within a range or a class. After an error the set is as it was. */
  delete(lists: Lists, options: ListOptions = {}): this {
    checkOptionsOf('AddressSet.delete', options);
    this.collector = without(this.ranges(), this.setOf(lists, options).ranges());
    return this.changed();
  }

  /** Puts the entries, or those of another set, in the place of all others. After an error the set is as it was. */
  replace(lists: Lists | AddressSet, options: ListOptions = {}): this {
    checkOptionsOf('AddressSet.replace', options);
    const other = isSet(lists) ? lists : this.setOf(lists, options);
    const { given, classes } = other.ranges();
    this.collector = new RangeCollector().addSet({ ...given, classes });
    this.origins = [...other.origins];
    this.resolvedOrigins = this.origins.length;
    this.passedOver = other.passedOver;
    return this.changed();
  }

  has(address: Address | string): boolean {
    const parsed = typeof address === 'string' ? parse(address) : address;
    if (parsed?.family === 'future') return false;
    addressToValue(parsed, value, 0);
    return rangeSetHas(this.ranges(), value, 0, parsed.family === 6);
  }

  /** @internal Always the same object. */
  ranges(): RangeSet {
    if (this.built === undefined) {
      this.resolveOrigins();
      this.built = this.collector.build();
    }
    this.built.refresh?.();
    return this.built;
  }

  private setOf(lists: Lists, { file, strict }: ListOptions): AddressSet {
    const set = new AddressSet();
    set.databases = this.databases;
    return set.add(lists, { file, strict });
  }

  /** The ranges are sorted when they are next read, so that many changes in a row cost as much as one. */
  private changed(): this {
    const { built, collector } = this;
    if (built === undefined) return this;
    built.refresh = () => Object.assign(built, collector.build());
    if (built.choosesHidden && collector.size === 0 && collector.classes === 0 && !isEmptySet(built))
      warn('ipsift: the set that a redactor has as its option in is empty now, so it hides no address');
    return this;
  }

  private resolveOrigins(): void {
    const names = this.origins.slice(this.resolvedOrigins);
    if (names.length > 0) this.collector.addSet(rangesOfOrigins(names, this.databases));
    this.resolvedOrigins = this.origins.length;
  }

  /** Returns a function that takes back all that is read from now on. */
  private checkpoint(): () => void {
    const [takeBack, originCount, passedOver] = [this.collector.checkpoint(), this.origins.length, this.passedOver];
    return () => {
      takeBack();
      this.origins.length = originCount;
      this.latestCount = 0;
      this.passedOver = passedOver;
    };
  }

  private read(list: string | Uint8Array, { file, strict }: ListOptions): void {
    const { collector, origins } = this;
    this.latestCount = 0;
    readList(
      list,
      { file, strict },
      {
        restart: this.checkpoint(),
        passOver: (count) => {
          this.passedOver += count;
        },
        range: () => {
          this.latestCount++;
          collector.add(entry);
        },
        className: (classNumber) => {
          this.latestCount++;
          collector.classes |= 1 << classNumber;
        },
        origin: (name) => {
          this.latestCount++;
          origins.push(name);
          return lackOfDatabase(this.databases);
        },
      },
    );
  }
}

/** `instanceof` would not know a set from our other entry, which has its own copy of the class. */
export const isSet = (source: unknown): source is AddressSet => typeof (source as AddressSet)?.ranges === 'function';

const MAX_KEPT_SETS = 32;
const MAX_KEPT_TEXT = 4096;
/** Callers give the same few entries with each line. */
const keptSets = new Map<string, RangeSet>();

export function rangesOf(source: SetSource, options: DatabaseOptions): RangeSet {
  if (isSet(source)) return source.ranges();
  const key = typeof source === 'string' ? source : Array.isArray(source) ? `\0${source.join('\0')}` : undefined;
  if (key === undefined || key.length > MAX_KEPT_TEXT || options.mmdb !== undefined)
    return new AddressSet(source, { mmdb: options.mmdb }).ranges();
  let ranges = keptSets.get(key);
  if (ranges === undefined) {
    ranges = new AddressSet(source).ranges();
    if (keptSets.size === MAX_KEPT_SETS) keptSets.clear();
    keptSets.set(key, ranges);
  }
  return ranges;
}
