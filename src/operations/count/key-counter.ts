// Counts matches by several keys.

import { CLASSES, classNumberOf } from '../../core/address/classes.js';
import type { PrefixLengths } from '../../core/address/prefix.js';
import { type FieldChoice, judgeField, planFields } from '../../core/fields/names.js';
import { passesSets } from '../../core/scan/matches/filter.js';
import { canonicalText } from '../../core/scan/matches/match.js';
import { chosenKinds, type ScanPlan } from '../../core/scan/options.js';
import {
  ABSENT,
  fieldNumberOf,
  IPV6,
  isNetwork,
  kindOf,
  portOf,
  prefixOf,
  ROW_SIZE,
  startOf,
} from '../../core/scan/rows.js';
import { type Placement, RefusalError, type Window, type WindowSink } from '../../core/scan/window.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { Enricher, type Sources } from '../enrich/enricher.js';
import { printable } from '../print/printable.js';
import { setAddressCell } from './cells.js';
import {
  EMPTY_CELL,
  KeyTable,
  NARROW_CELL,
  NUMBER_CELL,
  setCell,
  TEXT_CELL,
  TIME_CELL,
  WIDE_CELL,
} from './key-table.js';
import {
  fieldsToScan,
  isAddressKey,
  isFieldKey,
  isJoiningKey,
  isPlaceKey,
  isTimeKey,
  MAX_KEYS,
  MINUTES_IN,
} from './keys.js';
import { RecordEnds, sharedDepth } from './record-ends.js';
import { SINGLE } from './tally.js';

export interface KeyOptions {
  readonly plan: ScanPlan;
  readonly keys: readonly string[];
  readonly prefixes: PrefixLengths | undefined;
  readonly sources: Sources;
  /** Whether a line counts once for each key. */
  readonly countsOnce: boolean;
}

/** A record is held until it ends, and gives a key for each way to join its addresses. Neither may go past this. */
const MAX_PER_RECORD = 1_000_000;
/** In place of a row: the record has no such address. */
const NO_ROW = -1;
/** Beside a bit for each party that may take a match: that it passes the filters. */
const PASSES = 1 << MAX_KEYS;

/** One address of a key, with the cells that tell of it. */
interface Party {
  /** Its own cell, if the address is printed. */
  readonly cell: number | undefined;
  readonly fields: FieldChoice | undefined;
  /** Its place on the line, or 0. */
  readonly place: number;
  readonly facts: number[];
  tagCell?: number;
  labelCell?: number;
}

/** The matches of a record that has not ended, and what all matches of an input share. */
class Pending {
  rows = new Int32Array(4 * ROW_SIZE);
  rowsEnd = 0;
  readonly bits: number[] = [];
  /** The texts of matches that have no address value. */
  readonly names: string[] = [];
  time = Number.NaN;

  constructor(readonly file: string) {}

  add(window: Window, row: number, bits: number): void {
    const index = this.rowsEnd / ROW_SIZE;
    if (index === MAX_PER_RECORD) throw new RefusalError(`a line has more than ${MAX_PER_RECORD} matches to join`);
    if (this.rowsEnd === this.rows.length) {
      const old = this.rows;
      this.rows = new Int32Array(2 * old.length);
      this.rows.set(old);
    }
    const { rows, rowsEnd } = this;
    const source = window.rows;
    for (let slot = 0; slot < ROW_SIZE; slot++) rows[rowsEnd + slot] = source[row + slot];
    this.rowsEnd += ROW_SIZE;
    this.bits[index] = bits;
    if (kindOf(source, row) > IPV6) this.names[index] = canonicalText(window, row, RFC5952);
    if (window.times && (index === 0 || Number.isNaN(this.time))) this.time = window.times[row / ROW_SIZE];
  }
}

