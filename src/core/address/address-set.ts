import { VALUE_WORDS } from '../../kernel/address/value.js';
import { fixedWords } from '../../kernel/memory.js';
import type { Address } from './address.js';
import { entry } from './entry.js';
import { addressToValue } from './format.js';
import { readList } from './lists/read.js';
import type { ListOptions } from './lists/reader.js';
import { type DatabaseFile, type DatabaseOptions, databaseFilesFrom } from './mmdb.js';
import { checkOptionNames } from './option-names.js';
import { rangesOfOrigins } from './origins.js';
import { parse } from './parse.js';
import { RangeCollector, type RangeSet, rangeSetHas } from './ranges.js';

/** A set, or a list of entries as one string or several. */
export type SetSource = AddressSet | string | readonly string[];

const value = fixedWords(VALUE_WORDS);

/** Addresses, CIDRs, ranges, classes, countries and autonomous systems, matched by value. */
export class AddressSet {
  /** @internal */
  databases: readonly DatabaseFile[];
  /** @internal Its countries and autonomous systems. */
  readonly origins: string[] = [];
  /** @internal How many entries the latest `add` read. */
  latestCount = 0;
  /** How many indicators in the lists were passed over, since they are no addresses: domains, hashes and the like. */
  passedOver = 0;
  private readonly collector = new RangeCollector();
  private built: RangeSet | undefined;

  constructor(entries: string | Iterable<string> = [], options: DatabaseOptions = {}) {
    checkOptionNames(options);
    this.databases = databaseFilesFrom(options);
    for (const list of typeof entries === 'string' ? [entries] : entries) this.add(list);
  }

  /** Adds the entries of a list: text, or a list file's bytes. After an `AddressListError` the set is as it was. */
  add(list: string | Uint8Array, options: ListOptions = {}): this {
    checkOptionNames(options);
    const { collector, origins } = this;
    const [takeBack, originCount, passedOver] = [collector.checkpoint(), origins.length, this.passedOver];
    const restart = (): void => {
      takeBack();
      origins.length = originCount;
      this.latestCount = 0;
      this.passedOver = passedOver;
    };
    restart();
    try {
      readList(list, options, {
        restart,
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
          return this.databases.length > 0 ? undefined : 'a country or an AS needs a database (--mmdb)';
        },
      });
    } catch (error) {
      restart();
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
    if (this.built === undefined && this.origins.length > 0)
      this.collector.addSet(rangesOfOrigins(this.origins, this.databases));
    this.built ??= this.collector.build();
    return this.built;
  }
}

/** `instanceof` would not know a set from our other entry, which has its own copy of the class. */
const isSet = (source: SetSource): source is AddressSet => typeof (source as AddressSet)?.ranges === 'function';

const MAX_KEPT_SETS = 32;
const MAX_KEPT_TEXT = 4096;
/** Callers give the same few entries with each line. */
const keptSets = new Map<string, RangeSet>();

export function rangesOf(source: SetSource, options: DatabaseOptions): RangeSet {
  if (isSet(source)) return source.ranges();
  const key = typeof source === 'string' ? source : Array.isArray(source) ? `\0${source.join('\0')}` : undefined;
  if (key === undefined || key.length > MAX_KEPT_TEXT || options.mmdb !== undefined)
    return new AddressSet(source, options).ranges();
  let ranges = keptSets.get(key);
  if (ranges === undefined) {
    ranges = new AddressSet(source).ranges();
    if (keptSets.size === MAX_KEPT_SETS) keptSets.clear();
    keptSets.set(key, ranges);
  }
  return ranges;
}
