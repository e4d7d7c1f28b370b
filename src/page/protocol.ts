// What the page asks of its worker, and the plain data that comes back. Offsets count bytes of the unpacked text.

import type { AddressClass } from '../core/address/classes.js';
import type { Encoding } from '../core/bytes/encoding.js';
import type { Choices } from './choices.js';

/** The most text that the page takes, after unpacking. */
export const MAX_GIBIBYTES = 1;
/** The viewer gets rows in blocks of so many. A row is a line, or a part of a long one. */
export const BLOCK_ROWS = 64;

/** The first two are hidden. `kept` is spared by a set, or by the replacement, as a netmask is. */
export type Verdict = 'sure' | 'doubtful' | 'look-alike' | 'kept';
export const isHidden = (verdict: Verdict): boolean => verdict === 'sure' || verdict === 'doubtful';

/** A match, or the union of some that overlap. */
export interface Mark {
  readonly start: number;
  readonly end: number;
  readonly verdict: Verdict;
}

/** A mark, and the number of a row that holds it. */
export interface Place {
  readonly mark: Mark;
  readonly row: number;
}

export interface Piece {
  readonly text: string;
  /** What the clean text has in its place, where that differs. */
  readonly clean?: string;
  readonly mark?: Mark;
}

export interface Row {
  readonly start: number;
  /** Absent where the row goes on with the line before it. */
  readonly line?: number;
  readonly pieces: readonly Piece[];
}

export type Counts<Key = string> = readonly (readonly [key: Key, count: number])[];

export interface Survey {
  readonly size: number;
  readonly encoding: Encoding;
  readonly rows: number;
  readonly verdicts: Readonly<Record<Verdict, number>>;
  /** These three count IPv4 and IPv6 addresses, in any spelling. */
  readonly distinct: number;
  readonly top: Counts;
  readonly classes: Counts<AddressClass>;
}

/** What to jump to. With nothing given, it is any match that the sets do not spare. */
export interface Target {
  readonly verdict?: Verdict;
  readonly set?: string;
}

export interface Inspection {
  readonly kind: string;
  readonly canonical: string;
  readonly facts: readonly (readonly [name: string, value: string])[];
  readonly grounds: readonly string[];
  /** The values to put in a set to overrule the verdict. There are none where no set can. */
  readonly values: readonly string[];
}

export type Format = 'text' | 'csv' | 'jsonl';

/** A file, or pasted text under a name that is made up for it. */
export interface Input {
  readonly id: number;
  readonly content: Blob;
  readonly name: string;
  readonly isPasted: boolean;
}

export interface Opening {
  /** Why the page does not take the input. */
  readonly refusal?: string;
  /** That of a clean copy of a refused input, if the command can make one. */
  readonly extension?: string;
}

export interface Requests {
  open(input: Input): Opening;
  /** Cleans the inputs `ids` together, and closes all others. The requests below are answered by the latest survey. */
  survey(ids: readonly number[], shownId: number, choices: Choices): Survey;
  block(number: number): readonly Row[];
  /** The nearest match from `offset` on, or before it. The search goes on at the other end. */
  locate(target: Target, offset: number, isBackward: boolean): Place | undefined;
  inspect(mark: Mark): Inspection;
  /** The clean text is that of all inputs, and the addresses are those of the one that is shown. */
  save(format: Format): { readonly content: Blob; readonly name: string };
  cleanText(): string;
}

export type ToWorker =
  | { readonly id: number; readonly request: keyof Requests; readonly args: readonly unknown[] }
  | { readonly id: number; readonly request: 'cancel' };

export type FromWorker =
  | { readonly id: number; readonly progress: number }
  | { readonly id: number; readonly error: string }
  | { readonly id: number; readonly result: unknown };
