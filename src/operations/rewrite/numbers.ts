// One number for each value, in the order of first appearance. Tokens and stand-ins are two ways to write one.

import { addressToValue } from '../../core/address/format.js';
import { parse } from '../../core/address/parse.js';
import { DistinctLimit, TextCounts, TooManyDistinctError, ValueTable } from '../../core/address/value-table.js';
import { optionName } from '../../core/errors.js';
import {
  IP_TOKENS,
  IPV4_STAND_INS,
  IPV6_STAND_INS,
  idOf,
  isStandIn,
  lastNumberOf,
  NO_ID,
  numberOf,
  seriesOf,
  textOfId,
} from '../../core/scan/numbers-in-text.js';
import { holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { MapFile } from './map-file.js';
import { isInName, UsualPlaces } from './places.js';
import { textOfValue } from './value-text.js';

const key = new Int32Array(1);

export class Numbers {
  private readonly limit: DistinctLimit;
  /** From a value to its id: IPv4 and IPv6 for tokens, and then the same for stand-ins. */
  private readonly tables: readonly ValueTable[];
  private readonly names = new TextCounts();
  /** The ids that stand in an input, and are given to nothing. */
  private readonly reserved: ValueTable;
  private readonly latest = Array<number>(IPV6_STAND_INS + 1).fill(0);
  private readonly map: MapFile | undefined;
  /** By series, the latest number that another run gave. */
  private readonly latestOfOthers = Array<number>(IPV6_STAND_INS + 1).fill(0);
  private usualPlaces: UsualPlaces | undefined;

  constructor(maxDistinct: number | undefined, mapPath: string | undefined) {
    this.limit = new DistinctLimit(maxDistinct);
    this.tables = [1, VALUE_WORDS, 1, VALUE_WORDS].map((words) => new ValueTable(words, this.limit));
    this.reserved = new ValueTable(1, new DistinctLimit(maxDistinct));
    this.map = mapPath === undefined ? undefined : new MapFile(mapPath, this.note.bind(this), this.forget.bind(this));
    this.map?.open();
  }

  idOfValue(words: Int32Array, at: number, wantsStandIn: boolean): number {
    const isIPv4 = holdsIPv4(words, at);
    const table = this.tables[2 * Number(wantsStandIn) + Number(!isIPv4)];
    const keyAt = isIPv4 ? at + IPV4_WORD : at;
    const known = table.get(words, keyAt);
    if (known !== NO_ID) return known;
    if (this.map?.lock()) return this.idOfValue(words, at, wantsStandIn);
    const id = this.next(!wantsStandIn ? IP_TOKENS : isIPv4 ? IPV4_STAND_INS : IPV6_STAND_INS);
    table.add(words, keyAt, id);
    this.map?.add(id, textOfValue(words, at));
    return id;
  }

  idOfName(series: number, name: string): number {
    const known = this.names.counts.get(`${series}${name}`);
    if (known !== undefined) return known;
    if (this.map?.lock()) return this.idOfName(series, name);
    const id = this.next(series);
    this.names.add(`${series}${name}`, id, this.limit);
    this.map?.add(id, name);
    return id;
  }

  /** Sees to it that no value gets this id. Returns false where one has it already. */
  reserve(id: number): boolean {
    if (this.isReserved(id)) return true;
    if (numberOf(id) <= this.latest[seriesOf(id)]) return false;
    if (this.map?.lock()) return this.reserve(id);
    this.note(id, undefined, undefined);
    this.map?.add(id, undefined);
    return true;
  }

  get hasMap(): boolean {
    return this.map !== undefined;
  }

  /** Tells the map how a value is written in a place. With no `text`, it is written as `restore` would anyway. */
  noteSpelling(id: number, place: number, text: string | undefined): void {
    const { map } = this;
    if (map === undefined) return;
    this.usualPlaces ??= new UsualPlaces();
    if (text === undefined) this.usualPlaces.add(id, place);
    const noted = map.spellings.at(id, place);
    if (noted ? noted.text === undefined || noted.text === text : text === undefined) return;
    if (noted === undefined) {
      // The usual spelling may have stood there in another run's log, though seldom inside a name.
      const isFromOtherRun = numberOf(id) <= this.latestOfOthers[seriesOf(id)] && !isInName(place);
      if (isFromOtherRun || this.usualPlaces.mayHave(id, place) || !map.spellings.hasRoomFor(id)) return;
    }
    if (map.lock()) this.noteSpelling(id, place, text);
    else map.addSpelling(id, { place, text: noted ? undefined : text });
  }

  /** Puts the new numbers on the disk. No text with one may go out before that. */
  commit(): void {
    this.map?.commit();
  }

  /** From now on, a map that another run has locked is a `MapBusyError`. */
  neverWait(): void {
    if (this.map) this.map.waits = false;
  }

  whileLocked<Result>(task: () => Result): Result {
    return this.map ? this.map.whileLocked(task) : task();
  }

  private isReserved(id: number): boolean {
    return this.reserved.size > 0 && this.reserved.get(key.fill(id), 0) !== 0;
  }

  private next(series: number): number {
    let id: number;
    do id = idOf(series, ++this.latest[series]);
    while (id !== NO_ID && this.isReserved(id));
    if (id !== NO_ID) return id;
    const last = idOf(series, lastNumberOf(series));
    throw new TooManyDistinctError(
      `the numbers have run out at ${textOfId(last)}${isStandIn(last) ? `; ${optionName('numbered')} and ${optionName('hash')} have room for more addresses` : ''}`,
    );
  }

  /** Where a map lists a value twice, the first number is the one to write. */
  private note(id: number, text: string | undefined, value: Int32Array | undefined): void {
    const series = seriesOf(id);
    if (text === undefined) return void this.reserved.add(key.fill(id), 0, 1);
    this.latest[series] = Math.max(this.latest[series], numberOf(id));
    this.latestOfOthers[series] = Math.max(this.latestOfOthers[series], numberOf(id));
    if (value === undefined) {
      if (!this.names.counts.has(`${series}${text}`)) this.names.add(`${series}${text}`, id, this.limit);
      return;
    }
    const [table, at] = this.tableFor(id, value);
    if (table.get(value, at) === NO_ID) table.add(value, at, id);
  }

  /** Takes back a number that the map could not store, and that has therefore not gone out. */
  private forget(id: number, text: string | undefined): void {
    const series = seriesOf(id);
    if (text === undefined) {
      this.reserved.delete(key.fill(id), 0);
      return;
    }
    this.latest[series] = Math.min(this.latest[series], numberOf(id) - 1);
    if (this.names.counts.get(`${series}${text}`) === id) {
      this.names.counts.delete(`${series}${text}`);
      this.limit.giveBack();
      return;
    }
    const value = new Int32Array(VALUE_WORDS);
    addressToValue(parse(text), value, 0);
    const [table, at] = this.tableFor(id, value);
    table.delete(value, at);
  }

  /** The table for a value with such an id, and where in the value its key starts. */
  private tableFor(id: number, value: Int32Array): [ValueTable, number] {
    const isIPv4 = holdsIPv4(value, 0);
    return [this.tables[2 * Number(isStandIn(id)) + Number(!isIPv4)], isIPv4 ? IPV4_WORD : 0];
  }
}
