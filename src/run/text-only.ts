// A rewriting job's output for one text, which stops at binary data.

import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { BinaryWatch } from '../core/bytes/binary.js';
import type { Chunks } from '../files/chunks.js';
import { UnreadableFormat } from '../files/unpack.js';
import type { Pause, SinkOpener } from './feed/feed.js';
import type { Job } from './job.js';

export class BinaryError extends Error {
  constructor() {
    super('it is a binary file, which rewriting would damage');
  }
}

/** The caller owns the chunks. `feed` reads the text into a sink that it makes with `open`. */
export async function* rewrittenText(
  job: Job,
  feed: (open: SinkOpener) => AsyncIterable<Pause>,
  signal: AbortSignal,
): Chunks {
  const watch = new BinaryWatch();
  const open: SinkOpener = (input, placement) =>
    job.open(input, { ...placement, watch: ({ text, from, to }) => watch.take(text.subarray(from, to)) });
  try {
    for await (const fault of feed(open)) {
      if (fault?.cause instanceof UnreadableFormat) throw fault.cause;
      if (watch.isSurelyBinary || (fault && watch.isBinary)) break;
      if (fault) throw fault.cause;
      if (job.out.length === 0) continue;
      yield job.out.take();
      // That lets a signal in.
      await yieldToEventLoop(undefined, { signal });
    }
  } finally {
    job.out.length = 0;
  }
  if (watch.isBinary) throw new BinaryError();
}
