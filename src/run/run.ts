// A run takes an operation over inputs, and puts the output in a target. Bytes flow one way:
//
//   schedule ─▶ reader ─▶ job ─▶ batches ─▶ delivery ─▶ target
//               └── on each thread ──┘      └─ main thread ─┘
//
// - An operation (`operations`) says what is done with matches: find, count, rewrite. Each thread has a job of it.
// - A reader (`read`) opens inputs through `files`, and feeds their texts to its job. Whenever it pauses, it gives a batch:
//   the job's output, and steps that tell of files, failures and results (`steps.ts`).
// - The schedule hands the main thread one input after another. If what is next will take long, it becomes tasks, which the
//   main thread and the workers (`threads`) claim. Workers send their batches to the main thread.
// - The delivery carries the batches out in the order of the inputs, so threads cannot change a result.
// - A target (`targets`) is standard output, the files themselves, or a copy. Two readings are two runs.

import type { BigIntStats } from 'node:fs';
import { describeNotes } from '../core/fields/names.js';
import { readsTimes } from '../core/scan/options.js';
import { ADDRESS_KINDS } from '../core/scan/rows.js';
import { zoneWarning } from '../core/time/zones.js';
import { InputError } from '../files/errors.js';
import type { Input } from '../files/walk.js';
import { Delivery } from './delivery.js';
import type { Operation } from './operation.js';
import type { Spec } from './operations/by-spec.js';
import type { Following } from './read/follow.js';
import { partsIn, Reader, type ReadingOptions } from './read/reader.js';
import { Schedule } from './schedule.js';
import type { Batch, Target, Totals } from './steps.js';
import type { SharedRun } from './threads/pool.js';
import {
  createSharedState,
  FAILED_FILE,
  lineAt,
  type SharedState,
  Stopped,
  yieldToEventLoop,
} from './threads/shared-state.js';
import type { Sharing, Threading } from './threads/threading.js';

export interface RunOptions {
  readonly reading: ReadingOptions;
  readonly threading: Threading;
  /** Ends the run, which then throws its reason. */
  readonly signal?: AbortSignal;
  /** Is told the length of each read, before decompression. */
  onRead?(length: number): void;
  /** Tells of the file that the output goes to, which must not be read. */
  statOutput?(): BigIntStats;
}

class Run<Result> {
  private readonly delivery: Delivery<Result>;
  private shared: SharedState;
  private readonly canUndo: boolean;
  private others: SharedRun<Result> | undefined;
  private bytesRead = 0;
  private hasWarnedOfUntimed = false;

  constructor(
    private readonly operation: Operation<Spec, Result>,
    private readonly target: Target,
    private readonly options: RunOptions,
  ) {
    this.canUndo = (options.reading.check?.target ?? 'stream') !== 'stream';
    this.delivery = new Delivery(operation, target, this.canUndo ? (input) => this.readWhole(input) : undefined);
    this.shared = createSharedState(options.threading.limit, 0);
  }

  async over(source: readonly Input[] | Following): Promise<Totals> {
    const ofZone = readsTimes(this.operation.plan) ? zoneWarning(process.env.TZ) : undefined;
    if (ofZone !== undefined) this.target.warn(ofZone);
    const reader = await this.startReader();
    const stop = (): void => this.others?.stop();
    this.options.signal?.addEventListener('abort', stop);
    try {
      if ('paths' in source) {
        for await (const batch of reader.follow(source, Boolean(this.operation.hides))) {
          await this.deliver(batch);
          // Such a run has no end to wait for.
          this.warnOfUntimed('so far, ');
        }
        await this.deliver(reader.finish(true));
      } else await this.read(source, reader);
      if (!reader.job.isDone) this.tellOfWholeRun();
    } catch (error) {
      stop();
      this.options.signal?.throwIfAborted();
      if (error instanceof Stopped) return this.delivery.totals;
      // What came before the fault is still written.
      if (!this.others && !this.options.reading.check) await this.deliver(reader.finish(false)).catch(() => {});
      throw error;
    } finally {
      this.options.signal?.removeEventListener('abort', stop);
    }
    return this.delivery.totals;
  }

  /** What is known only once all inputs are read. */
  private tellOfWholeRun(): void {
    const { plan } = this.operation;
    const isFiltered = Boolean(plan.inSet ?? plan.notInSet) || (plan.kinds & ADDRESS_KINDS) !== ADDRESS_KINDS;
    for (const warning of describeNotes(this.delivery.notes, plan, isFiltered)) this.target.warn(warning);
    this.tellOfOpenQuotes();
    this.warnOfUntimed('');
  }

  /** A search may have lost the addresses in such a cell, so it fails. Redaction hides them. */
  private tellOfOpenQuotes(): void {
    const { fields } = this.operation.plan;
    for (const name of [...this.delivery.notes.withOpenQuote].sort()) {
      const error = new InputError(
        name,
        'a quote in a table is not closed in its cell, so other cells were taken for a part of it',
      );
      if (!fields || fields.takesBroken) this.target.warn(error.message);
      else {
        this.delivery.totals.failures++;
        this.target.fail({ input: { name }, error });
      }
    }
  }

