// Reads earlier outputs of `count` that have several keys or times: docs/formats.md. Only JSON names its keys, so the
// cells of a row are told by their shapes.

import { quote } from '../../core/address/address.js';
import type { PrefixLengths } from '../../core/address/prefix.js';
import { passesSets } from '../../core/scan/matches/filter.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { kindOf, ROW_SIZE } from '../../core/scan/rows.js';
import { fromSpreadsheetText, setAddressCell } from './cells.js';
import { NO_LABEL } from './grouping.js';
import { EMPTY_CELL, KeyTable, NUMBER_CELL, setCell, TEXT_CELL, TIME_CELL, WIDE_CELL } from './key-table.js';
import { isAddressKey, isKey, isTimeKey, MAX_KEYS, MINUTES_IN, SEEN_NAMES } from './keys.js';
import { GROUPS } from './labels.js';
import { cannotGroupInteger, INTEGER_SHAPE, readSavedAddress, SAVED_TIME, wholeNumber } from './saved-counts.js';
import { SINGLE } from './tally.js';

const ADDRESS_SHAPE = /^\[?(?:\d+(?:\.\d+){3}|[\da-f]*:[\da-f]*:[\da-f:.]*)\]?(?:\/\d*)?$/i;
const CELLS = new Map(
  ['\t', ';', ','].map((mark) => [mark, new RegExp(`(?:"((?:[^"]|"")*)"|([^${mark}]*))${mark}`, 'gy')]),
);

/** Each is also the name of such a column in JSON, where no input has named it. */
type Shape = 'address' | 'network' | 'port' | 'time' | 'name';

interface SavedRow {
  readonly count: unknown;
  /** Nothing stands for an empty cell. */
  readonly cells: readonly (string | undefined)[];
  readonly names?: readonly string[];
}

function splitJson(line: string): SavedRow | undefined {
  try {
    const { count, ...rest } = JSON.parse(line);
    const values = Object.values(rest);
    if (values.some((value) => typeof value === 'object' && value !== null)) return undefined;
    // An object would put the places on a line first, and in its own order.
    const names = Array.from(line.matchAll(/("(?:[^"\\]|\\.)*")\s*(:?)/g)).flatMap(([, text, colon]): string[] =>
      colon && text !== '"count"' ? [JSON.parse(text)] : [],
    );
    return { count, names, cells: names.map((name) => (rest[name] === NO_LABEL ? undefined : rest[name]?.toString())) };
  } catch {
    return undefined;
  }
}

function splitRow(written: string): SavedRow | undefined {
  if (written.trimStart().startsWith('{')) return splitJson(written);
  // A spreadsheet that took a whole row for one cell has put it in quotes.
  const line = written.trim().replace(/^"(\d+\t.*)"$/, (_, row: string) => row.replaceAll('""', '"'));
  const mark = /^"[^"]*"([\t;,])|^[\d\W]*?([\t;])|^\d+(,)/.exec(line)?.slice(1).find(Boolean);
  const pattern = mark && CELLS.get(mark);
  if (!pattern) return undefined;
  const [count, ...cells] = Array.from(
    `${line}${mark}`.matchAll(pattern),
    ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare,
  );
  if (cells.includes('')) return undefined;
  return {
    count: wholeNumber(count),
    cells: cells.map((cell) => (cell === NO_LABEL ? undefined : fromSpreadsheetText(cell))),
  };
}

/** Whether a line is for this reader, as against that of one key. */
export function hasSeveralKeys(line: string): boolean {
  const { cells = [], names } = splitRow(line) ?? {};
  if (names?.length === 1) return isKey(names[0]) && names[0] !== 'address' && !GROUPS.includes(names[0]);
  // This may be a count that was cut at its own comma.
  if (/^\s*\d{1,3},\d{3}[,.]/.test(line)) return false;
  return cells.length > 1 || SAVED_TIME.test(cells[0] ?? '');
}