/** A key such as `port` or `country` tells of the address before it in the list, or else of the first. */
function partiesOf({ keys, plan }: KeyOptions): Party[] {
  const cells = keys.flatMap((key, cell) => (isAddressKey(key) ? [cell] : []));
  const parties = (cells.length > 0 ? cells : [undefined]).map((cell): Party => {
    const key = cell === undefined ? '' : keys[cell];
    const fields = isFieldKey(key) ? planFields(key) : plan.fields;
    return {
      cell,
      fields,
      place: isPlaceKey(key) ? Number(key) : 0,
      facts: [],
      tagCell: undefined,
      labelCell: undefined,
    };
  });
  for (const [cell, key] of keys.entries()) {
    const party = parties[Math.max(0, cells.filter((own) => own < cell).length - 1)];
    if (key === 'tag') party.tagCell = cell;
    else if (key === 'label') party.labelCell = cell;
    else if (!isAddressKey(key) && !isTimeKey(key) && key !== 'file') party.facts.push(cell);
  }
  return parties;
}

export class KeyCounter {
  table: KeyTable;
  /** How many keys have been counted. */
  found = 0;
  /** Where keys join addresses, the filters choose among the joined, so the scan must keep what they would drop. */
  readonly scanPlan: ScanPlan;
  readonly needsLines: boolean;
  private readonly joins: boolean;
  private readonly parties: readonly Party[];
  private readonly key: Int32Array;
  private readonly timeCell: number;
  private readonly minutes: number;
  private readonly fileCell: number;
  private readonly enricher: Enricher;
  private records = 0;
  private combinations = 0;

  constructor(private readonly options: KeyOptions) {
    const { keys, plan } = options;
    this.joins = keys.some(isJoiningKey);
    this.needsLines = this.joins || options.countsOnce;
    this.scanPlan = this.joins
      ? {
          ...plan,
          fields: fieldsToScan(keys, plan.fields),
          kinds: plan.kinds | chosenKinds(plan),
          inSet: undefined,
          notInSet: undefined,
        }
      : plan;
    this.parties = partiesOf(options);
    this.table = this.emptyTable();
    this.key = new Int32Array(this.table.keyWords);
    this.timeCell = keys.findIndex(isTimeKey);
    this.minutes = this.timeCell < 0 ? 1 : MINUTES_IN[keys[this.timeCell]];
    this.fileCell = keys.indexOf('file');
    this.enricher = new Enricher(options.sources);
  }

  emptyTable(): KeyTable {
    const { keys, plan } = this.options;
    return new KeyTable(
      keys.map((key) => (isAddressKey(key) ? WIDE_CELL : NARROW_CELL)),
      plan.maxDistinct,
    );
  }

