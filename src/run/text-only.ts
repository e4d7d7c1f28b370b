// A rewriting job's output for one text, which stops at binary data.

import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { BinaryWatch } from '../core/bytes/binary.js';
import { describeJoinedPart, type JoinedPart, joinedPartIn } from '../core/bytes/joined-part.js';
import type { Window } from '../core/scan/window.js';
import type { Chunks } from '../files/chunks.js';
import { UnreadableFormat } from '../files/unpack.js';
import type { Pause, SinkOpener } from './feed/feed.js';
import type { Job } from './job.js';

export class BinaryError extends Error {
  constructor(part?: JoinedPart) {
    super(`it is a binary file, which rewriting would damage${part ? `: ${describeJoinedPart(part)}` : ''}`);
  }
}

/** The caller owns the chunks. `feed` reads the text into a sink that it makes with `open`. */
export async function* rewrittenText(
  job: Job,
  feed: (open: SinkOpener) => AsyncIterable<Pause>,
  signal: AbortSignal,
): Chunks {
  const watch = new BinaryWatch();
  let part: JoinedPart | undefined;
  const look = (window: Window): void => {
    watch.take(window.text.subarray(window.from, window.to));
    if (!watch.isSurelyBinary) part ??= joinedPartIn(window);
  };
  const open: SinkOpener = (input, placement) => job.open(input, { ...placement, watch: look });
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
  if (watch.isBinary) throw new BinaryError(part);
  if (part) throw new Error(describeJoinedPart(part));
}
