// What the readers of all shapes of list share.

import { CODES } from '../../errors.js';
import { quote } from '../address.js';

/** A bad entry of an address set. `file` and `line` are set where it comes from a list file. */
export class AddressListError extends Error {
  override readonly name: string = 'AddressListError';
  readonly code: string = CODES.badList;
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

export interface ListSink {
  /** Takes the range that is in `entry`. It is written in [start, end) of the bytes, or as the string. */
  range(written: Uint8Array | string, start: number, end: number): void;
  /** Takes what the list says of the ranges that follow, or an empty text. */
  label?(text: string): void;
  /** Takes a number of `SET_NAMES`. */
  className(classNumber: number): void;
  /** Takes a country or an AS, in upper case. Returns the reason if it cannot. */
  origin(name: string): string | undefined;
  /** Takes the number of indicators that are no addresses, which a feed has beside its entries. */
  passOver?(count: number): void;
  /** Forgets what it was given. */
  restart(): void;
}

export interface Reading extends ListOptions {
  readonly sink: ListSink;
  /** Whether it is a file's text, as against entries that were typed as an argument. */
  readonly isFile: boolean;
}

export const refusal = ({ file }: ListOptions, line: number, text: string, reason: string): AddressListError =>
  new AddressListError(text, reason, file, file === undefined ? undefined : line);

/** The name of a column or key is judged again for each of its values, so no more of it than this is read. */
export const MAX_NAME_LENGTH = 100;

export const ORIGIN = /^(?:country:[a-z]{2}|as\d{1,10})$/i;
