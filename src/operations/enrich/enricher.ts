// What is known about an address.

import { warn } from '#platform';
import { isSet, type SetSource } from '../../core/address/address-set.js';
import { type AddressClass, CLASSES, classNumberOf } from '../../core/address/classes.js';
import { formatIPv4, formatIPv6 } from '../../core/address/format.js';
import {
  Database,
  type DatabaseFile,
  type DatabaseOptions,
  databaseFilesFrom,
  type Origin,
} from '../../core/address/mmdb.js';
import { isBytes } from '../../core/bytes/arrays.js';
import { badOption } from '../../core/errors.js';
import { IPV6, ipv4Of, kindOf } from '../../core/scan/rows.js';
import { holdsIPv4 } from '../../kernel/address/value.js';
import { EXPANDED } from '../../kernel/address/write.js';
import { buildTagList, isOutdated, matchingEntry, type TagList, tagListOf } from './tags.js';

export interface Enrichment extends Origin {
  class: AddressClass;
  /** The lists that hold the address, each with its most specific entry that does, and what the list says beside that. */
  tags?: { name: string; entry: string; label?: string }[];
}

export interface EnrichOptions extends DatabaseOptions {
  /** Lists by name, each as `in` takes it or as the bytes of a list file. */
  tags?: Readonly<Record<string, SetSource | Uint8Array>>;
}

/** Plain data, so that it can go to a worker thread. */
export interface Sources {
  readonly databases: readonly DatabaseFile[];
  readonly tagLists: readonly TagList[];
}

const CACHED_ADDRESSES = 50_000;

const TAGS_RULE = "tags must be an object of lists by name, as in { office: '10.0.0.0/8' }";
const givenWarnings = new Set<string>();

/** A wrong value that released programs could pass gets only a warning. */
function checkTags(tags: unknown): void {
  if (tags === undefined || tags === null) return;
  const isText = typeof tags === 'string' || (typeof tags === 'object' && isBytes(tags));
  if (isText && tags.length > 0)
    throw badOption(`${TAGS_RULE}, not ${typeof tags === 'string' ? 'a string' : 'bytes'}`, TypeError);
  if (typeof tags === 'object' && !(Symbol.iterator in tags) && !isSet(tags)) return;
  const outcome = Array.isArray(tags) ? "an array's lists are named 0, 1 and so on" : 'this value names no list';
  if (!givenWarnings.has(outcome)) warn(`ipsift: ${TAGS_RULE}; ${outcome}`);
  givenWarnings.add(outcome);
}

export function sourcesFrom(options: EnrichOptions): Sources {
  checkTags(options.tags);
  const databases = databaseFilesFrom(options);
  const tagLists = Object.entries(options.tags ?? {}).map(([name, lists]) =>
    isSet(lists) ? tagListOf(name, lists.ranges()) : buildTagList(name, lists, name, databases),
  );
  return { databases, tagLists };
}

export class Enricher {
  private readonly databases: readonly Database[];
  private tagLists: readonly TagList[];
  private readonly holdsSets: boolean;
  private readonly known = new Map<number | string, Enrichment>();

  constructor({ databases, tagLists }: Sources) {
    this.databases = databases.map(({ name, bytes }) => new Database(name, bytes));
    this.tagLists = tagLists;
    this.holdsSets = tagLists.some(({ source }) => source !== undefined);
  }

  /** Nothing is known about a match that has no address value. */
  describe(rows: Int32Array, row: number): Enrichment | undefined {
    if (kindOf(rows, row) > IPV6) return undefined;
    if (this.holdsSets && this.tagLists.some(isOutdated)) this.followSets();
    const key = kindOf(rows, row) === IPV6 ? formatIPv6(rows, row, EXPANDED) : ipv4Of(rows, row);
    let enrichment = this.known.get(key);
    if (enrichment === undefined) {
      enrichment = this.lookUp(rows, row);
      if (this.known.size === CACHED_ADDRESSES) this.known.clear();
      this.known.set(key, enrichment);
    }
    return enrichment;
  }

  private followSets(): void {
    this.tagLists = this.tagLists.map((list) => (list.source ? tagListOf(list.name, list.source.set) : list));
    this.known.clear();
  }

  private lookUp(rows: Int32Array, row: number): Enrichment {
    const address = holdsIPv4(rows, row) ? formatIPv4(ipv4Of(rows, row)) : formatIPv6(rows, row, EXPANDED);
    const origins = this.databases.map((database) => database.lookUp(address));
    const { country } = origins.find((origin) => origin.country) ?? {};
    const { asn, asName } = origins.find((origin) => origin.asn) ?? {};
    const tags = new Map<string, { entry: string; label?: string }>();
    for (const list of this.tagLists) {
      const entry = tags.get(list.name) ?? matchingEntry(list, rows, row, kindOf(rows, row) === IPV6);
      if (entry !== undefined) tags.set(list.name, entry);
    }
    const tagged = tags.size > 0 ? [...tags].map(([name, entry]) => ({ name, ...entry })) : undefined;
    return { class: CLASSES[classNumberOf(rows, row)], country, asn, asName, tags: tagged };
  }
}