  /** Returns what takes the windows of one input. */
  open(name: string, { layout }: Placement): WindowSink {
    const pending = new Pending(printable(name));
    const paths = this.options.keys.filter(isFieldKey);
    const joinsFields = paths.length > 0 && this.parties.length > 1;
    const ends = this.needsLines
      ? new RecordEnds(joinsFields ? sharedDepth(paths) : undefined, this.scanPlan.fields, layout)
      : undefined;
    let fieldNames: Window['fieldNames'];
    let bitsByField: number[] = [];
    return (window) => {
      const { rows, rowsEnd } = window;
      if (window.fieldNames !== fieldNames) [fieldNames, bitsByField] = [window.fieldNames, []];
      ends?.start(window);
      for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
        if (ends === undefined || ends.endsBefore(window, startOf(rows, row))) this.countRecord(pending);
        const field = fieldNames ? fieldNumberOf(rows, row) : 0;
        bitsByField[field] ??= this.bitsOfField(fieldNames?.[field] ?? '');
        pending.add(window, row, bitsByField[field] & (this.passes(rows, row) ? -1 : ~PASSES));
      }
      if (ends === undefined || ends.endsBefore(window, window.to) || window.isLast) this.countRecord(pending);
    };
  }

  private passes(rows: Int32Array, row: number): boolean {
    const { plan } = this.options;
    return !this.joins || (((plan.kinds >> kindOf(rows, row)) & 1) === 1 && passesSets(plan, rows, row));
  }

  private bitsOfField(name: string): number {
    const isIn = (fields: FieldChoice | undefined): boolean =>
      fields === undefined || (name === '' ? fields.keepsOthers : judgeField(fields, name).isChosen);
    const passes = isIn(this.options.plan.fields) ? PASSES : 0;
    return this.parties.reduce((bits, { fields }, index) => bits | (Number(isIn(fields)) << index), passes);
  }

  private countRecord(pending: Pending): void {
    if (pending.rowsEnd === 0) return;
    const { timeCell, fileCell, minutes } = this;
    const { time } = pending;
    if (timeCell >= 0)
      this.set(timeCell, Number.isNaN(time) ? EMPTY_CELL : TIME_CELL, Math.floor(time / (60 * minutes)) * minutes);
    if (fileCell >= 0) this.setText(fileCell, pending.file);
    this.records++;
    this.combinations = 0;
    this.join(pending, 0, false);
    pending.rowsEnd = 0;
  }

  /** Counts each way to give addresses to the parties from `index` on. At least one address of a key must pass the filters. */
  private join(pending: Pending, index: number, hasPassed: boolean): void {
    if (index === this.parties.length) {
      if (++this.combinations > MAX_PER_RECORD)
        throw new RefusalError(`a line has more than ${MAX_PER_RECORD} ways to join its addresses`);
      if (!hasPassed) return;
      this.found++;
      this.table.add(this.key, 0, 1, pending.time, pending.time, this.options.countsOnce ? this.records : 0);
      return;
    }
    const { place } = this.parties[index];
    const count = pending.rowsEnd / ROW_SIZE;
    let met = 0;
    for (let step = 0; step < count; step++) {
      const match = place < 0 ? count - 1 - step : step;
      const bits = pending.bits[match];
      if (((bits >> index) & 1) === 0 || ++met < Math.abs(place)) continue;
      this.take(pending, index, match * ROW_SIZE, hasPassed || (bits & PASSES) !== 0);
      if (place !== 0) return;
    }
    if (met === 0 || place !== 0) this.take(pending, index, NO_ROW, hasPassed);
  }

  private take(pending: Pending, index: number, row: number, hasPassed: boolean): void {
    const { cell, facts, tagCell, labelCell } = this.parties[index];
    const { rows } = pending;
    const hasValue = row !== NO_ROW && kindOf(rows, row) <= IPV6;
    if (cell !== undefined && hasValue) {
      const prefix = isNetwork(rows, row) ? prefixOf(rows, row) : SINGLE;
      setAddressCell(this.key, this.table.starts[cell], rows, row, prefix, this.options.prefixes);
    } else if (cell !== undefined) this.setText(cell, row === NO_ROW ? undefined : pending.names[row / ROW_SIZE]);
    for (let fact = 0; fact < facts.length; fact++)
      if (hasValue) this.setFact(facts[fact], rows, row);
      else this.set(facts[fact], EMPTY_CELL, 0);
    if (tagCell === undefined && labelCell === undefined) {
      this.join(pending, index + 1, hasPassed);
      return;
    }
    const tags = (hasValue && this.enricher.describe(rows, row)?.tags) || [];
    // Without its tag beside it, a label counts once however many lists have it.
    const shown =
      tagCell === undefined
        ? tags.filter(({ label }, at) => label && tags.findIndex((tag) => tag.label === label) === at)
        : tags;
    for (const tag of shown.length > 0 ? shown : [undefined]) {
      if (tagCell !== undefined) this.setText(tagCell, tag?.name);
      if (labelCell !== undefined) this.setText(labelCell, tag?.label && printable(tag.label));
      this.join(pending, index + 1, hasPassed);
    }
  }

  private setFact(cell: number, rows: Int32Array, row: number): void {
    const key = this.options.keys[cell];
    if (key === 'port') this.set(cell, portOf(rows, row) === ABSENT ? EMPTY_CELL : NUMBER_CELL, portOf(rows, row));
    else if (key === 'class') this.setText(cell, CLASSES[classNumberOf(rows, row)]);
    else {
      const { country, asn } = this.enricher.describe(rows, row) ?? {};
      this.setText(cell, key === 'country' ? country : asn === undefined ? undefined : `AS${asn}`);
    }
  }

  private setText(cell: number, text: string | undefined): void {
    if (text === undefined) this.set(cell, EMPTY_CELL, 0);
    else this.set(cell, TEXT_CELL, this.table.indexOfText(text));
  }

  private set(cell: number, kind: number, value: number): void {
    const { starts } = this.table;
    setCell(this.key, starts[cell], starts[cell + 1], kind, kind === EMPTY_CELL ? 0 : value);
  }
}
