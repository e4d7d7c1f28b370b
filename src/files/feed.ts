// Chunks to a sink, in steps after which the caller can pass the results on.

import { type ChunkSink, type Placement, RefusalError } from '../core/scan/window.js';
import { CHUNK_SIZE } from '../kernel/layout.js';
import type { Chunks } from './chunks.js';
import { InputError } from './errors.js';
import type { Input } from './walk.js';

export type SinkOpener = (input: Input, placement: Placement) => ChunkSink;

/** A pause, with the fault of an input or member where there is one. What is thrown instead ends the whole run. */
export type Step = InputError | undefined;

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

  *push(chunk: Uint8Array): Generator<Step> {
    for (let start = 0; start < chunk.length && !this.isOver; start += CHUNK_SIZE) {
      yield* this.attempt(() => this.sink.push(chunk.subarray(start, start + CHUNK_SIZE)));
      if (this.sink.isDone) yield* this.end(false);
    }
  }

  *end(isWhole: boolean): Generator<Step> {
    if (this.isOver) return;
    this.isOver = true;
    yield* this.attempt(() => (isWhole ? this.sink.end() : this.sink.abort()));
  }

  /** Feeds all the chunks, and ends. */
  async *drain(chunks: Chunks | Uint8Array[]): AsyncGenerator<Step> {
    let isReading = true;
    try {
      for await (const chunk of chunks) {
        isReading = false;
        // In an asynchronous generator, `yield*` would cost several promises a step.
        for (const step of this.push(chunk)) yield step;
        if (this.isOver) return;
        isReading = true;
      }
    } catch (error) {
      if (!isReading) throw error;
      yield* this.end(false);
      yield new InputError(this.input.name, error);
    }
    yield* this.end(true);
  }

  private *attempt(work: () => void): Generator<Step> {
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