const secondsOf = (cell: string | undefined): number =>
  SAVED_TIME.test(cell ?? '') ? Date.parse(cell ?? '') / 1000 : Number.NaN;

const isSameKey = (a: string, b: string | undefined): boolean =>
  a === b || [a, b].every((key) => key === 'address' || key === 'network');

const holdsText = (key: string | undefined): boolean => key === 'label' || key === 'file' || key === 'tag';

function fitsKey(key: string, shape: Shape): boolean {
  if (isTimeKey(key) || key === 'time') return shape === 'time';
  if (key === 'port') return shape === 'port';
  if (isAddressKey(key)) return shape !== 'port' && shape !== 'time';
  return shape === 'name' || !['class', 'country', 'asn'].includes(key);
}

export class SavedKeyReader {
  table = new KeyTable([], undefined);
  /** Whether the last two cells are times. A row with none cannot tell, so they are kept in the key, as empty cells. */
  private hasSeen: boolean | undefined;
  private key = new Int32Array(0);
  private readonly row = new Int32Array(ROW_SIZE);
  /** For each column, the shapes in the earlier inputs, and those in the current one. */
  private earlier: Set<Shape>[] = [];
  private shapes: Set<Shape>[] = [];
  private width: number | undefined;

  /** `names` are those of all cells, if the user has given them. */
  constructor(
    private readonly plan: ScanPlan,
    private readonly prefixes: PrefixLengths | undefined,
    private names: readonly string[] | undefined,
  ) {}

  get columns(): { keys: readonly string[]; seen: boolean } {
    const names = this.names ?? this.guessNames();
    const seen = this.hasSeen ?? names.at(-1) === SEEN_NAMES[1];
    const keys = names.map((name) => (name === 'address' && this.prefixes ? 'network' : name));
    return { keys: seen ? keys.slice(0, -2) : keys, seen };
  }

  /** Returns the reason if the input that has ended has other keys than those before it. */
  endInput(): string | undefined {
    const { earlier, shapes } = this;
    this.shapes = shapes.map(() => new Set());
    this.earlier = shapes.map((own, cell) => new Set([...(earlier[cell] ?? []), ...own]));
    // A label may have any shape, so a column differs only if it shares none. Names go with addresses, under --kind.
    const differs = (own: Set<Shape>, cell: number): boolean =>
      own.size > 0 && earlier[cell]?.size > 0 && this.earlier[cell].size === own.size + earlier[cell].size;
    const cell = shapes.findIndex((own, at) => differs(own, at) && !holdsText(this.names?.[at]));
    return cell < 0
      ? undefined
      : `counts with different keys cannot be summed: key ${cell + 1} is ${[...shapes[cell]][0]} here, and ${[...earlier[cell]][0]} before`;
  }

