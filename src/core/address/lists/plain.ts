// A plain list: nothing but entries and comments.

import { latin1Text, utf8Text } from '#platform';
import { copyValue } from '../../../kernel/address/value.js';
import {
  byteSet,
  COLON,
  CR,
  HASH,
  HYPHEN,
  isBlank,
  isDigit,
  isLetter,
  isLineEnd,
  LF,
  SEMICOLON,
  ZERO,
} from '../../../kernel/ascii.js';
import { IPV4_WORD } from '../../../kernel/rows.js';
import { SET_NAMES } from '../classes.js';
import { ENTRY_FAMILY, entry, isEntryOneAddress, LAST_VALUE, looksLikeRange, readEntry, widenEntry } from '../entry.js';
import {
  ExtentGuard,
  hasNetworkEdges,
  isLikeNetwork,
  MAY_BE_RANGE,
  maskLengthOf,
  NO_MASK,
  WHOSE_MASK,
} from './beside.js';
import { ORIGIN, type Reading, refusal } from './reader.js';

/** Quotes are what a spreadsheet puts around a cell. */
const GAPS = byteSet(' \t,"');
const SEPARATORS = byteSet(' \t\r\n\f\v,"');
const ENTRY_ENDS = byteSet(' \t\r\n\f\v,"#;');
const NO_NAME = `no address, and no class (${SET_NAMES.join(', ')})`;

function skipBlanks(list: Uint8Array, start: number): number {
  let at = start;
  while (at < list.length && isBlank(list[at])) at++;
  return at;
}

/** The hyphen of a range may have blanks around it. */
function entryEnd(list: Uint8Array, start: number): number {
  for (let end = start; ; ) {
    while (end < list.length && ENTRY_ENDS[list[end]] === 0) end++;
    const next = skipBlanks(list, end);
    if (next === end || next === list.length || (list[next] !== HYPHEN && list[end - 1] !== HYPHEN)) return end;
    end = next;
  }
}

function skipGaps(list: Uint8Array, start: number): number {
  let at = start;
  while (at < list.length && GAPS[list[at]] === 1) at++;
  return at;
}

/** How a mask starts: `0.`, a number that a mask's first octet can be, or `ffff:`. */
function mayStartMask(list: Uint8Array, start: number): boolean {
  let octet = 0;
  for (let at = start; at < start + 3 && isDigit(list[at]); at++) octet = octet * 10 + list[at] - ZERO;
  return (octet & (octet + 1)) === 0 || ((256 - octet) & (255 - octet)) === 0;
}

/** The address that was read before the one in `entry`. */
const previous = new Int32Array(entry.length);

/** Looks for a mask after the address that is in `entry` and ends at `end`. Gives its prefix length and its end. */
function maskAfter(list: Uint8Array, end: number): [length: number, end: number] | undefined {
  const start = skipGaps(list, end);
  if (start === list.length || ENTRY_ENDS[list[start]] === 1 || !mayStartMask(list, start)) return undefined;
  previous.set(entry);
  const maskEnd = entryEnd(list, start);
  const length = readEntry(list, start, maskEnd) === undefined ? maskLengthOf(previous) : undefined;
  entry.set(previous);
  // After a comma, this is the broadcast address.
  return length === undefined || (length === 32 && skipBlanks(list, end) < start) ? undefined : [length, maskEnd];
}

/** Where the address in `entry` and one more are all that a line has: the range between them, and the end of its text. */
function pairAfter(list: Uint8Array, end: number): [range: Int32Array, end: number] | undefined {
  const start = skipGaps(list, end);
  const lastEnd = entryEnd(list, start);
  const next = skipGaps(list, lastEnd);
  if (lastEnd === start || (next < list.length && ENTRY_ENDS[list[next]] === 0)) return undefined;
  const range = entry.slice();
  previous.set(entry);
  const isPair =
    readEntry(list, start, lastEnd) === undefined && isEntryOneAddress() && entry[ENTRY_FAMILY] === range[ENTRY_FAMILY];
  copyValue(entry, 0, range, LAST_VALUE);
  entry.set(previous);
  return isPair ? [range, lastEnd] : undefined;
}

function commentAfter(list: Uint8Array, entryEnd: number): string {
  let start = entryEnd;
  while (start < list.length && !isLineEnd(list[start]) && list[start] !== HASH && list[start] !== SEMICOLON) start++;
  let end = start;
  while (end < list.length && !isLineEnd(list[end])) end++;
  return start === end ? '' : utf8Text(list, start, end);
}

