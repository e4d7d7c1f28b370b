// The page's side of the worker.

import { base64Bytes } from '#platform';
import type { FromWorker, Requests, ToWorker } from '../protocol.js';
import { byId } from './dom.js';

/** Lets the user follow a request, and cancel it. */
export interface Watch {
  readonly signal: AbortSignal;
  readonly onProgress: (share: number) => void;
}

/** The worker's script is in the page, as gzip in base64. */
async function startWorker(): Promise<Worker> {
  const packed = base64Bytes(byId('worker').textContent);
  const unpacking = new Blob([packed as BlobPart]).stream().pipeThrough(new DecompressionStream('gzip'));
  const script = await new Response(unpacking).text();
  return new Worker(URL.createObjectURL(new Blob([script], { type: 'text/javascript' })));
}

export class Client {
  private readonly worker = startWorker().then((worker) => this.listenTo(worker));
  private readonly waiting = new Map<number, (message: FromWorker) => void>();
  private lastId = 0;
  private failure: string | undefined;

  async ask<Name extends keyof Requests>(
    request: Name,
    args: Parameters<Requests[Name]>,
    watch?: Watch,
  ): Promise<ReturnType<Requests[Name]>> {
    const worker = await this.worker;
    if (this.failure !== undefined) throw new Error(this.failure);
    watch?.signal.throwIfAborted();
    const id = ++this.lastId;
    const send = (message: ToWorker): void => worker.postMessage(message);
    return new Promise<ReturnType<Requests[Name]>>((resolve, reject) => {
      this.waiting.set(id, (message) => {
        if ('progress' in message) watch?.onProgress(message.progress);
        else if ('error' in message) reject(new Error(message.error));
        else resolve(message.result as ReturnType<Requests[Name]>);
      });
      watch?.signal.addEventListener('abort', () => {
        send({ id, request: 'cancel' });
        reject(watch.signal.reason);
      });
      send({ id, request, args });
    }).finally(() => this.waiting.delete(id));
  }

  private listenTo(worker: Worker): Worker {
    worker.addEventListener('message', ({ data }: MessageEvent<FromWorker>) => this.waiting.get(data.id)?.(data));
    worker.addEventListener('error', ({ message }) => {
      this.failure = `the scanner does not run in this browser: ${message ?? 'its worker was not started'}`;
      for (const [id, answer] of this.waiting) answer({ id, error: this.failure });
    });
    return worker;
  }
}
