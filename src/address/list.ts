// Splits a list into its entries.

import { latin1Text, utf8Text } from '#platform';
import { byteSet, COLON, CR, HASH, HYPHEN, isBlank, isLetter, isLineEnd, LF, SEMICOLON } from '../kernel/ascii.js';
import { quote } from './address.js';
import { SET_NAMES } from './classes.js';
import { readEntry } from './entry.js';

/** A bad entry of an address set. `file` and `line` are set where it comes from a list file. */
export class AddressListError extends Error {
  override readonly name: string = 'AddressListError';
  readonly entry: string;
  readonly reason: string;
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(entry: string, reason: string, file?: string, line?: number) {
    super(`${file === undefined ? '' : `${file}:${line}: `}bad entry ${quote(entry)}: ${reason}`);
    this.entry = entry;
    this.reason = reason;
    this.file = file;
    this.line = line;
  }
}

export interface ListOptions {
  /** The list's name, for errors. */
  file?: string;
  /** Refuse a CIDR with host bits set. By default they are cleared. */
  strict?: boolean;
}

/** Gets each entry's place in the list. `classNumber` is -1 where the entry is no class, and is in `entry`. */
export type EntryVisitor = (classNumber: number, start: number, end: number) => void;

/** Quotes are what a spreadsheet puts around a cell. */
const SEPARATOR_CHARACTERS = ' \t\r\n\f\v,"';
const SEPARATORS = byteSet(SEPARATOR_CHARACTERS);
const ENTRY_ENDS = byteSet(`${SEPARATOR_CHARACTERS}#;`);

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

/** Visits each entry of a list in UTF-8, or throws an `AddressListError` at the first bad one. */
export function readList(list: Uint8Array, { file, strict }: ListOptions, visit: EntryVisitor): void {
  let line = 1;
  let lineOfLastEntry = 0;
  const refusal = (start: number, end: number, reason: string): Error =>
    new AddressListError(utf8Text(list, start, end), reason, file, file === undefined ? undefined : line);

  for (let at = 0; at < list.length; ) {
    const byte = list[at];
    if (SEPARATORS[byte] === 1) {
      if (byte === CR || (byte === LF && (at === 0 || list[at - 1] !== CR))) line++;
      at++;
    } else if (byte === HASH || byte === SEMICOLON) {
      const start = skipBlanks(list, at + 1);
      // "a;b" was meant as two entries, and the second must not vanish in a comment.
      if (
        byte === SEMICOLON &&
        lineOfLastEntry === line &&
        readEntry(list, start, entryEnd(list, start)) === undefined
      ) {
        throw refusal(start, entryEnd(list, start), '";" starts a comment; separate entries with commas');
      }
      while (at < list.length && !isLineEnd(list[at])) at++;
    } else {
      const end = entryEnd(list, at);
      const reason = readEntry(list, at, end, strict);
      const classNumber = reason === undefined ? -1 : SET_NAMES.indexOf(latin1Text(list, at, end).toLowerCase());
      if (reason !== undefined && classNumber < 0) {
        const isName = isLetter(byte) && !list.subarray(at, end).includes(COLON);
        throw refusal(at, end, isName ? `no address, and no class (${SET_NAMES.join(', ')})` : reason);
      }
      visit(classNumber, at, end);
      lineOfLastEntry = line;
      at = end;
    }
  }
}
