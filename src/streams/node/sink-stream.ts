import { Transform, type TransformCallback, type TransformOptions } from 'node:stream';
import type { Stage } from '../stages.js';

/** A large chunk is taken this much at a time, so that a slow reader bounds the output that waits. */
const STEP = 64 * 1024;

export class SinkStream extends Transform {
  private readonly sink: Stage['sink'];
  private readonly collect: Stage['collect'];
  private pendingFailure: (() => void) | undefined;
  private resumeChunk: (() => void) | undefined;

  constructor({ sink, collect }: Stage, options: TransformOptions = {}) {
    super(options);
    this.sink = sink;
    this.collect = collect;
  }

  override _transform(chunk: Uint8Array, encoding: BufferEncoding, done: TransformCallback): void {
    for (let start = STEP; ; start += STEP) {
      const error = this.step(() => this.sink.push(chunk.subarray(start - STEP, start)));
      if (error !== undefined || start >= chunk.length || this.destroyed) {
        this.finishStep(error, done);
        return;
      }
      if (this.readableLength >= this.readableHighWaterMark && this.readableLength > 0) {
        this.resumeChunk = () => this._transform(chunk.subarray(start), encoding, done);
        return;
      }
    }
  }

  override _read(size: number): void {
    const resume = this.resumeChunk;
    this.resumeChunk = undefined;
    resume?.();
    super._read(size);
  }

  override _flush(done: TransformCallback): void {
    this.finishStep(
      this.step(() => this.sink.end()),
      done,
    );
  }

  override read(size?: number): ReturnType<Transform['read']> {
    const item = super.read(size);
    if (this.pendingFailure !== undefined && this.readableLength === 0) {
      setImmediate(this.pendingFailure);
      this.pendingFailure = undefined;
    }
    return item;
  }

  /** A stream that fails drops what it holds, so an error waits until the reader, if there is one, has had that. */
  protected finishStep(error: Error | undefined, done: TransformCallback): void {
    const hasReader = this.listenerCount('data') + this.listenerCount('readable') > 0;
    if (error !== undefined && this.readableLength > 0 && hasReader) this.pendingFailure = () => done(error);
    else done(error);
  }

  /** What was made before an error is still passed on. */
  protected step(work: () => void): Error | undefined {
    let failure: Error | undefined;
    try {
      work();
    } catch (error) {
      failure = error instanceof Error ? error : new Error(String(error));
    }
    for (const item of this.collect()) this.push(item);
    return failure;
  }
}
