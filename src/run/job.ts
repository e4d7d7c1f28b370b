import type { ByteBuffer } from '../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../core/scan/options.js';
import type { Input } from '../files/walk.js';
import type { Pause, SinkOpener } from './feed/feed.js';
import type { FeedOptions } from './feed/input.js';

/** What a command does with its inputs. Each thread has its own. */
export interface Job {
  readonly plan: ScanPlan;
  /** Whether its output must show no address, nor part of one. */
  readonly hides?: boolean;
  /** The output so far. Whoever runs the job empties it. */
  readonly out: ByteBuffer;
  /** Matches, or selected lines, so far. */
  found: number;
  /** Whether the other inputs can make no difference. */
  isDone?: boolean;
  readonly open: SinkOpener;
  /** Whether an input that cannot be read is passed over in silence. */
  readonly ignoresFaults?: boolean;
  /** Is told of each input that is read member by member. */
  takeArchive?(input: Input): void;
  /** Given where the job reads each input by itself, in the place of `feedInput`. */
  feed?(input: Input, options: FeedOptions): AsyncIterable<Pause>;
  /** Is shown each part of the output just before it is written, when no other thread writes. Returns what to write. */
  trim?(bytes: Uint8Array): Uint8Array;
  /** On a worker: takes the output in the place of standard output. */
  write?(bytes: Uint8Array): void;
  /** On a worker: gives up what was gathered, if it is much or `isLast`. The main thread's job will `absorb` it. */
  drain?(isLast: boolean): unknown;
  absorb?(data: unknown): void;
}

export interface Totals {
  files: number;
  /** As read, before decompression. */
  bytes: number;
  found: number;
  failures: number;
}

export const emptyTotals = (): Totals => ({ files: 0, bytes: 0, found: 0, failures: 0 });

export const addTotals = (a: Totals, b: Totals): Totals => ({
  files: a.files + b.files,
  bytes: a.bytes + b.bytes,
  found: a.found + b.found,
  failures: a.failures + b.failures,
});

/** Where a run's results go. */
export interface Reporter {
  write(bytes: Uint8Array): void;
  warn(message: string): void;
  progress?(bytes: number): void;
}

/** The first of some names, and how many more there are. */
export const andOthers = ([first, ...others]: readonly string[]): string =>
  others.length > 0 ? `${first} and ${others.length} more` : first;
