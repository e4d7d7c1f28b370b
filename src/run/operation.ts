import type { ByteBuffer } from '../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../core/scan/options.js';
import type { ChunkSink, Placement } from '../core/scan/window.js';
import type { Input } from '../files/walk.js';

/** Where an operation lets its inputs be divided among threads. `none` is for one whose results depend on the order. */
export type Cuts = 'anywhere' | 'lines' | 'files' | 'none';

/** Of all the warnings of a run that have the same `topic`, only the first is told. */
export type Warn = (message: string, topic?: string) => void;

/** One thread's part in an operation. */
export interface Job<Result> {
  /** The output so far. The reader empties it. */
  readonly out: ByteBuffer;
  /** Matches, or selected lines, so far. */
  found: number;
  /** Whether the other inputs can make no difference. */
  isDone?: boolean;
  open(input: Input, placement: Placement, warn: Warn): ChunkSink;
  /** Gives up what the job has gathered since the last call. A job that only writes has none. */
  take?(): Result;
  /** Whether it has gathered so much that `take` should not wait. */
  isFull?(): boolean;
}

/** What a command does with the matches in its inputs. */
export interface Operation<Spec, Result = never> {
  /** Plain data, from which a worker thread makes the same operation. */
  readonly spec: Spec;
  readonly plan: ScanPlan;
  readonly cuts: Cuts;
  /** Whether its output must show no address, nor part of one. */
  readonly hides?: boolean;
  /** Whether a file that starts with this text must stay with one thread. */
  needsWhole?(head: string, name: string): boolean;
  start(): Job<Result>;
  /** Adds what a job has gathered to the total. */
  merge?(result: Result): void;
  /**
   * Returns a function that undoes the merges from now on, for a file that is left out. Where this is missing, jobs
   * add straight to their operation's total, and only those of worker threads are asked to give it up.
   */
  checkpoint?(): () => void;
}
