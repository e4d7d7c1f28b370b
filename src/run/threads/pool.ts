// The worker threads, as the main thread sees them. They are started once, and serve every run of the process.

import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { describeError, errorOf } from '../../files/errors.js';
import type { Reader } from '../read/reader.js';
import type { Batch } from '../steps.js';
import { advance, HELD, POSTED, READ_KIB, STOPPED, Stopped, waitUntil, yieldToEventLoop } from './shared-state.js';
import { Outbox, type Sent, workOnTasks } from './tasks.js';
import type { Message, Order } from './worker.js';

/** How a worker is started: the module that it runs calls `serve`. */
export interface WorkerScript {
  readonly script: string;
  readonly argv: string[];
}

export class Pool {
  private readonly workers: Worker[] = [];
  private failure: Error | undefined;
  private onFailure: (() => void) | undefined;

  constructor(private readonly start: WorkerScript) {}

  /** Starts workers until there are so many. They take a while to come up. */
  grow(count: number): void {
    const fail = (message: string): void => {
      this.failure ??= new Error(message);
      this.onFailure?.();
    };
    // `stdout` and `stderr` keep Node from making those descriptors non-blocking. Descriptors pass between the threads.
    const options = { argv: this.start.argv, stdout: true, stderr: true, trackUnmanagedFds: false };
    while (this.workers.length < count)
      this.workers.push(
        new Worker(this.start.script, options)
          .on('error', (error) => fail(`a worker thread failed: ${describeError(error)}`))
          .on('exit', () => fail('a worker thread ended before its work was done')),
      );
  }

  /** Sets so many workers to the tasks. */
  share<Result>(count: number, order: Omit<Order, 'thread' | 'port'>, host: Host<Result>): SharedRun<Result> {
    const ports = this.workers.slice(0, count).map((worker, index) => {
      const { port1, port2: port } = new MessageChannel();
      worker.postMessage({ ...order, thread: index + 1, port } satisfies Order, [port]);
      return port1;
    });
    const run = new SharedRun(order, ports, host);
    this.onFailure = () => this.failure && run.stop(this.failure);
    this.onFailure();
    return run;
  }
}

export interface Host<Result> {
  /** Whether the main thread claims no task. */
  readonly onlyDelivers: boolean;
  deliver(batch: Batch<Result>): Promise<void>;
  onRead(length: number): void;
}

/** The main thread's side of a run on several threads. It delivers all batches in task order, between its own work. */
export class SharedRun<Result> {
  /** The task whose batches are being delivered. */
  private turn = 0;
  private readonly waiting = new Map<number, Sent<Result>[]>();
  private readKib = 0;
  private failure: Error | undefined;

  constructor(
    private readonly order: Pick<Order, 'tasks' | 'shared'>,
    private readonly ports: readonly MessagePort[],
    private readonly host: Host<Result>,
  ) {}

  stop(failure?: Error): void {
    this.failure ??= failure;
    advance(this.order.shared, STOPPED);
  }

  /** Returns when every task is delivered. */
  async work(reader: Reader<Result>, countsLines: boolean): Promise<void> {
    const { tasks, shared } = this.order;
    const outbox = new Outbox<Result>(shared, 0, (sent) => this.hold(sent));
    const send = async (task: number, batch: Batch<Result>, isLast: boolean): Promise<void> => {
      if (task !== this.turn) outbox.send(task, batch, isLast);
      else {
        await this.host.deliver(batch);
        if (isLast) this.turn++;
      }
      if (isLast) await yieldToEventLoop();
      if (this.failure) throw this.failure;
    };
    try {
      const untilReady = (): Promise<void> => this.deliverUntil(() => !outbox.isFull);
      if (!this.host.onlyDelivers) await workOnTasks(tasks, shared, reader, { untilReady, send }, countsLines);
      await this.deliverUntil(() => this.turn === tasks.length);
    } catch (error) {
      throw error instanceof Stopped ? (this.failure ?? error) : error;
    }
  }

  private hold(sent: Sent<Result>): void {
    const earlier = this.waiting.get(sent.task);
    if (earlier) earlier.push(sent);
    else this.waiting.set(sent.task, [sent]);
  }

  private receive(): void {
    for (const port of this.ports)
      for (let got = receiveMessageOnPort(port); got !== undefined; got = receiveMessageOnPort(port)) {
        const message: Message<Result> = got.message;
        if ('fault' in message) throw errorOf(message.fault);
        this.hold(message);
      }
    const readKib = Atomics.load(this.order.shared.signals, READ_KIB);
    this.host.onRead(1024 * ((readKib - this.readKib) >>> 0));
    this.readKib = readKib;
  }

  /** Delivers all whose turn has come, and goes on so until `isOver`. */
  private async deliverUntil(isOver: () => boolean): Promise<void> {
    const { shared } = this.order;
    for (;;) {
      const posted = Atomics.load(shared.signals, POSTED);
      this.receive();
      for (let sent = this.waiting.get(this.turn)?.shift(); sent; sent = this.waiting.get(this.turn)?.shift()) {
        await this.host.deliver(sent.batch);
        advance(shared, HELD + sent.thread, -sent.weight);
        if (sent.isLast) this.waiting.delete(this.turn++);
      }
      if (isOver()) return;
      await waitUntil(shared, POSTED, (count) => count !== posted);
    }
  }
}
