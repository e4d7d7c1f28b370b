// A plain list: nothing but entries and comments.

import { latin1Text, utf8Text } from '#platform';
import { byteSet, COLON, CR, HASH, HYPHEN, isBlank, isLetter, isLineEnd, LF, SEMICOLON } from '../../kernel/ascii.js';
import { IPV4_WORD } from '../../kernel/rows.js';
import { SET_NAMES } from '../classes.js';
import { ENTRY_FAMILY, entry, isEntryOneAddress, readEntry, widenEntry } from '../entry.js';
import { lengthOfLikelyNetmask } from '../prefix.js';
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

/** Looks for a netmask after the address that is in `entry` and ends at `end`. Gives its prefix length and its end. */
function netmaskAfter(list: Uint8Array, end: number): [length: number, end: number] | undefined {
  let start = end;
  while (GAPS[list[start]] === 1) start++;
  if (latin1Text(list, start, start + 4) !== '255.' || entry[ENTRY_FAMILY] !== 4 || !isEntryOneAddress())
    return undefined;
  const address = entry.slice();
  const maskEnd = entryEnd(list, start);
  const isAddress = readEntry(list, start, maskEnd) === undefined && isEntryOneAddress();
  const length = isAddress ? lengthOfLikelyNetmask(entry[IPV4_WORD]) : -1;
  entry.set(address);
  // Lists of bogons have the broadcast address, and lists of netmasks have nothing else.
  const isBroadcast = length === 32 && (address[IPV4_WORD] === 0 || skipBlanks(list, end) < start);
  return length < 0 || isBroadcast || lengthOfLikelyNetmask(address[IPV4_WORD]) >= 0 ? undefined : [length, maskEnd];
}

/** Gives each entry of a list in UTF-8 to the sink, or throws an `AddressListError` at the first bad one. */
export function readPlainList(list: Uint8Array, reading: Reading, firstLine = 1): void {
  const { sink, strict, isFile } = reading;
  let line = firstLine;
  let [lineOfEntry, lineOfRange, lineOfOrigin] = [0, 0, 0];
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
    if (!SET_NAMES.includes(name))
      return isLetter(list[start]) && !list.subarray(start, end).includes(COLON) ? NO_NAME : reasonAsRange;
    sink.className(SET_NAMES.indexOf(name));
    return undefined;
  };

  for (let at = 0; at < list.length; ) {
    const byte = list[at];
    if (SEPARATORS[byte] === 1) {
      if (byte === CR || (byte === LF && (at === 0 || list[at - 1] !== CR))) line++;
      at++;
    } else if (byte === HASH || byte === SEMICOLON) {
      const start = skipBlanks(list, at + 1);
      // "a;b" was meant as two entries, and the second must not vanish in a comment.
      if (byte === SEMICOLON && lineOfEntry === line && readEntry(list, start, entryEnd(list, start)) === undefined)
        check(start, entryEnd(list, start), '";" starts a comment; separate entries with commas');
      while (at < list.length && !isLineEnd(list[at])) at++;
    } else {
      let end = entryEnd(list, at);
      const reason = readEntry(list, at, end, strict);
      if (reason === undefined) {
        const netmask = isFile && end < list.length && GAPS[list[end]] === 1 ? netmaskAfter(list, end) : undefined;
        if (netmask) {
          end = netmask[1];
          check(at, end, widenEntry(netmask[0], strict));
        }
        sink.range(list, at, end);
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
}