/** Gives each entry of a list in UTF-8 to the sink, or throws an `AddressListError` at the first bad one. */
export function readPlainList(list: Uint8Array, reading: Reading, firstLine = 1): void {
  const { sink, strict, isFile } = reading;
  let line = firstLine;
  let [lineOfEntry, lineOfRange, lineOfOrigin] = [0, 0, 0];
  const guard = new ExtentGuard(reading);
  let [rangeStart, rangeEnd, rangeCount, likelyRanges] = [0, 0, 0, 0];
  let firstPair: [line: number, text: string] | undefined;
  const check = (start: number, end: number, reason: string | undefined): void => {
    if (reason !== undefined) throw refusal(reading, line, utf8Text(list, start, end), reason);
  };
  const readName = (start: number, end: number, reasonAsRange: string): string | undefined => {
    const name = latin1Text(list, start, end).toLowerCase();
    if (ORIGIN.test(name)) {
      lineOfOrigin = line;
      return sink.origin(name.toUpperCase());
    }
    if (name.startsWith('country:')) return 'a country is given by its two-letter code';
    if (name === 'netmask' && lineOfRange === line && isDigit(list[skipGaps(list, end)]))
      return 'between an address and a mask, this is no class';
    if (!SET_NAMES.includes(name))
      return isLetter(list[start]) && !list.subarray(start, end).includes(COLON) ? NO_NAME : reasonAsRange;
    sink.className(SET_NAMES.indexOf(name));
    return undefined;
  };
  const checkPair = (start: number, firstEnd: number): void => {
    const [range, end] = pairAfter(list, firstEnd) ?? [];
    if (range === undefined || end === undefined) return;
    if (hasNetworkEdges(range)) check(start, end, MAY_BE_RANGE);
    if (!looksLikeRange(range) || ((range[LAST_VALUE + IPV4_WORD] - range[IPV4_WORD]) | 0) === 1) return;
    likelyRanges++;
    firstPair ??= [line, utf8Text(list, start, end)];
  };

  for (let at = 0; at < list.length; ) {
    const byte = list[at];
    if (SEPARATORS[byte] === 1) {
      if (byte === CR || (byte === LF && (at === 0 || list[at - 1] !== CR))) line++;
      at++;
    } else if (byte === HASH || byte === SEMICOLON) {
      const start = skipBlanks(list, at + 1);
      const mayHaveCells = isFile && byte === SEMICOLON && lineOfRange === line && isEntryOneAddress();
      // "a;b" was meant as two entries, and the second must not vanish in a comment.
      if (byte === SEMICOLON && lineOfEntry === line && readEntry(list, start, entryEnd(list, start)) === undefined)
        check(start, entryEnd(list, start), '";" starts a comment; separate entries with commas');
      while (at < list.length && !isLineEnd(list[at])) at++;
      if (mayHaveCells) {
        const cells = utf8Text(list, rangeStart, at)
          .split(';')
          .map((cell) => ({ text: cell.replaceAll('"', '').trim() }));
        guard.see(line, cells[0].text, cells, 0);
      }
    } else {
      let end = entryEnd(list, at);
      const reason = readEntry(list, at, end, strict);
      if (reason === undefined) {
        if (isFile && end < list.length && GAPS[list[end]] === 1 && isEntryOneAddress()) {
          const mask = maskAfter(list, end);
          if (mask) {
            end = mask[1];
            if (lineOfRange === line && isLikeNetwork(latin1Text(list, rangeStart, rangeEnd)))
              check(rangeStart, end, WHOSE_MASK);
            check(at, end, Number.isNaN(mask[0]) ? NO_MASK : widenEntry(mask[0], strict));
          } else if (lineOfEntry !== line) checkPair(at, end);
        }
        if (lineOfRange !== line) sink.label?.(commentAfter(list, end));
        sink.range(list, at, end);
        rangeStart = at;
        rangeEnd = end;
        rangeCount++;
        lineOfRange = line;
      } else {
        check(at, end, readName(at, end, reason));
      }
      if (isFile && lineOfOrigin === line && lineOfRange === line)
        check(at, end, 'a country or an AS beside an address is its label');
      lineOfEntry = line;
      at = end;
    }
  }
  guard.end();
  // Two columns, and in every row the second is a little above the first.
  if (firstPair && likelyRanges > 1 && 2 * likelyRanges === rangeCount)
    throw refusal(reading, ...firstPair, MAY_BE_RANGE);
}
