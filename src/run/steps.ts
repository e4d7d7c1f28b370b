// What a reader tells of its inputs, and what takes it in. Steps are plain data, so that they can come from any thread.

import type { Encoding } from '../core/bytes/encoding.js';
import type { FieldNotes } from '../core/fields/names.js';
import type { Input } from '../files/walk.js';
import type { Piece } from './read/part.js';

/** A text or an archive that begins. */
export interface Header {
  readonly input: Input;
  /** The compression that was taken off, outermost first. */
  readonly layers: readonly string[];
  /** `tar` or `zip`. Its members follow, before its own end. */
  readonly archive?: string;
  /** Given where the bytes that follow are the file as stored, since it is no text: the reason. */
  readonly keptFor?: string;
}

export interface Ending {
  /** If not, it had a failure, and what was written of it is of no use in a file. */
  readonly isWhole: boolean;
  readonly found: number;
  readonly isBinary?: boolean;
  /** The text's encoding, if its last line has no line end. */
  readonly unendedIn?: Encoding;
}

export interface Failure {
  readonly input: Input;
  /** Its message names the input. */
  readonly error: Error;
  /** Whether every other file would fail too. */
  readonly isFatal?: boolean;
  /** Given where the input is sound, but is no text or holds a secret: the reason to leave it out of a copy. */
  readonly unfitFor?: string;
}

/** `begin`, `end` and `other` come only where texts are checked. */
export type Step<Result> =
  | { readonly type: 'begin'; readonly header: Header }
  | { readonly type: 'end'; readonly ending: Ending }
  /** A folder, a link, a device or an archive's comment. */
  | { readonly type: 'other'; readonly input: Input }
  | { readonly type: 'failure'; readonly failure: Failure }
  | { readonly type: 'warning'; readonly message: string; readonly topic?: string }
  | { readonly type: 'fields'; readonly notes: FieldNotes }
  /** So many more lines were left out for having no time. */
  | { readonly type: 'untimed'; readonly lines: number }
  | { readonly type: 'result'; readonly result: Result };

export interface Totals {
  files: number;
  /** As read, before decompression. */
  bytes: number;
  found: number;
  failures: number;
}

export const emptyTotals = (): Totals => ({ files: 0, bytes: 0, found: 0, failures: 0 });

/** All that a reader has made between two pauses. */
export interface Batch<Result> {
  /** Valid until the reader goes on. */
  readonly output: Uint8Array;
  /** Each with the length of the output before it. */
  readonly steps: readonly (readonly [at: number, step: Step<Result>])[];
  readonly totals: Totals;
  /** Given where all of it is about a piece of a file. */
  readonly piece?: Piece;
}

type Done = void | Promise<void>;

/** Where a run's output goes. It lives on the main thread, and gets everything in the order of the inputs. */
export interface Target {
  /** Whether there is no use in going on. */
  readonly isStopped?: boolean;
  begin?(header: Header): Done;
  /** It keeps no hold on the bytes. */
  write(bytes: Uint8Array): Done;
  end?(ending: Ending): Done;
  addOther?(input: Input): Done;
  fail(failure: Failure): void;
  warn(message: string): void;
  /** Is called before the run may have to wait for input. */
  flush?(): void;
}

/** The first of some names, and how many more there are. */
export const andOthers = ([first, ...others]: readonly string[]): string =>
  others.length > 0 ? `${first} and ${others.length} more` : first;
