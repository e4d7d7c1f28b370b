// Rows of cells: CSV, TSV, DShield, DAT, P2P, and addresses with a label after them.

import { utf8Bytes } from '#platform';
import { SET_NAMES } from '../classes.js';
import { editDistance } from '../edit-distance.js';
import { entry, looksLikeRange } from '../entry.js';
import { ExtentGuard, MAY_BE_RANGE, statesLength } from './beside.js';
import {
  ADDRESS_NAME,
  addField,
  addFields,
  addWithLength,
  checkEnds,
  END_NAME,
  entriesAfterRemark,
  entriesOf,
  isEntry,
  isNetworkOfLength,
  isOneAddress,
  linesOf,
  looksLikeEntry,
  NETWORK_NAME,
  netmaskLength,
  PARTY_NAME,
  START_NAME,
  VERSION_NAME,
} from './fields.js';
import {
  entriesInside,
  INDICATOR_NAME,
  isOtherIndicator,
  mayHoldAddress,
  mayHoldIndicators,
  PORT_TYPE,
} from './indicators.js';
import { commentOf, labelAmong } from './labels.js';
import { readPlainList } from './plain.js';
import { MAX_NAME_LENGTH, ORIGIN, type Reading, refusal } from './reader.js';

/** A name may hold anything, so the range is taken from the end. */
const P2P_LINE = /^.*:\s*(\d+\.[\w.]+\s*-\s*[\w.]*)$/;
const DELIMITERS = ['\t', ',', '|', ';'];
/** As a spreadsheet saves one, or a rule under a header. */
const EMPTY_ROW = /^[\s,|;"]*$|^[\s|:+]*[=-]{3}[\s|:+=-]*$/;
const ONE_COLUMN =
  /^(?:ip(?:v[46])?s?|(?:ip[ _-]?)?(?:address(?:es)?|ranges?)|cidrs?|networks?|subnets?|(?:indicator|ioc|url)s?|value)$/i;
/** A cell that says what kind of indicator its row has. */
const ADDRESS_TYPE = /^(?:ip(?:v[46])?|cidr)(?:[ _:|-]?(?:addr(?:ess)?|src|dst|port))*$/i;
/** How many first rows decide what the columns are. */
const SAMPLED_ROWS = 200;
const MAX_PREAMBLE = 100;

interface Row {
  readonly line: number;
  readonly written: string;
  readonly cells: string[];
}

function splitCells(row: string, delimiter: string | undefined): string[] {
  // A spreadsheet that took a whole row for one cell has put it in quotes.
  const written = delimiter === '\t' ? row.replace(/^"([^"\t]*\t[^"]*)"$/, '$1') : row;
  if (delimiter === undefined || !written.includes(delimiter)) {
    const code = written.replace(/[#;].*/, '');
    const words = code
      .replace(/(?<=\w)\s+-\s+(?=[\da-f]*[.:])/gi, '-')
      .split(/[\s,"]+/)
      .filter(Boolean);
    const whole = written.replace(/^"|"$/g, '');
    if (/^[[(]/.test(whole) && isIndicator(whole)) return [whole];
    if (words.length > 0 && isIndicator(words[0])) return words;
    // In a sentence, such as that of an error page, an address is no entry.
    const first = words.findIndex((word) => entriesOf(word).length > 0);
    if (first < 0 || words.slice(0, first).some((word) => /^[a-z]/i.test(word))) return [whole];
    const label = words.findIndex((word, index) => index > first && entriesOf(word).length === 0);
    if (label < 0) return words;
    const leading = words.slice(0, label);
    return [...leading, words.slice(label).join(' '), ...entriesAfterRemark(code, leading)];
  }
  const cells = written.includes('"')
    ? Array.from(
        (delimiter + written).matchAll(new RegExp(`[${delimiter}]( *"(?:[^"]|"")*" *|[^${delimiter}]*)`, 'g')),
        (match) => match[1],
      )
    : written.split(delimiter);
  return cells.map((cell) => cell.trim().replace(/^["'`]|["'`]$/g, ''));
}

/** A quoted cell may hold line ends. */
function* recordsOf(text: string): Generator<[line: number, text: string]> {
  let open: [number, string] | undefined;
  for (const [line, written] of linesOf(text)) {
    const record: [number, string] = open ? [open[0], `${open[1]} ${written}`] : [line, written];
    const isOdd = written.split('"').length % 2 === 0;
    // A stray quote must not swallow the rows after it.
    if (open && written.split(/[\t,;|"]/).some(isEntry)) {
      yield open;
      [record[0], record[1], open] = [line, written, undefined];
    }
    open = (open ? !isOdd : isOdd && /[\t,;|]"[^"]*$/.test(written)) ? record : undefined;
    if (!open && !EMPTY_ROW.test(record[1])) yield record;
  }
  if (open) yield open;
}

const hasEntryInside = (cell: string): boolean => entriesInside(cell, true).length > 0;
const isIndicator = (cell: string): boolean => hasEntryInside(cell) || isOtherIndicator(cell);
const isEntries = (cell: string): boolean => isEntry(cell) || entriesOf(cell).length > 1 || hasEntryInside(cell);
const holdsEntry = (cell: string): boolean => entriesOf(cell).length > 0 || hasEntryInside(cell);
const hasEntry = (cells: readonly string[]): boolean => cells.some(holdsEntry);

/** Whether a row with no entry has an indicator of another kind, where others have their entry in `column`. */
function hasOtherIndicator({ written, cells }: Row, column: number): boolean {
  if (isOtherIndicator(cells[column] ?? '')) return true;
  if (cells[column] && !/^(?:-|n\/a|null|none)$/i.test(cells[column]))
    return !/[\s,;]/.test(written) && isOtherIndicator(written);
  return cells.some(isOtherIndicator);
}

/** The delimiter that gives the most rows with an entry in a cell of its own, if it gives more than blanks do. */
function delimiterOf(sample: readonly [number, string][]): string | undefined {
  const rowsWith = (delimiter: string): string[] =>
    sample.map(([, written]) => written).filter((written) => written.includes(delimiter));
  const countRows = (delimiter: string, isFit: (cell: string) => boolean): number =>
    rowsWith(delimiter).filter((written) => splitCells(written, delimiter).some(isFit)).length;
  const isMeant = (cell: string): boolean => isEntries(cell) || (looksLikeEntry(cell) && !cell.includes(' '));
  // After an address alone, a semicolon starts a comment.
  const hasHeader = sample.some(
    ([, written]) => written.includes(';') && !hasEntry(splitCells(written, ';').slice(0, 1)),
  );
  const [best] = DELIMITERS.filter((delimiter) => delimiter !== ';' || hasHeader)
    .filter((delimiter) => countRows(delimiter, isMeant) > 0)
    .sort((a, b) => countRows(b, isEntries) - countRows(a, isEntries) || rowsWith(b).length - rowsWith(a).length);
  return best;
}

/** The columns of the starts and of the ends of ranges, if there are such. */
function rangeColumnsOf(header: readonly string[], rows: readonly Row[], reading: Reading): number[] {
  const columns = rows[0].cells.flatMap((_, column) =>
    2 * rows.filter(({ cells }) => isOneAddress(cells[column])).length >= rows.length ? [column] : [],
  );
  const start = columns.find((column) => START_NAME.test(header[column] ?? ''));
  const end = columns.find((column) => column !== start && END_NAME.test(header[column] ?? ''));
  if (start !== undefined && end !== undefined) return [start, end];
  const hasLengthColumn = header.some((name) => statesLength(name, '24'));
  for (const [index, last] of columns.slice(1).entries()) {
    const first = columns[index];
    if (PARTY_NAME.test(header[last] ?? '')) continue;
    const likely = rows.filter(({ cells }) => {
      const range = `${cells[first]}-${cells[last]}`;
      if (netmaskLength(cells[first], cells[last]) !== undefined) return false;
      return isNetworkOfLength(range, Number(cells[last + 1])) || (isEntry(range) && looksLikeRange(entry));
    });
    if (2 * likely.length < rows.length) continue;
    if (header.length <= last && last === first + 1) return [first, last];
    const [{ line, cells }] = likely;
    if (!hasLengthColumn)
      throw refusal(
        reading,
        line,
        `${cells[first]} ${cells[last]}`,
        `${MAY_BE_RANGE}, or name the columns start and end`,
      );
  }
  return [];
}

const isNearClass = (word: string): boolean =>
  /^[a-z_-]{4,16}$/i.test(word) && SET_NAMES.some((name) => editDistance(word.toLowerCase(), name) <= 2);

/** Whether the words beside the entries are classes, one of them misspelt. Labels would not all be that. */
function isPlainWithMisspelling(text: string): boolean {
  for (const [, written] of linesOf(text)) {
    const words = written.replace(/[#;].*/, '').split(/[\s,"]+/);
    if (!words.every((word) => /^-?$/.test(word) || isEntry(word) || isNearClass(word))) return false;
  }
  return true;
}

function readP2p(text: string, reading: Reading): void {
  for (const [line, written] of linesOf(text)) {
    reading.sink.label?.(written.slice(0, Math.max(0, written.lastIndexOf(':'))));
    addField(reading, line, P2P_LINE.exec(written)?.[1] ?? written);
  }
}

/** Reads rows whose columns are known. */
function rowReader(
  header: readonly string[],
  sample: readonly Row[],
  reading: Reading,
  guard: ExtentGuard,
): (row: Row) => void {
  const [startColumn = -1, endColumn = -1] = rangeColumnsOf(header, sample, reading);
  const isSkipped = header.map((name) => VERSION_NAME.test(name));
  const holdsEntries = sample[0].cells.map(
    (_, column) => 2 * sample.filter(({ cells }) => isEntries(cells[column] ?? '')).length >= sample.length,
  );
  const entryColumn = holdsEntries.indexOf(true);
  const takesAnyKind = INDICATOR_NAME.test(header[entryColumn] ?? '');
  const readWithoutEntry = (row: Row): void => {
    const cell = row.cells[entryColumn];
    const isOfOtherType =
      takesAnyKind &&
      row.cells.length > 1 &&
      row.cells.length >= header.length &&
      /[a-z]/i.test(cell) &&
      !mayHoldAddress(cell);
    const isOther = isOfOtherType || hasOtherIndicator(row, entryColumn);
    if (isOther && !row.cells.some((text) => ADDRESS_TYPE.test(text))) reading.sink.passOver?.(1);
    else {
      if (row.cells.length > 1 && cell !== undefined) addField(reading, row.line, cell);
      readPlainList(utf8Bytes(row.written), reading, row.line);
    }
  };
  return (row) => {
    const { line, cells } = row;
    reading.sink.label?.(
      labelAmong(cells.map((text, column) => ({ text, name: header[column] }))) ?? commentOf(row.written),
    );
    const hasPort = cells.some((cell) => PORT_TYPE.test(cell));
    const insideByColumn = cells.map((cell) => entriesInside(cell, hasPort));
    const lengthColumn = cells.findIndex((cell, column) => statesLength(header[column] ?? '', cell));
    const fieldsByColumn = cells.map((cell, column) => {
      if (isSkipped[column] || column === endColumn || column === lengthColumn || insideByColumn[column].length > 0)
        return [];
      if (column === startColumn)
        return [isEntry(cell) && !isOneAddress(cell) ? cell : `${cell}-${cells[endColumn] ?? ''}`];
      if (holdsEntries[column] && /^\d+\.[\d.]*$/.test(cell)) return [cell];
      // A remark may start with an address, but only a header can tell that a cell is one.
      const isRemark = !holdsEntries[column] && cell.includes(' ') && column < header.length && cells.length > 1;
      return isRemark && !ADDRESS_NAME.test(header[column]) ? [] : entriesOf(cell);
    });
    const fields = fieldsByColumn.flat();
    // With no header, a URL after an entry is its label.
    const inside = insideByColumn.flatMap((entries, column) =>
      entries.length > 0 &&
      (column < header.length ? mayHoldIndicators(header[column]) : fields.length === 0 || column === 0)
        ? entries
        : [],
    );
    for (const field of inside) addField(reading, line, field);
    if (fields.length === 0) {
      if (inside.length === 0) readWithoutEntry(row);
      return;
    }
    const singles = cells.flatMap((_, column) => (isOneAddress(fieldsByColumn[column][0]) ? [column] : []));
    const place = singles.find((column) => NETWORK_NAME.test(header[column] ?? '')) ?? singles[0];
    const address = fieldsByColumn[place]?.[0];
    const index = fields.indexOf(address);
    if (address !== undefined && lengthColumn >= 0) {
      addWithLength(reading, line, address, cells[lengthColumn]);
      fields.splice(index, 1);
    } else if (address !== undefined && netmaskLength(address, fields[index + 1]) === undefined) {
      const isParty = singles.some((column) => PARTY_NAME.test(header[column] ?? ''));
      if (fields.length === 2 && !isParty) checkEnds(reading, line, fields[0], fields[1]);
      guard.see(
        line,
        address,
        cells.map((text, column) => ({ text, name: header[column] })),
        place,
      );
    }
    addFields(reading, line, fields);
  };
}

/** Whether a line before the first entry is a title or a header, as against a damaged entry. */
function isPreamble({ written, cells }: Row): boolean {
  const isOneWord = cells.length === 1 && !written.includes(' ');
  return isOneWord
    ? /^sep=.$/.test(written) || (/^[a-z][\w -]*$/i.test(cells[0]) && ADDRESS_NAME.test(cells[0]))
    : !/^\W*\d+\.\d+\.|\d\.\d+\.\d+\.\d|[\da-f]::/i.test(written);
}

/** The first rows, and later ones with an address where those are mostly of other indicators. */
function sampleOf(text: string): [number, string][] {
  const sample: [number, string][] = [];
  let withAddress = 0;
  for (const record of recordsOf(text)) {
    const hasAddress = mayHoldAddress(record[1]);
    if (hasAddress) withAddress++;
    if (hasAddress || sample.length < SAMPLED_ROWS) sample.push(record);
    if (sample.length >= SAMPLED_ROWS && 2 * withAddress >= SAMPLED_ROWS) break;
  }
  return sample;
}

/** The index of the first row with such a cell, or of the first of the rows of other indicators right above it; or -1. */
function firstDataRow(rows: readonly Row[], isData: (cell: string) => boolean): number {
  let first = rows.findIndex(({ cells }) => cells.some(isData));
  if (first < 0) return -1;
  const { cells: data } = rows[first];
  const column = data.findIndex(isData);
  const named = rows
    .slice(0, first)
    .findLastIndex(({ cells }) => cells.length >= data.length && INDICATOR_NAME.test(cells[column]));
  if (named >= 0 && data.length > 1) return named + 1;
  while (first > 0 && hasOtherIndicator(rows[first - 1], column)) first--;
  return first;
}

/** The index of a header that names each cell of the row after it, with no row of entries above it; or -1. */
function headerIndexOf(rows: readonly Row[]): number {
  const index = firstDataRow(rows, isEntries) - 1;
  if (index < 0) return -1;
  const { cells, written } = rows[index];
  const names = cells.length === 1 && rows[index + 1].cells.length > 1 ? written.split(/\s+/) : cells;
  const isHeader =
    names.length > 1 && cells.length > 1
      ? names.length >= rows[index + 1].cells.length && !/\d\.\d/.test(written)
      : ONE_COLUMN.test(names[0]) || ONE_COLUMN.test(cells[0]);
  return isHeader ? index : -1;
}

/** Whether the text is a table with something above its header, which is then a title whatever it says. */
export function hasTitle(text: string): boolean {
  const sample = sampleOf(text);
  const delimiter = delimiterOf(sample);
  return headerIndexOf(sample.map(([line, written]) => ({ line, written, cells: splitCells(written, delimiter) }))) > 0;
}

/** Returns false, with nothing read, where the text is no table but a plain list with a fault. */
export function readTable(text: string, reading: Reading): boolean {
  const sample = sampleOf(text);
  if (2 * sample.filter(([, written]) => P2P_LINE.test(written) && !isEntry(written)).length >= sample.length) {
    readP2p(text, reading);
    return true;
  }
  const delimiter = delimiterOf(sample);
  const rowOf = ([line, written]: [number, string]): Row => ({ line, written, cells: splitCells(written, delimiter) });
  const rows = sample.map(rowOf);
  const headerIndex = headerIndexOf(rows);
  const first = headerIndex >= 0 ? headerIndex + 1 : firstDataRow(rows, holdsEntry);
  if (first < 0 || first > MAX_PREAMBLE || isPlainWithMisspelling(text)) return false;
  const isName = ({ written }: Row): boolean => ORIGIN.test(written) || SET_NAMES.includes(written.toLowerCase());
  const preamble = rows.slice(0, first).filter((row) => (headerIndex >= 0 || isPreamble(row)) && !isName(row));
  const header = preamble.length > 0 ? preamble[preamble.length - 1] : undefined;
  const names = header?.cells.length === 1 && delimiter === undefined ? header.written.split(/[\s,]+/) : header?.cells;
  const guard = new ExtentGuard(reading);
  const read = rowReader(
    (names ?? []).map((name) => name.slice(0, MAX_NAME_LENGTH)),
    rows.slice(first).filter(({ cells }) => hasEntry(cells)),
    reading,
    guard,
  );
  // Files that were joined repeat their headers.
  const titles = new Set(preamble.map(({ written }) => written));
  for (const record of recordsOf(text)) {
    if (titles.has(record[1])) continue;
    const comment = delimiter === ';' ? undefined : /^[^\s;]+\s*;\s*([^\s;]+)/.exec(record[1])?.[1];
    if (comment !== undefined && isEntry(comment))
      throw refusal(reading, record[0], comment, '";" starts a comment; separate entries with commas');
    let row = rowOf(record);
    // Where blanks part named columns, the words of a label are cells.
    if (delimiter === undefined && names?.length === row.cells.join(' ').split(' ').length)
      row = { ...row, cells: row.cells.join(' ').split(' ') };
    read(row);
    if (comment !== undefined && row.cells.length === 1)
      guard.see(
        row.line,
        row.cells[0],
        row.written.split(';').map((cell) => ({ text: cell.trim() })),
        0,
      );
  }
  guard.end();
  return true;
}