  private warnOfUntimed(opening: string): void {
    const lines = this.delivery.untimedLines;
    if (lines === 0 || this.hasWarnedOfUntimed) return;
    this.hasWarnedOfUntimed = true;
    const [have, are] = lines === 1 ? ['line has', 'is'] : ['lines have', 'are'];
    this.target.warn(`${opening}${lines} ${have} an address but no time that can be read, and ${are} left out`);
  }

  private async read(inputs: readonly Input[], reader: Reader<Result>): Promise<void> {
    const { operation, options } = this;
    const mayShare = operation.cuts !== 'none' && options.threading.mayShare(inputs);
    const schedule = new Schedule(inputs, operation, mayShare, options.statOutput);
    await this.readRound(schedule, reader, mayShare);
    while (schedule.inputsLeft > 0 && !reader.job.isDone) {
      this.shared = createSharedState(options.threading.limit, schedule.nextPiece);
      await this.readRound(schedule, reader, mayShare);
    }
    await this.deliver(reader.finish(true));
    schedule.close();
  }

  /** Reads alone until threads are worth it, and then with them to the end of their tasks. */
  private async readRound(schedule: Schedule, reader: Reader<Result>, mayShare: boolean): Promise<void> {
    const { plan } = this.operation;
    const gauge = mayShare ? this.options.threading.gauge(schedule, plan) : undefined;
    let others: SharedRun<Result> | undefined;
    const parts = {
      next: () => (others ? undefined : schedule.next()),
      acceptUnmeasured: schedule.acceptUnmeasured.bind(schedule),
      lineAt: plan.countsLines ? lineAt.bind(null, this.shared) : undefined,
    };
    const shareIfWorth = async (isAtWork: boolean): Promise<void> => {
      const sharing = others ? undefined : gauge?.(this.bytesRead);
      if (sharing && schedule.costLeft(1) > 0) others = await this.share(schedule, sharing, isAtWork);
      this.others = others;
    };
    await shareIfWorth(false);
    for await (const batch of reader.read(parts)) {
      await this.deliver(batch);
      schedule.dropPiecesOf(this.delivery.failedFile);
      await shareIfWorth(true);
    }
    await this.deliver(reader.finish(false));
    await others?.work(reader, plan.countsLines);
  }

  private async share(
    schedule: Schedule,
    { threads, takesSmallFiles }: Sharing,
    isAtWork: boolean,
  ): Promise<SharedRun<Result>> {
    const { operation, options, shared } = this;
    const pool = await options.threading.workers();
    // Many files take a while to measure, and the first worker can come up meanwhile.
    if (schedule.inputsLeft > 1) pool.grow(1);
    const tasks = schedule.takeTasks(takesSmallFiles);
    // Where files are written, the main thread has enough to do with one input's output, and leaves its reading to a worker.
    const onlyDelivers = this.canUndo && tasks.length === 1 && !isAtWork;
    const count = Math.max(0, Math.min(threads - 1, tasks.length - Number(!isAtWork && !onlyDelivers)));
    pool.grow(count);
    const host = {
      onlyDelivers,
      deliver: (batch: Batch<Result>) => this.deliver(batch),
      onRead: options.onRead ?? (() => {}),
    };
    return pool.share(count, { spec: operation.spec, reading: options.reading, tasks, shared }, host);
  }

  private async deliver(batch: Batch<Result>): Promise<void> {
    const { signal } = this.options;
    await this.delivery.deliver(batch);
    Atomics.store(this.shared.signals, FAILED_FILE, this.delivery.failedFile + 1);
    if (this.target.isStopped) throw new Stopped();
    if (signal === undefined) return;
    await yieldToEventLoop();
    signal.throwIfAborted();
  }

  private startReader(): Promise<Reader<Result>> {
    const { operation, options } = this;
    const onRead = (length: number): void => {
      this.bytesRead += length;
      options.onRead?.(length);
    };
    return Reader.start(operation, options.reading, { handsOver: operation.checkpoint !== undefined, onRead });
  }

  /** With a reader of its own, since the main thread's may be in the middle of a task. */
  private async *readWhole(input: Input): AsyncGenerator<Batch<Result>> {
    const reader = await this.startReader();
    for await (const batch of reader.read(partsIn([input]))) {
      yield batch;
      await yieldToEventLoop();
      this.options.signal?.throwIfAborted();
    }
    yield reader.finish(true);
  }
}

/** Reads the inputs, or follows some paths. An input that fails is told to the target; what is thrown ends the whole run. */
export const run = <Result>(
  source: readonly Input[] | Following,
  operation: Operation<Spec, Result>,
  target: Target,
  options: RunOptions,
): Promise<Totals> => new Run(operation, target, options).over(source);
