// What each thread of a run does, the main thread too: it claims tasks, reads them, and sends their batches on.

import { type Part, partsIn, type Reader } from '../read/reader.js';
import type { Batch } from '../steps.js';
import { advance, FAILED_FILE, HELD, lineAt, NEXT_TASK, type SharedState, STOPPED, Stopped } from './shared-state.js';

/** A thread that is this far ahead waits, which bounds memory under a slow reader. With more, a thread's buffers would pass
 * 64 MiB, at which V8 collects its whole heap. */
const MAX_HELD = 6 * 1024 * 1024;
/** What a message counts for beside its output: for the end of a task, for a step, and for a job's result. */
const TASK_WEIGHT = MAX_HELD / 64;
const STEP_WEIGHT = 256;
const RESULT_WEIGHT = MAX_HELD / 32;

/** A batch that waits for its turn. */
export interface Sent<Result> {
  readonly task: number;
  readonly thread: number;
  readonly batch: Batch<Result>;
  readonly isLast: boolean;
  readonly weight: number;
}

/**
 * Keeps a thread's output until the main thread has delivered it, in memory that all threads can read. No output is
 * added while more than `MAX_HELD` is held, nor more than half of that at once, so the ring cannot overtake itself.
 */
export class Outbox<Result> {
  private readonly ring = Buffer.from(new SharedArrayBuffer(2 * MAX_HELD));
  private end = 0;

  constructor(
    private readonly shared: SharedState,
    private readonly thread: number,
    private readonly post: (sent: Sent<Result>) => void,
  ) {}

  get isFull(): boolean {
    return Atomics.load(this.shared.signals, HELD + this.thread) > MAX_HELD;
  }

  send(task: number, batch: Batch<Result>, isLast: boolean): void {
    const { shared, thread } = this;
    const { output, steps, totals } = batch;
    if (!isLast && output.length + steps.length + totals.files + totals.bytes + totals.found === 0) return;
    let weight = Math.min(output.length, 2 * MAX_HELD) + (isLast ? TASK_WEIGHT : STEP_WEIGHT);
    for (const [, { type }] of steps) weight += type === 'result' ? RESULT_WEIGHT : STEP_WEIGHT;
    const kept = this.keep(output);
    advance(shared, HELD + thread, weight);
    this.post({ task, thread, batch: { ...batch, output: kept }, isLast, weight });
  }

  private keep(output: Uint8Array): Uint8Array {
    if (output.length === 0 || output.length > MAX_HELD / 2) return new Uint8Array(output);
    // Starting again whenever it is empty leaves most of its pages untouched.
    const isEmpty = Atomics.load(this.shared.signals, HELD + this.thread) === 0;
    const start = isEmpty || this.end + output.length > this.ring.length ? 0 : this.end;
    this.end = start + output.length;
    // `set` would copy into shared memory byte by byte.
    this.ring.fill(output, start, this.end);
    return this.ring.subarray(start, this.end);
  }
}

export interface Sender<Result> {
  /** Waits until the thread may send. */
  untilReady(task: number): Promise<void>;
  send(task: number, batch: Batch<Result>, isLast: boolean): void | Promise<void>;
}

export async function workOnTasks<Result>(
  tasks: readonly (readonly Part[])[],
  shared: SharedState,
  reader: Reader<Result>,
  sender: Sender<Result>,
  countsLines: boolean,
): Promise<void> {
  const { signals } = shared;
  for (let task = Atomics.add(signals, NEXT_TASK, 1); task < tasks.length; ) {
    const [first] = tasks[task];
    const isOfFailedFile = 'input' in first && first.file + 1 === Atomics.load(signals, FAILED_FILE);
    // The pieces after it wait for its count of lines.
    if (isOfFailedFile && countsLines) await lineAt(shared, first);
    const parts = {
      ...partsIn(isOfFailedFile ? [] : tasks[task]),
      lineAt: countsLines ? lineAt.bind(null, shared) : undefined,
    };
    for await (const batch of reader.read(parts)) {
      if (Atomics.load(signals, STOPPED) !== 0) throw new Stopped();
      await sender.untilReady(task);
      await sender.send(task, batch, false);
    }
    // Other threads may wait for the lines of a claimed task to be counted, so a thread claims one only when it can go on.
    await sender.untilReady(task);
    const next = Atomics.add(signals, NEXT_TASK, 1);
    await sender.send(task, reader.finish(next >= tasks.length), true);
    task = next;
  }
}
