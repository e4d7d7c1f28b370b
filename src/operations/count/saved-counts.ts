// Reads earlier outputs of `count`, in either format: docs/formats.md.

import { quote } from '../../core/address/address.js';
import { ENTRY_FAMILY, ENTRY_PREFIX, entry, readEntryText } from '../../core/address/entry.js';
import { IPV4_PREFIX_BASE } from '../../core/address/prefix.js';
import { passesSets } from '../../core/scan/matches/filter.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { IPV4, IPV6, kindOf, ROW_SIZE, setKind } from '../../core/scan/rows.js';
import { copyValue, holdsIPv4, IPV4_WORD } from '../../kernel/address/value.js';
import { fromSpreadsheetText } from './cells.js';
import { countAddress, type Grouping } from './grouping.js';
import { SINGLE, type Tally } from './tally.js';

/** Where a tab, a semicolon or a quote ends the count, the count may hold commas and blanks. */
const DELIMITED_COUNT = /^(?:"([^"\t]*)"([\t ]+|[,;] *)|(\d[\d.,Ee+'\u2019_ \u00a0\u2009\u202f]*)(\t[\t ]*|; *))(.*)$/;
const BARE_COUNT = /^(\d+)( +|, *)(.*)$/;
/** A spreadsheet that took a whole row for one cell has put it in quotes. */
const QUOTED_ROW = /^"([^"\t]*\t[^"]+)"$/;
/** Digits, perhaps in groups of three. A dot is never taken to part groups, since `1.000` is also 1. */
const WHOLE_NUMBER = /^(\d+|[1-9]\d{0,2}([,'\u2019_ \u00a0\u2009\u202f])\d{3}(?:\2\d{3})*)(?:\.00?)?$/;
/** What would be left of a count that was cut at its own comma or blank. */
const REST_OF_COUNT = /^\d{3}$|^\d+(?:\.\d+)?(?:e[+-]?\d+)?[\s,;'"]/i;
const ADDRESS_SHAPE = /^\[?(\d+\.[\d.]*|[\da-f]*:[\da-f:.]*)\]?(\/\d*)?$/i;
const MAC_SHAPE = /^[\da-f]{2}(?::[\da-f]{2}){5}$/i;
/** IPvFuture literals and names are counted beside addresses. Classes, countries and tags never are. */
const NAME_SHAPE = /[.@:]/;

export const SAVED_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/;

/** An address in the style `integer`, from 1.0.0.0 on. It does not tell its family. */
export const INTEGER_SHAPE = /^\d{8,}(?:\/\d+)?$/;
export const cannotGroupInteger = (key: string): string =>
  `${quote(key)} cannot be grouped: save the counts without --style integer`;

/** NaN unless the cell is one. */
export const wholeNumber = (cell: string): number => Number(WHOLE_NUMBER.exec(cell.trim())?.[1].replace(/\D/g, ''));

/** Puts an address or a network in `row`. Returns its prefix length or `SINGLE`, or else the reason why it is neither. */
export function readSavedAddress(key: string, plan: ScanPlan, row: Int32Array): number | string {
  const reason = readEntryText(key);
  if (reason !== undefined) return `bad address ${quote(key)}: ${reason}`;
  const isUnmapped = plan.unmaps && entry[ENTRY_FAMILY] !== 4 && holdsIPv4(entry, 0);
  copyValue(entry, 0, row, 0);
  setKind(row, 0, entry[ENTRY_FAMILY] === 4 || isUnmapped ? IPV4 : IPV6);
  return entry[ENTRY_PREFIX] - (isUnmapped && entry[ENTRY_PREFIX] !== SINGLE ? IPV4_PREFIX_BASE : 0);
}

function splitRow(written: string): [count?: number, key?: string] {
  const row = written.replace(QUOTED_ROW, '$1');
  const delimited = DELIMITED_COUNT.exec(row);
  const [count, delimiter, cell] =
    (delimited ?? BARE_COUNT.exec(row))?.slice(1).filter((part) => part !== undefined) ?? [];
  if (!cell) return [];
  const quoted = /^"((?:[^"]|"")+)"$/.exec(cell)?.[1].replaceAll('""', '"');
  const isBroken = /^[,;]/.test(delimiter) ? /[",;]/.test(cell) : cell.startsWith('"');
  const hasMoreCells = cell.includes('\t') && ADDRESS_SHAPE.test(cell.split('\t')[0].trim());
  if (quoted === undefined && (isBroken || hasMoreCells)) return [];
  return [
    !delimited && REST_OF_COUNT.test(cell) ? Number.NaN : wholeNumber(count),
    fromSpreadsheetText(quoted ?? cell),
  ];
}

function splitLine(line: string): [count?: unknown, key?: unknown, field?: string] {
  if (!line.trimStart().startsWith('{')) return splitRow(line.trim());
  try {
    const { count, ...rest } = JSON.parse(line);
    const fields = Object.entries(rest);
    return fields.length === 1 ? [count, fields[0][1], fields[0][0]] : [count, undefined];
  } catch {
    return [undefined, undefined];
  }
}

export class SavedCountReader {
  /** The field that JSON input gave its labels under. */
  labelField: string | undefined;
  private readonly tally: Tally;
  private readonly grouping: Grouping;
  private readonly plan: ScanPlan;
  private readonly row = new Int32Array(ROW_SIZE);
  private hasAddresses = false;
  private hasGroups = false;

  constructor(tally: Tally, grouping: Grouping, plan: ScanPlan) {
    this.tally = tally;
    this.grouping = grouping;
    this.plan = plan;
  }

  /** Adds one line. Returns the reason if it cannot. */
  addLine(line: string): string | undefined {
    if (line.trim() === '') return undefined;
    const [count, key, field] = splitLine(line);
    if (typeof key !== 'string' || typeof count !== 'number') return `expected COUNT<TAB>KEY, not ${quote(line)}`;
    if (!Number.isSafeInteger(count) || count < 0)
      return `bad count in ${quote(line)}: write a whole number in plain digits`;
    if (count === 0) return undefined;
    const isAddress = ADDRESS_SHAPE.test(key) && !MAC_SHAPE.test(key);
    this.hasAddresses ||= isAddress;
    this.hasGroups ||= !isAddress && (!NAME_SHAPE.test(key) || SAVED_TIME.test(key));
    if (this.hasAddresses && this.hasGroups && !this.grouping.labelsOf)
      return `${quote(key)} does not belong with the keys before it: counts of addresses and of groups cannot be summed`;
    if (isAddress) return this.addAddress(key, count);
    if (this.isFiltered()) return `${quote(key)} cannot be filtered: it is no address`;
    if (INTEGER_SHAPE.test(key) && (this.grouping.prefixes || this.grouping.labelsOf)) return cannotGroupInteger(key);
    this.labelField ??= field;
    this.tally.addLabel(key, count);
    return undefined;
  }

  private isFiltered(): boolean {
    return this.plan.inSet !== undefined || this.plan.notInSet !== undefined;
  }

  private addAddress(key: string, count: number): string | undefined {
    const { row, grouping, plan } = this;
    const prefix = readSavedAddress(key, plan, row);
    if (typeof prefix === 'string') return prefix;
    const family = kindOf(row, 0) === IPV4 ? 4 : 6;
    if (((plan.kinds >> kindOf(row, 0)) & 1) === 0) return undefined;
    if (prefix !== SINGLE) {
      const isTooWide = grouping.prefixes !== undefined && prefix < grouping.prefixes[family === 4 ? 0 : 1];
      if (isTooWide || grouping.labelsOf || this.isFiltered())
        return `the count of the network ${key} cannot be split up`;
    }
    if (!passesSets(plan, row, 0)) return undefined;
    if (prefix === SINGLE || grouping.prefixes) countAddress(this.tally, grouping, row, 0, count);
    else this.tally.addKey(family, prefix, row, family === 4 ? IPV4_WORD : 0, count);
    return undefined;
  }
}
