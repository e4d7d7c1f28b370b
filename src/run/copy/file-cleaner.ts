// What an archive's members need of the cleaner, which in turn hands each archive to them.

import type { Nesting } from '../../files/archives/members.js';
import type { Chunks, Contents } from '../../files/chunks.js';
import type { Input } from '../../files/walk.js';
import type { Format } from './format.js';
import type { Ledger } from './ledger.js';
import type { Secret } from './secrets.js';

export interface CleanOptions {
  readonly keepsBinary: boolean;
  readonly secrets: readonly Secret[];
  /** Set for the first of two readings, which makes no contents. */
  readonly gathers?: boolean;
}

/** Takes the new contents; and again, from the start, if the file turns out binary and is kept. */
export type Store = (chunks: Contents, becomesGzip: boolean) => Promise<void>;

export interface Source {
  readonly input: Input;
  /** Under `keepsBinary` it may be called twice. */
  chunks(): Chunks;
  /** Given for a regular file. */
  readonly fd?: number;
  readonly isOnlyWantedAsArchive?: boolean;
  /** Given where the copy has another format than the original. */
  readonly format?: Format;
}

export interface FileCleaner {
  readonly options: CleanOptions;
  readonly ledger: Ledger;
  /** The text is held as Latin-1, and stands for bytes of any encoding. */
  readonly redact: (text: string) => string;
  /** For the first reading. Each part of a path is redacted by itself. */
  gatherPath(path: string): void;
  /** Whether all these bytes of a file can go to `cleanText`. */
  isSmallText(bytes: Uint8Array): boolean;
  /** The one chunk is made when it is asked for, so that a file's name can get its numbers first. */
  cleanText(input: Input, text: Uint8Array, store: (chunks: Iterable<Uint8Array>) => unknown): Promise<true>;
  /** Returns whether the file is in the copy. */
  clean(source: Source, nesting: Nesting, store: Store): Promise<boolean>;
}
