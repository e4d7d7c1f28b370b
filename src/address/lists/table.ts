// Rows of cells: CSV, TSV, DShield, DAT, P2P, and addresses with a label after them.

import { utf8Bytes } from '#platform';
import { SET_NAMES } from '../classes.js';
import { entry, looksLikeRange } from '../entry.js';
import {
  ADDRESS_NAME,
  addField,
  addFields,
  END_NAME,
  entriesOf,
  isEntry,
  isNetworkOfLength,
  isOneAddress,
  LENGTH_NAME,
  linesOf,
  looksLikeEntry,
  netmaskLength,
  START_NAME,
  VERSION_NAME,
} from './fields.js';
import { readPlainList } from './plain.js';
import { ORIGIN, type Reading, refusal } from './reader.js';

/** A name may hold anything, so the range is taken from the end. */
const P2P_LINE = /^.*:\s*(\d+\.[\w.]+\s*-\s*[\w.]*)$/;
const DELIMITERS = ['\t', ',', '|', ';'];
/** As a spreadsheet saves one. */
const EMPTY_ROW = /^[\s,|;"]*$/;
/** How many first rows decide what the columns are. */
const SAMPLED_ROWS = 200;
const MAX_PREAMBLE = 20;

interface Row {
  readonly line: number;
  readonly written: string;
  readonly cells: string[];
}

function splitCells(written: string, delimiter: string | undefined): string[] {
  if (delimiter === undefined || !written.includes(delimiter)) {
    const words = written
      .replace(/\s*[#;].*/, '')
      .replace(/(?<=\w)\s+-\s+(?=[\da-f]*[.:])/gi, '-')
      .split(/[\s,"]+/);
    // In a sentence, such as that of an error page, an address is no entry.
    const first = words.findIndex((word) => entriesOf(word).length > 0);
    if (first < 0 || words.slice(0, first).some((word) => /^[a-z]/i.test(word))) return [written.replace(/^"|"$/g, '')];
    const label = words.findIndex((word, index) => index > first && entriesOf(word).length === 0);
    return label < 0 ? words : [...words.slice(0, label), words.slice(label).join(' ')];
  }
  const cells = written.includes('"')
    ? Array.from(
        (delimiter + written).matchAll(new RegExp(`[${delimiter}]( *"(?:[^"]|"")*" *|[^${delimiter}]*)`, 'g')),
        (match) => match[1],
      )
    : written.split(delimiter);
  return cells.map((cell) => cell.trim().replace(/^["']|["']$/g, ''));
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

const hasEntry = (cells: readonly string[]): boolean => cells.some((cell) => entriesOf(cell).length > 0);

/** The delimiter that gives the most rows with an entry in a cell of its own, if it gives more than blanks do. */
function delimiterOf(sample: readonly [number, string][]): string | undefined {
  const score = (delimiter: string): number =>
    sample.filter(
      ([, written]) =>
        written.includes(delimiter) &&
        splitCells(written, delimiter).some((cell) => isEntry(cell) || (looksLikeEntry(cell) && !cell.includes(' '))),
    ).length;
  // After an address alone, a semicolon starts a comment.
  const hasHeader = sample.some(
    ([, written]) => written.includes(';') && !hasEntry(splitCells(written, ';').slice(0, 1)),
  );
  const [best] = DELIMITERS.filter((delimiter) => delimiter !== ';' || hasHeader).sort((a, b) => score(b) - score(a));
  return score(best) > 0 ? best : undefined;
}

/** The column of the starts of ranges, whose ends are in the next; or -1. */
function startColumnOf(header: readonly string[], rows: readonly Row[]): number {
  const pairs = (column: number): Row[] =>
    rows.filter(
      ({ cells }) =>
        isOneAddress(cells[column]) &&
        isOneAddress(cells[column + 1]) &&
        netmaskLength(cells[column], cells[column + 1]) === undefined,
    );
  return (rows[0]?.cells ?? []).findIndex((_, column) => {
    if (2 * pairs(column).length < rows.length) return false;
    if (header.length > column + 1) return START_NAME.test(header[column]) && END_NAME.test(header[column + 1]);
    const likely = pairs(column).filter(({ cells }) => {
      const range = `${cells[column]}-${cells[column + 1]}`;
      return isNetworkOfLength(range, Number(cells[column + 2])) || (isEntry(range) && looksLikeRange(entry));
    });
    return 2 * likely.length >= rows.length;
  });
}

/** The number of letters to add, drop or change. */
function editDistance(first: string, second: string): number {
  let above = Array.from({ length: second.length + 1 }, (_, index) => index);
  for (const letter of first) {
    const row = [above[0] + 1];
    for (let index = 0; index < second.length; index++)
      row.push(Math.min(row[index] + 1, above[index + 1] + 1, above[index] + Number(letter !== second[index])));
    above = row;
  }
  return above[second.length];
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
  for (const [line, written] of linesOf(text)) addField(reading, line, P2P_LINE.exec(written)?.[1] ?? written);
}

/** Reads rows whose columns are known. */
function rowReader(header: readonly string[], sample: readonly Row[], reading: Reading): (row: Row) => void {
  const startColumn = startColumnOf(header, sample);
  const lengthColumn = header.findIndex(
    (name) =>
      /mask|prefix|cidr/i.test(name) &&
      LENGTH_NAME.test(name) &&
      sample.every(({ cells }) => /^\/?\d+$/.test(cells[header.indexOf(name)])),
  );
  const isSkipped = header.map((name) => VERSION_NAME.test(name));
  const holdsEntries = sample[0].cells.map(
    (_, column) => 2 * sample.filter(({ cells }) => isEntry(cells[column] ?? '')).length >= sample.length,
  );
  return ({ line, written, cells }) => {
    const fields = cells.flatMap((cell, column) => {
      if (isSkipped[column] || (startColumn >= 0 && column === startColumn + 1)) return [];
      if (column === startColumn)
        return [isEntry(cell) && !isOneAddress(cell) ? cell : `${cell}-${cells[column + 1] ?? ''}`];
      if (holdsEntries[column] && /^\d+\.[\d.]*$/.test(cell)) return [cell];
      // A remark may start with an address.
      return holdsEntries[column] || !cell.includes(' ') || cells.length === 1 ? entriesOf(cell) : [];
    });
    if (fields.length === 0) {
      const cell = cells[holdsEntries.indexOf(true)];
      if (cells.length > 1 && cell !== undefined) addField(reading, line, cell);
      readPlainList(utf8Bytes(written), reading, line);
    } else if (lengthColumn >= 0 && startColumn < 0 && isOneAddress(fields[0])) {
      addField(reading, line, fields[0], Number(cells[lengthColumn]?.replace('/', '')));
    } else {
      addFields(reading, line, fields);
    }
  };
}

/** Whether a line before the first entry is a title or a header, as against a damaged entry. */
function isPreamble({ written, cells }: Row): boolean {
  const isOneWord = cells.length === 1 && !written.includes(' ');
  return isOneWord
    ? /^sep=.$/.test(written) || (/^[a-z][\w -]*$/i.test(cells[0]) && ADDRESS_NAME.test(cells[0]))
    : !/^\W*\d+\.\d+\./.test(written);
}

/** Returns false, with nothing read, where the text is no table but a plain list with a fault. */
export function readTable(text: string, reading: Reading): boolean {
  const sample: [number, string][] = [];
  for (const record of recordsOf(text)) if (sample.push(record) === SAMPLED_ROWS) break;
  if (2 * sample.filter(([, written]) => P2P_LINE.test(written) && !isEntry(written)).length >= sample.length) {
    readP2p(text, reading);
    return true;
  }
  const delimiter = delimiterOf(sample);
  const rowOf = ([line, written]: [number, string]): Row => ({ line, written, cells: splitCells(written, delimiter) });
  const rows = sample.map(rowOf);
  const first = rows.findIndex(({ cells }) => hasEntry(cells));
  if (first < 0 || first > MAX_PREAMBLE || isPlainWithMisspelling(text)) return false;
  const isName = ({ written }: Row): boolean => ORIGIN.test(written) || SET_NAMES.includes(written.toLowerCase());
  const preamble = rows.slice(0, first).filter((row) => isPreamble(row) && !isName(row));
  const header = preamble.length > 0 ? preamble[preamble.length - 1] : undefined;
  const names = header?.cells.length === 1 && delimiter === undefined ? header.written.split(/[\s,]+/) : header?.cells;
  const read = rowReader(
    names ?? [],
    rows.slice(first).filter(({ cells }) => hasEntry(cells)),
    reading,
  );
  // Files that were joined repeat their headers.
  const titles = new Set(preamble.map(({ written }) => written));
  for (const record of recordsOf(text)) {
    if (titles.has(record[1])) continue;
    const comment = delimiter === ';' ? undefined : /^[^\s;]+\s*;\s*([^\s;]+)/.exec(record[1])?.[1];
    if (comment !== undefined && isEntry(comment))
      throw refusal(reading, record[0], comment, '";" starts a comment; separate entries with commas');
    read(rowOf(record));
  }
  return true;
}
