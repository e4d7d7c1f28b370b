// A worker thread of a copy. It cleans whole files, or pieces of a plain one, and knows nothing of their new names.

import { parentPort } from 'node:worker_threads';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { contextEnd } from '../../core/scan/range.js';
import { rawChunks } from '../../files/read.js';
import { Spool, type Spooled } from '../../files/spool.js';
import type { Input } from '../../files/walk.js';
import { feedChunks } from '../feed/feed.js';
import { DIRECT_READS } from '../feed/input.js';
import { placementOf } from '../feed/part.js';
import { rewrittenText } from '../text-only.js';
import type { Piece } from '../threads/tasks.js';
import { emptyTally, type Tally } from './ledger.js';
import { Reading, type ReadingSpec } from './reading.js';

export type Order = { readonly input: Input; readonly piece?: Piece } | { readonly spec: ReadingSpec; folder: string };

export interface Result {
  /** Missing where the file is not in the copy, or the piece has any fault. */
  contents?: Spooled;
  /** Given where the contents were begun. */
  becomesGzip?: boolean;
  /** For the main thread's job to `absorb`. */
  data?: unknown;
  tally: Tally;
  warnings: string[];
}

async function cleanPiece(
  { job, cleaner, listener }: Reading,
  input: Input,
  piece: Piece,
): Promise<Spooled | undefined> {
  const { encoding = piece.encoding, reach } = job.plan;
  const placement = placementOf(piece, encoding, reach);
  const chunks = cleaner.secrets.guard(
    rawChunks(piece.fd, DIRECT_READS, placement.origin, contextEnd(piece.end, reach)),
  );
  const text = new ByteBuffer();
  try {
    for await (const chunk of rewrittenText(
      job,
      (open) => feedChunks(input, open, chunks, placement),
      listener.signal,
    )) {
      if (text.length === 0)
        text.reserve(Math.max(0, Math.min(piece.end, input.size ?? 0) - piece.start) + chunk.length);
      text.append(chunk);
    }
    return { bytes: text.contents() };
  } catch {
    // The main thread reads the file again as a whole, and so learns what is wrong.
    return undefined;
  }
}

export function serveCopy(): void {
  let [reading, folder]: [Reading | undefined, string] = [undefined, ''];
  let result: Result;
  const { signal } = new AbortController();

  async function obey(order: Order): Promise<void> {
    if ('spec' in order) {
      folder = order.folder;
      reading = await Reading.start(order.spec, { signal, warn: (text) => result.warnings.push(text), onRead() {} });
    } else if (reading) {
      const { job, ledger } = reading;
      const reset = job.checkpoint();
      ledger.tally = emptyTally();
      result = { tally: ledger.tally, warnings: [] };
      if (order.piece) result.contents = await cleanPiece(reading, order.input, order.piece);
      else
        await reading.cleanFile(order.input, async (chunks, becomesGzip) => {
          result.becomesGzip = becomesGzip;
          result.contents = (await Spool.of(chunks, folder)).handOver();
        });
      result.data = job.drain?.(true);
      const { buffer } = (order.piece && result.contents?.bytes) || {};
      parentPort?.postMessage(result, buffer && buffer.byteLength > Buffer.poolSize ? [buffer as ArrayBuffer] : []);
      reset();
    }
  }

  let last = Promise.resolve();
  parentPort?.on('message', (order: Order) => {
    last = last.then(() => obey(order));
  });
}
