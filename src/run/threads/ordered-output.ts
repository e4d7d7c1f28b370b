// Puts a thread's results out in task order. Each thread writes for itself, in its turn, so no output crosses threads.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { Reporter, Totals } from '../job.js';
import { advance, BYTES, FAILURES, FILES, FOUND, type SharedState, SKIPPING, TURN, waitUntil } from './shared-state.js';
import type { Piece } from './tasks.js';

/** A thread that is this far ahead waits, which bounds memory under a slow reader. */
const MAX_HELD_BYTES = 8 * 1024 * 1024;
const MAX_HELD_TASKS = 64;

interface Held {
  readonly task: number;
  readonly piece: Piece | undefined;
  /** How much of `output` is this task's. */
  length: number;
  /** Each with the length of the output before it. */
  readonly warnings: [at: number, message: string][];
  totals?: Totals;
}

export class OrderedOutput {
  private readonly shared: SharedState;
  private readonly reporter: Reporter;
  private readonly held: Held[] = [];
  /**
   * The output of the held tasks, in order. It is made large at once, since pages cost memory only when used. But V8
   * collects its whole heap once a thread's buffers pass 64 MiB, used or not, and the working memory has 48.
   */
  private readonly output = new ByteBuffer(1.25 * MAX_HELD_BYTES);

  constructor(shared: SharedState, reporter: Reporter) {
    this.shared = shared;
    this.reporter = reporter;
  }

  begin(task: number, piece: Piece | undefined): void {
    this.held.push({ task, piece, length: 0, warnings: [] });
  }

  /** Takes the current task's output, and empties `out`. Returns whether the caller must now `waitForRoom`. */
  write(out: ByteBuffer): boolean {
    const isInTurn = this.release();
    if (!isInTurn) {
      this.output.append(out.bytes, 0, out.length);
      this.current().length += out.length;
    } else if (out.length > 0 && !this.isSkipped(this.current())) {
      this.reporter.write(out.contents());
    }
    out.length = 0;
    return !isInTurn && this.isFull();
  }

  warn(message: string): void {
    this.current().warnings.push([this.current().length, message]);
  }

  finish(totals: Totals): void {
    this.current().totals = totals;
  }

  waitForRoom(): Promise<void> {
    return waitUntil(this.shared, TURN, () => this.release() || !this.isFull());
  }

  close(): Promise<void> {
    return waitUntil(this.shared, TURN, () => {
      this.release();
      return this.held.length === 0;
    });
  }

  private current(): Held {
    return this.held[this.held.length - 1];
  }

  private isFull(): boolean {
    return this.held.length > MAX_HELD_TASKS || this.output.length > MAX_HELD_BYTES;
  }

  /** One thread would have read no further in a file after its fault. */
  private isSkipped({ piece }: Held): boolean {
    return piece?.isFirst === false && this.shared.signals[SKIPPING] === 1;
  }

  /** Puts out all whose turn has come. Returns whether it is now the turn of the task at work. */
  private release(): boolean {
    const { shared, held, output } = this;
    while (held.length > 0 && held[0].task === Atomics.load(shared.signals, TURN)) {
      const { length, totals } = held[0];
      const isSkipped = this.isSkipped(held[0]);
      if (!isSkipped) this.put(held[0]);
      output.bytes.copyWithin(0, length, output.length);
      output.length -= length;
      held[0].length = 0;
      if (totals === undefined) return true;
      if (!isSkipped) this.record(totals);
      held.shift();
      advance(shared, TURN);
    }
    return false;
  }

  private put({ length, warnings }: Held): void {
    const { output } = this;
    let written = 0;
    for (const [at, message] of warnings.splice(0)) {
      this.reporter.write(output.bytes.subarray(written, at));
      this.reporter.warn(message);
      written = at;
    }
    if (length > written) this.reporter.write(output.bytes.subarray(written, length));
  }

  private record(totals: Totals): void {
    const { numbers, signals } = this.shared;
    numbers[FILES] += totals.files;
    numbers[BYTES] += totals.bytes;
    numbers[FOUND] += totals.found;
    numbers[FAILURES] += totals.failures;
    signals[SKIPPING] = totals.failures > 0 ? 1 : 0;
  }
}
