// A table with a column of starts and a column of ends. It is read as a list file is, beside the scan of its text.

import { entry, LAST_VALUE } from '../../core/address/entry.js';
import { hasNetworkEdges, MAY_BE_RANGE } from '../../core/address/lists/beside.js';
import {
  END_NAME,
  isEntry,
  isNetworkOfLength,
  isOneAddress,
  linesOf,
  START_NAME,
} from '../../core/address/lists/fields.js';
import { readList } from '../../core/address/lists/read.js';
import { AddressListError } from '../../core/address/lists/reader.js';
import { extentAtStart } from '../../core/address/lists/spelling.js';
import { refang } from '../../core/scan/opt-in/defang.js';
import { outerEndOf, outerStartOf, ROW_SIZE } from '../../core/scan/rows.js';
import { RefusalError, type Window, writtenText } from '../../core/scan/window.js';
import { compareValues, IPV4_WORD } from '../../kernel/address/value.js';
import { byteSet } from '../../kernel/ascii.js';

/** So many code units at the start of an input decide whether it is such a table. */
const HEAD_SIZE = 64 * 1024;
const SAMPLED_LINES = 120;
/** A table is held in memory. */
const MAX_TABLE_MIB = 256;
const TWO_ADDRESSES = /(?:\d\.\d+\.\d+\.\d|::|:\w+:\w+:\w+:).*(?:\d\.\d+\.\d+\.\d|::|:\w+:\w+:\w+:)/;
const MAX_ROW_START = 400;
const BETWEEN_CELLS = byteSet(' \t,;|"\'`');

