// A thread that writes or deflates small files while the main thread scans the next ones. It takes them in batches.

import type { Stats } from 'node:fs';
import { parentPort, Worker } from 'node:worker_threads';
import { deflateSmall } from '../../files/compression/deflate-small.js';
import { describeError, errorOf, type Fault, faultOf } from '../../files/errors.js';
import { type Stamp, writeNewFile } from '../../files/writing/destination.js';
import { SyncQueue } from '../../files/writing/sync.js';
import type { Threading } from '../threads/share.js';

const FILES_IN_BATCH = 64;
/** So many may be under way before the main thread waits. */
const MAX_BATCHES = 8;
/** Fewer are deflated before the thread has started. */
const LEAST_MEMBERS = 256;

/** One buffer passes between threads much faster than many. */
interface Batch {
  readonly bytes: Uint8Array;
  readonly ends: number[];
}

interface NewFile extends Stamp {
  /** Held as Latin-1. */
  readonly path: string;
}

type FileFault = Fault & { readonly index: number };

type Order = { readonly deflate: Batch } | { readonly write: Batch; readonly files: NewFile[] } | 'settle';

function batchOf(parts: readonly Uint8Array[]): Batch {
  let end = 0;
  const ends = parts.map(({ length }) => (end += length));
  const bytes = new Uint8Array(end);
  for (const [index, part] of parts.entries()) bytes.set(part, ends[index] - part.length);
  return { bytes, ends };
}

const partsOf = ({ bytes, ends }: Batch): Uint8Array[] => ends.map((end, at) => bytes.subarray(ends[at - 1] ?? 0, end));

export class Aide {
  private readonly threading: Threading;
  private thread: Worker | undefined;
  private stopped: Error | undefined;
  private readonly replies: { resolve(reply: never): void; reject(error: Error): void }[] = [];
  private waiting: { file: NewFile; text: Uint8Array; fail(error: unknown): void }[] = [];
  private readonly writing: Promise<void>[] = [];
  private hasWritten = false;
  private members = 0;

  constructor(threading: Threading) {
    this.threading = threading;
  }

  start(): Worker {
    const { script, argv } = this.threading;
    const stop = (message: string): void => {
      this.stopped ??= new Error(message);
      for (const { reject } of this.replies.splice(0)) reject(this.stopped);
    };
    this.thread ??= new Worker(script, { argv, stdout: true, stderr: true, workerData: 'aide' })
      .on('message', (reply) => this.replies.shift()?.resolve(reply as never))
      .on('error', (error) => stop(`a worker thread failed: ${describeError(error)}`))
      .on('exit', () => stop('a worker thread ended before its work was done'));
    return this.thread;
  }

  readonly deflate = async (parts: Uint8Array[]): Promise<Uint8Array[]> => {
    this.members += parts.length;
    if (this.members <= LEAST_MEMBERS) return parts.map(deflateSmall);
    return partsOf(await this.ask<Batch>({ deflate: batchOf(parts) }));
  };

  /** `fail` is called later, and at the latest in `finishWriting`. */
  async writeFile(path: string, text: Uint8Array, original: Stats, fail: (error: unknown) => void): Promise<void> {
    const { mode, atimeMs, mtimeMs } = original;
    if (this.waiting.push({ file: { path, mode, atimeMs, mtimeMs }, text, fail }) < FILES_IN_BATCH) return;
    this.sendFiles();
    if (this.writing.length > MAX_BATCHES) await this.writing.shift();
  }

  /** Waits until all files are on the disk, and returns the first failure to put them there. */
  async finishWriting(): Promise<Error | undefined> {
    if (this.waiting.length > 0) this.sendFiles();
    await Promise.all(this.writing.splice(0));
    const fault = this.hasWritten ? await this.ask<Fault | undefined>('settle') : undefined;
    return fault && errorOf(fault);
  }

  /** After that it makes no more files. */
  async end(): Promise<void> {
    await this.thread?.terminate();
  }

  private sendFiles(): void {
    const { waiting } = this;
    this.waiting = [];
    this.hasWritten = true;
    const order = { write: batchOf(waiting.map(({ text }) => text)), files: waiting.map(({ file }) => file) };
    const tell = (faults: FileFault[]): void => {
      for (const fault of faults) waiting[fault.index].fail(errorOf(fault));
    };
    // If the thread has stopped, `finishWriting` throws that.
    this.writing.push(this.ask<FileFault[]>(order).then(tell, () => {}));
  }

  private ask<Reply>(order: Order): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.stopped) throw this.stopped;
      this.replies.push({ resolve, reject });
      this.start().postMessage(order);
    });
  }
}

export function serveAide(): void {
  const syncs = new SyncQueue();

  async function obey(order: Order): Promise<Batch | FileFault[] | Fault | undefined> {
    if (order === 'settle') {
      const failure = await syncs.settle();
      return failure === undefined ? undefined : faultOf(failure);
    }
    if ('deflate' in order) return batchOf(partsOf(order.deflate).map(deflateSmall));
    const faults: FileFault[] = [];
    for (const [index, text] of partsOf(order.write).entries()) {
      const file = order.files[index];
      await writeNewFile(file.path, [text], file, syncs).catch((error) => faults.push({ ...faultOf(error), index }));
    }
    return faults;
  }

  let last = Promise.resolve();
  parentPort?.on('message', (order: Order) => {
    last = last.then(async () => parentPort?.postMessage(await obey(order)));
  });
}
