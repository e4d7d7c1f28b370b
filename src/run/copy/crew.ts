// The worker threads of a copy. They serve both readings; the main thread takes their results in order, and writes.

import { Worker } from 'node:worker_threads';
import { describeError } from '../../files/errors.js';
import type { Input } from '../../files/walk.js';
import type { Threading } from '../threads/share.js';
import type { Piece } from '../threads/tasks.js';
import type { ReadingSpec } from './reading.js';
import type { Order, Result } from './worker.js';

/** With a second order at hand, a worker need not wait for a busy main thread. */
const ORDERS_EACH = 2;
/** How many results for each worker may wait for their turn. */
const AHEAD_EACH = 3;

interface Task {
  readonly input: Input;
  readonly piece?: Piece;
}

interface Pending {
  readonly task: Task;
  resolve(result: Result): void;
}

export class Crew {
  /** How many tasks of a run are started before their results are asked for. */
  readonly lead: number;
  private readonly workers: { thread: Worker; pending: Pending[] }[];
  private readonly waiting: Pending[] = [];
  private readonly stopped: Promise<never>;

  constructor(size: number, { script, argv }: Threading, signal: AbortSignal) {
    this.lead = AHEAD_EACH * size;
    let stop: (reason: unknown) => void = () => {};
    this.stopped = new Promise((_, reject) => {
      stop = reject;
    });
    this.stopped.catch(() => {});
    signal.addEventListener('abort', () => stop(signal.reason));
    this.workers = Array.from({ length: size }, () => {
      const pending: Pending[] = [];
      // Descriptors pass between the threads.
      const options = { argv, stdout: true, stderr: true, trackUnmanagedFds: false, workerData: 'copy' };
      const thread = new Worker(script, options)
        .on('message', (result: Result) => {
          pending.shift()?.resolve(result);
          this.deal();
        })
        .on('error', (error) => stop(new Error(`a worker thread failed: ${describeError(error)}`)))
        .on('exit', () => stop(new Error('a worker thread ended before its work was done')));
      return { thread, pending };
    });
  }

  /** Results that are too large for memory wait in `folder`. */
  begin(spec: ReadingSpec, folder: string): void {
    for (const { thread } of this.workers) thread.postMessage({ spec, folder } satisfies Order);
  }

  /** Starts on the tasks. Each call of the function that it returns gives the next result. */
  run(tasks: readonly Task[]): () => Promise<Result> {
    const results: Promise<Result>[] = [];
    let next = 0;
    const fill = (): void => {
      while (next < tasks.length && results.length < this.lead)
        results.push(new Promise((resolve) => this.waiting.push({ task: tasks[next++], resolve })));
      this.deal();
    };
    fill();
    return async () => {
      const [first] = results.splice(0, 1);
      fill();
      return await this.unlessStopped(first);
    };
  }

  end(): void {
    for (const { thread } of this.workers) thread.terminate();
  }

  /** `Promise.race` would keep every result alive for as long as `stopped`. */
  private async unlessStopped(result: Promise<Result>): Promise<Result> {
    const box: { result?: Result } = {};
    await Promise.race([result.then((value) => void Object.assign(box, { result: value })), this.stopped]);
    const value = box.result as Result;
    box.result = undefined;
    return value;
  }

  private deal(): void {
    for (let held = 0; held < ORDERS_EACH; held++)
      for (const { thread, pending } of this.workers) {
        const next = pending.length === held ? this.waiting.shift() : undefined;
        if (next === undefined) continue;
        pending.push(next);
        thread.postMessage(next.task satisfies Order);
      }
  }
}