const cellsOf = (row: string): string[] => row.split(/[\s,;|"'`]+/);

function namesStartAndEnd(line: string): boolean {
  const names = cellsOf(line);
  return names.some((name) => START_NAME.test(name)) && names.some((name) => END_NAME.test(name));
}

/** The first two cells side by side that can be the ends of a range. DShield's rows need no table. */
function rangeIn(row: string): Int32Array | undefined {
  const hasRange = cellsOf(row).some((cell, column, cells) => {
    if (!isOneAddress(cell)) return false;
    const range = `${cell}-${cells[column + 1]}`;
    return !isNetworkOfLength(range, Number(cells[column + 2])) && isEntry(range);
  });
  return hasRange ? entry.slice() : undefined;
}

/** A flow's source and destination may lie close together too, but neither on the edges of blocks nor in rising order. */
function areUnlikeFlows(rows: readonly string[]): boolean {
  let [offEdges, rises] = [0, rows.length > 2];
  let previous: Int32Array | undefined;
  for (const row of rows) {
    const range = rangeIn(row);
    if (!range || (range[IPV4_WORD] & 3) !== 0 || (range[LAST_VALUE + IPV4_WORD] & 3) !== 3) offEdges++;
    rises &&= range !== undefined && (previous === undefined || compareValues(previous, LAST_VALUE, range, 0) < 0);
    if (!rises && 2 * offEdges > rows.length) return false;
    previous = range;
  }
  return true;
}

/** The rows at the start of a text that may be a table of ranges; else none. It spares logs the cost of a list's reader. */
function likelyRows(head: string): string[] {
  const lines: string[] = [];
  for (const [, line] of linesOf(head)) if (lines.push(line.slice(0, MAX_ROW_START)) === SAMPLED_LINES) break;
  const rows = lines.filter((line) => TWO_ADDRESSES.test(line));
  if (rows.length === 0) return rows;
  const isNamed = lines.slice(0, lines.indexOf(rows[0])).some(namesStartAndEnd);
  return isNamed || areUnlikeFlows(rows) ? rows : [];
}

/** For a whole text, a quick look at its matches: two must stand side by side, or a header before the first. */
function mayHoldTable(window: Window): boolean {
  const { rows, rowsEnd, text, from } = window;
  if (rowsEnd < 2 * ROW_SIZE) return false;
  for (let row = ROW_SIZE; row < rowsEnd; row += ROW_SIZE) {
    let at = outerEndOf(rows, row - ROW_SIZE);
    while (BETWEEN_CELLS[text[at]] === 1) at++;
    if (at === outerStartOf(rows, row)) return true;
  }
  const header = writtenText(window, from, outerStartOf(rows, 0));
  // Nearly every line of a log has a time, and no header has.
  return header
    .split(/[\r\n]/, SAMPLED_LINES)
    .slice(0, -1)
    .some((line) => !/\d:\d\d/.test(line) && namesStartAndEnd(line));
}

/** Calls `visit` with each entry in `entry`, and returns the error that ended the reading. */
function readEntries(text: string, visit: (written: Uint8Array | string) => void): AddressListError | undefined {
  const ignore = (): undefined => undefined;
  try {
    readList(text, { file: '' }, { range: visit, className: ignore, origin: ignore, restart: ignore });
    return undefined;
  } catch (error) {
    if (error instanceof AddressListError) return error;
    throw error;
  }
}

/** The ranges that the reader of lists has made of two cells. It gives the entries of a plain list as bytes. */
function isJoined(written: Uint8Array | string): written is string {
  return typeof written === 'string' && written.includes('-');
}

export class RangeTable {
  private text = '';
  private state: 'undecided' | 'table' | 'other' = 'undecided';
  private headUnits = 0;
  private readonly decodes: boolean;
  private readonly visit: () => void;
  private readonly warn: (message: string) => void;

  /** At the end of a table, `visit` is called with each of its ranges in `entry`. */
  constructor(decodes: boolean, visit: () => void, warn: (message: string) => void) {
    this.decodes = decodes;
    this.visit = visit;
    this.warn = warn;
  }

  /** False where no table starts with this text. */
  mayStart(head: string): boolean {
    return likelyRows(this.plain(head.slice(0, HEAD_SIZE).replace(/(?<=[\r\n])[^\r\n]*$/, ''))).length > 0;
  }

  take(window: Window): void {
    let { from } = window;
    if (this.state === 'undecided' && this.headUnits === 0 && window.isLast && !mayHoldTable(window))
      this.state = 'other';
    if (this.state === 'undecided') {
      const end = Math.min(window.to, from + HEAD_SIZE - this.headUnits);
      this.text += writtenText(window, from, end);
      this.headUnits += end - from;
      from = end;
      if (this.headUnits < HEAD_SIZE && !window.isLast) return;
      const head = this.headUnits < HEAD_SIZE ? this.text : this.text.replace(/(?<=[\r\n])[^\r\n]*$/, '');
      this.state = this.isTable(this.plain(head)) ? 'table' : 'other';
    }
    if (this.state === 'other') return;
    this.text += writtenText(window, from, window.to);
    if (this.text.length > MAX_TABLE_MIB * 2 ** 20)
      throw new RefusalError(`a table of ranges can have at most ${MAX_TABLE_MIB} MiB; split it`);
    if (!window.isLast) return;
    const error = readEntries(this.plain(this.text), (written) => isJoined(written) && this.visit());
    if (error !== undefined)
      throw new RefusalError(`line ${error.line} of a table of ranges: ${error.message.replace(/^:\d+: /, '')}`);
  }

  private plain(text: string): string {
    return this.decodes ? refang(text) : text;
  }

  private isTable(head: string): boolean {
    const rows = likelyRows(head).map(cellsOf);
    if (rows.length === 0) return false;
    // A range with a dash or a word between its ends is the scan's to read.
    const isOfCells = ([first, last]: string[]): boolean =>
      rows.some((cells) => {
        const [start, end] = [cells.indexOf(first), cells.indexOf(last)];
        return start >= 0 && end >= 0 && !(end === start + 2 && extentAtStart(` ${cells[start + 1]} ${last}`));
      });
    let hasRanges = false;
    const error = readEntries(head, (written) => {
      hasRanges ||= isJoined(written) && isOfCells(written.split('-'));
    });
    if (hasRanges || error === undefined) return hasRanges;
    const ends = cellsOf(error.entry).join('-');
    if (error.reason.startsWith(MAY_BE_RANGE) && isEntry(ends) && hasNetworkEdges(entry))
      this.warn(`${error.entry} is taken for two addresses; if it is a range, name the columns start and end`);
    return false;
  }
}
