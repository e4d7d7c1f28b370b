// Reads earlier outputs of `count`, in either format: docs/formats.md.

import { quote } from '../../core/address/address.js';
import { ENTRY_FAMILY, ENTRY_PREFIX, entry, readEntryText } from '../../core/address/entry.js';
import { IPV4_PREFIX_BASE } from '../../core/address/prefix.js';
import { passesSets } from '../../core/scan/matches/filter.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { IPV4, IPV6, kindOf, ROW_SIZE, setKind } from '../../core/scan/rows.js';
import { copyValue, holdsIPv4, IPV4_WORD } from '../../kernel/address/value.js';
import { countAddress, type Grouping } from './grouping.js';
import { SINGLE, type Tally } from './tally.js';

const TEXT_LINE = /^(\d+)[\t ]+([^\s"].*)$/;
/** As a spreadsheet saves it: with another delimiter, or with quotes around cells or the whole row. */
const SAVED_ROW = /^(?:"(\d+)"|(\d+))(?:[\t ]+|[,;] *)(?:"((?:[^"]|"")*)"|([^\s",;][^",;]*))$|^"(\d+)\t([^"]+)"$/;
const ADDRESS_SHAPE = /^\[?(\d+\.[\d.]*|[\da-f]*:[\da-f:.]*)\]?(\/\d*)?$/i;
const MAC_SHAPE = /^[\da-f]{2}(?::[\da-f]{2}){5}$/i;
/** IPvFuture literals and names are counted beside addresses. Classes, countries and tags never are. */
const NAME_SHAPE = /[.@:]/;

function splitLine(line: string): [count: unknown, key: unknown, field?: string] {
  if (!line.trimStart().startsWith('{')) {
    const plain = TEXT_LINE.exec(line.trim());
    if (plain) return [Number(plain[1]), plain[2]];
    const [count, key] = SAVED_ROW.exec(line.trim())?.slice(1).filter(Boolean) ?? [];
    return [Number(count), key?.replaceAll('""', '"')];
  }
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
    if (!Number.isSafeInteger(count) || count < 0) return `bad count in ${quote(line)}`;
    if (count === 0) return undefined;
    const isAddress = ADDRESS_SHAPE.test(key) && !MAC_SHAPE.test(key);
    this.hasAddresses ||= isAddress;
    this.hasGroups ||= !isAddress && !NAME_SHAPE.test(key);
    if (this.hasAddresses && this.hasGroups && !this.grouping.labelsOf)
      return `${quote(key)} does not belong with the keys before it: counts of addresses and of groups cannot be summed`;
    if (isAddress) return this.addAddress(key, count);
    if (this.isFiltered()) return `${quote(key)} cannot be filtered: it is no address`;
    this.labelField ??= field;
    this.tally.addLabel(key, count);
    return undefined;
  }

  private isFiltered(): boolean {
    return this.plan.inSet !== undefined || this.plan.notInSet !== undefined;
  }

  private addAddress(key: string, count: number): string | undefined {
    const reason = readEntryText(key);
    if (reason !== undefined) return `bad address ${quote(key)}: ${reason}`;
    const { row, grouping, plan } = this;
    const isUnmapped = plan.unmaps && entry[ENTRY_FAMILY] !== 4 && holdsIPv4(entry, 0);
    const family = entry[ENTRY_FAMILY] === 4 || isUnmapped ? 4 : 6;
    const prefix = entry[ENTRY_PREFIX] - (isUnmapped && entry[ENTRY_PREFIX] !== SINGLE ? IPV4_PREFIX_BASE : 0);
    copyValue(entry, 0, row, 0);
    setKind(row, 0, family === 4 ? IPV4 : IPV6);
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
