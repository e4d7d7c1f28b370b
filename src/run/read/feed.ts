// Chunks to a sink, with pauses in which the caller can pass the results on.

import { CHUNK_SIZE } from '../../core/scan/rows.js';
import { type ChunkSink, type Placement, RefusalError } from '../../core/scan/window.js';
import type { Contents } from '../../files/chunks.js';
import { InputError } from '../../files/errors.js';
import type { Input } from '../../files/walk.js';

export type SinkOpener = (input: Input, placement: Placement) => ChunkSink;

/** A pause, with the fault of an input or member where there is one. What is thrown instead ends the whole run. */
export type Pause = InputError | undefined;

export class Feed {
  /** Whether the sink has ended, for any reason. */
  isOver = false;
  isRefused = false;
  private readonly input: Input;
  private readonly sink: ChunkSink;

  constructor(input: Input, sink: ChunkSink) {
    this.input = input;
    this.sink = sink;
  }

  *push(chunk: Uint8Array): Generator<Pause> {
    for (let start = 0; start < chunk.length && !this.isOver; start += CHUNK_SIZE) {
      yield* this.attempt(() => this.sink.push(chunk.subarray(start, start + CHUNK_SIZE)));
      if (this.sink.isDone) yield* this.end(false);
    }
  }

  *end(isWhole: boolean): Generator<Pause> {
    if (this.isOver) return;
    this.isOver = true;
    yield* this.attempt(() => (isWhole ? this.sink.end() : this.sink.abort()));
  }

  private *attempt(work: () => void): Generator<Pause> {
    try {
      work();
    } catch (error) {
      this.isOver = true;
      this.isRefused = true;
      yield;
      if (!(error instanceof RefusalError)) throw error;
      yield new InputError(this.input.name, error);
    }
    yield;
  }
}

/** Feeds an input as it is read. A fault in reading comes after the results before it. */
export async function* feedChunks(
  input: Input,
  open: SinkOpener,
  chunks: Contents,
  placement: Placement,
  caller: { readonly wantsPause: boolean },
): AsyncGenerator<Pause> {
  const feed = new Feed(input, open(input, placement));
  let isReading = true;
  try {
    for await (const chunk of chunks) {
      isReading = false;
      // In an asynchronous generator, `yield*` would cost several promises a pause.
      for (const pause of feed.push(chunk)) if (pause || caller.wantsPause) yield pause;
      if (feed.isOver) return;
      isReading = true;
    }
  } catch (error) {
    if (!isReading) throw error;
    yield* feed.end(false);
    yield new InputError(input.name, error);
  }
  for (const pause of feed.end(true)) if (pause || caller.wantsPause) yield pause;
}