  /** Adds one line. Returns the reason if it cannot. */
  addLine(line: string): string | undefined {
    if (line.trim() === '') return undefined;
    const saved = splitRow(line);
    if (saved === undefined || saved.cells.length === 0 || saved.cells.length > MAX_KEYS + 2)
      return `expected COUNT<TAB>KEY, not ${quote(line)}`;
    const { count, cells } = saved;
    if (typeof count !== 'number' || !Number.isSafeInteger(count) || count < 0)
      return `bad count in ${quote(line)}: write a whole number in plain digits`;
    const [first, last] = cells.length > 2 ? cells.slice(-2).map(secondsOf) : [Number.NaN, Number.NaN];
    const hasTimes = !Number.isNaN(first + last);
    if (!this.takeColumns(saved, hasTimes))
      return `counts with different keys cannot be summed: ${quote(line)} does not fit ${this.names?.join() ?? 'the rows before it'}`;
    const { plan, row, key } = this;
    let [hasAddress, passes] = [false, false];
    for (const [cell, text] of cells.entries()) {
      const at = cell * WIDE_CELL;
      if (text === undefined || (hasTimes && cell >= cells.length - 2)) {
        setCell(key, at, at + WIDE_CELL, EMPTY_CELL, 0);
        continue;
      }
      const name = this.names?.[cell];
      const isText = holdsText(name);
      if (!isText && this.prefixes && INTEGER_SHAPE.test(text)) return cannotGroupInteger(text);
      const prefix = !isText && ADDRESS_SHAPE.test(text) ? readSavedAddress(text, plan, row) : undefined;
      if (typeof prefix === 'string' && text.includes('.')) return prefix;
      const shape =
        typeof prefix === 'number'
          ? prefix === SINGLE && !this.prefixes
            ? 'address'
            : 'network'
          : this.setPlainCell(at, text, isText, name !== undefined && isTimeKey(name) ? MINUTES_IN[name] : 1);
      if (name !== undefined && !fitsKey(name, shape))
        return `counts with different keys cannot be summed: ${quote(text)} is no ${name}. With several keys or times, --by names the saved columns`;
      this.shapes[cell].add(shape);
      if (typeof prefix !== 'number') continue;
      if (prefix !== SINGLE && (this.isFiltered() || prefix < (this.prefixes?.[kindOf(row, 0)] ?? 0)))
        return `the count of the network ${text} cannot be split up`;
      setAddressCell(key, at, row, 0, prefix, this.prefixes);
      hasAddress = true;
      passes ||= ((plan.kinds >> kindOf(row, 0)) & 1) === 1 && passesSets(plan, row, 0);
    }
    if (!hasAddress && this.isFiltered()) return `${quote(line)} cannot be filtered: it has no address`;
    if (count > 0 && (passes || !hasAddress))
      this.table.add(key, 0, count, hasTimes ? first : Number.NaN, hasTimes ? last : Number.NaN);
    return undefined;
  }

  private isFiltered(): boolean {
    return this.plan.inSet !== undefined || this.plan.notInSet !== undefined;
  }

  /** Returns whether a row has the columns of those before it. */
  private takeColumns({ cells, names }: SavedRow, hasTimes: boolean): boolean {
    if (this.width === undefined) {
      this.width = cells.length;
      this.table = new KeyTable(
        cells.map(() => WIDE_CELL),
        this.plan.maxDistinct,
      );
      this.key = new Int32Array(this.table.keyWords);
      this.shapes = cells.map(() => new Set());
      // `--seen` need not be given again.
      if (this.names?.length === cells.length - 2) this.names = [...this.names, ...SEEN_NAMES];
    }
    this.names ??= names;
    if (cells.length !== this.width || (this.names?.length ?? this.width) !== this.width) return false;
    if (names && !names.every((name, cell) => isSameKey(name, this.names?.[cell]))) return false;
    if (cells.slice(-2).every((cell) => cell === undefined)) return true;
    this.hasSeen ??= hasTimes;
    return (
      this.hasSeen === hasTimes && (this.names === undefined || (this.names.at(-1) === SEEN_NAMES[1]) === hasTimes)
    );
  }

  private setPlainCell(at: number, text: string, isText: boolean, minutesInPeriod: number): Shape {
    const seconds = secondsOf(text);
    const shape = isText ? 'name' : /^(?:0|[1-9]\d{0,4})$/.test(text) ? 'port' : seconds % 60 === 0 ? 'time' : 'name';
    if (shape === 'name') setCell(this.key, at, at + WIDE_CELL, TEXT_CELL, this.table.indexOfText(text));
    else if (shape === 'port') setCell(this.key, at, at + WIDE_CELL, NUMBER_CELL, Number(text));
    else setCell(this.key, at, at + WIDE_CELL, TIME_CELL, Math.floor(seconds / 60 / minutesInPeriod) * minutesInPeriod);
    return shape;
  }

  private guessNames(): string[] {
    const shapes = this.earlier.map((own) =>
      own.has('name') && !own.has('address') ? 'name' : ([...own][0] ?? 'name'),
    );
    return shapes.map((shape, cell) => (shapes.indexOf(shape) < cell ? `${shape}${cell + 1}` : shape));
  }
}
