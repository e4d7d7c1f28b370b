import { Duplex, type Readable, Transform, type TransformCallback, type TransformOptions } from 'node:stream';
import { toJson } from '../../operations/values/json.js';
import { asError, ItemReader } from '../items.js';
import type { ItemOptions, Stage, Text } from '../stages.js';

export interface StreamOptions extends ItemOptions, Pick<TransformOptions, 'signal' | 'highWaterMark'> {}

interface Reading<Item> {
  [Symbol.asyncIterator](): AsyncIterableIterator<Item>;
  on(event: 'data', listener: (item: Item) => void): this;
  once(event: 'data', listener: (item: Item) => void): this;
  toArray(options?: { signal?: AbortSignal }): Promise<Item[]>;
}

/** A Transform whose items have a type. */
export type TransformTo<Item> = Reading<Item> & Transform;

/** A large chunk is taken this much at a time, so that a slow reader bounds the output that waits. */
const SLICE = 64 * 1024;

/** Node's own high-water mark for objects. */
const OBJECTS_IN_HAND = 16;

type Side = { objectMode: boolean; highWaterMark: number };
type WriteCallback = (error: Error | null | undefined) => void;

export const isSplit2 = (source: Readable): boolean => 'matcher' in source && 'mapper' in source;

/** A decoded file or socket gives pieces. A Transform that decodes may be passing lines on. */
const givesPieces = (source: Readable): boolean =>
  Boolean(source.readableEncoding) && !source.readableObjectMode && !(source instanceof Transform);

/** Files, sockets, zlib's streams and HTTP's messages have one of these. */
const RAW_SOURCE_MARKS = ['bytesRead', 'bytesWritten', 'httpVersion'];

export class StageStream extends Transform {
  protected readonly reader: ItemReader;
  private readonly stage: Stage;
  /** Behind split2, until a line comes without a line feed. Those with one are joined without harm, and get no second. */
  private awaitsBareLine = false;
  private pendingFailure: (() => void) | undefined;
  /** That of a line which skipped the way to `_transform`, and now takes it to report this. */
  private lineFailure: Error | undefined;
  private hasOwnEncoding = false;
  private feedsBytes = false;
  private readonly objectsInHand: number;
  private resumeChunk: (() => void) | undefined;

  constructor(stage: Stage, options: StreamOptions, modes: TransformOptions = {}) {
    super({ ...modes, decodeStrings: false, signal: options.signal, highWaterMark: options.highWaterMark });
    this.stage = stage;
    this.objectsInHand = options.highWaterMark ?? OBJECTS_IN_HAND;
    this.reader = new ItemReader(stage, options);
    if (options.lines === undefined) this.on('pipe', (source: Readable) => this.learnFrom(source));
  }

  private learnFrom(source: Readable): void {
    this.reader.hasRawSource = source instanceof StageStream || RAW_SOURCE_MARKS.some((mark) => mark in source);
    this.reader.bareChunks.followsStage = source instanceof Transform;
    this.reader.warning.trustsLines = source instanceof Duplex && source.readableObjectMode;
    this.awaitsBareLine = isSplit2(source);
    if (this.awaitsBareLine) this.reader.lines = true;
    else this.reader.lines = givesPieces(source) ? false : undefined;
  }

  protected isLine(item: Text): boolean {
    this.awaitsBareLine &&= typeof item === 'string' && item.endsWith('\n');
    return this.reader.lines === true && !this.awaitsBareLine;
  }

  override pipe<To extends NodeJS.WritableStream>(destination: To, options?: { end?: boolean }): To {
    this.feedsBytes ||= !(destination instanceof StageStream || Object(destination).writableObjectMode);
    return super.pipe(destination, options);
  }

  protected mayGiveObjects(): boolean {
    return !this.feedsBytes && !this.readableEncoding;
  }

  /** Only the first item tells that a stream is one of objects, and Node has no public way to say so that late. */
  private admit(item: unknown): void {
    if (!this.reader.isValue(item)) return;
    const { _writableState: input, _readableState: output } = this as unknown as Record<string, Side>;
    const givesObjects = this.reader.isFresh && this.writableLength === 0 && this.mayGiveObjects();
    for (const side of givesObjects ? [input, output] : [input])
      if (!side.objectMode) Object.assign(side, { objectMode: true, highWaterMark: this.objectsInHand });
  }

  override end(item?: unknown, encoding?: BufferEncoding | (() => void), callback?: () => void): this {
    if (item !== undefined && typeof item !== 'function') this.admit(item);
    return super.end(item, encoding as BufferEncoding, callback);
  }

  /** Where the reader takes only bytes, an object goes to it as a line of JSON. */
  protected takeValue(item: unknown): unknown {
    const value = this.reader.takeValue(item);
    return value === undefined || this.readableObjectMode ? value : Buffer.from(`${toJson(value)}\n`);
  }

  /** Node's way to `_transform` and back costs more than scanning a line, so a line that need not wait skips it. */
  override write(item: unknown, encoding?: BufferEncoding | WriteCallback, callback?: WriteCallback): boolean {
    if (
      typeof item === 'string' &&
      encoding === undefined &&
      callback === undefined &&
      this.isIdle &&
      !this.reader.isValue(item) &&
      this.isLine(item)
    ) {
      this.lineFailure = this.takeLine(item);
      if (this.lineFailure === undefined) return true;
    }
    this.admit(item);
    return super.write(item, encoding as BufferEncoding, callback);
  }

  override setDefaultEncoding(encoding: BufferEncoding): this {
    this.hasOwnEncoding = true;
    return super.setDefaultEncoding(encoding);
  }

  private get isIdle(): boolean {
    const isOpen = this.writable && this.writableCorked === 0 && !this.hasOwnEncoding;
    return isOpen && this.writableLength === 0 && this.readableLength === 0 && this.lineFailure === undefined;
  }

  private takeLine(line: Text): Error | undefined {
    let failure: Error | undefined;
    try {
      this.reader.takeLine(line);
    } catch (error) {
      failure = this.reader.report(line, asError(error));
    }
    this.passOn();
    return failure;
  }

  override _transform(written: Text, encoding: BufferEncoding, done: TransformCallback): void {
    if (this.lineFailure === undefined && this.reader.isValue(written)) {
      let value: unknown;
      const failure = this.attempt(written, () => {
        value = this.takeValue(written);
      });
      if (value !== undefined) this.push(value);
      this.finish(failure, done);
      return;
    }
    const isEncoded = typeof written === 'string' && encoding !== 'utf8' && encoding;
    const item = isEncoded ? Buffer.from(written, encoding) : written;
    if (this.lineFailure !== undefined || this.isLine(item)) {
      this.finish(this.lineFailure ?? this.takeLine(item), done);
      return;
    }
    let bytes: Uint8Array | undefined;
    const failure = this.attempt(written, () => {
      bytes = this.reader.bytesOf(item);
    });
    if (bytes === undefined) this.finish(failure, done);
    else this.takeBytes(bytes, written, done);
  }

  private takeBytes(chunk: Uint8Array, item: Text, done: TransformCallback): void {
    for (let start = SLICE; ; start += SLICE) {
      const waiting = this.readableLength;
      const error = this.attempt(item, () => this.reader.takeBytes(chunk.subarray(start - SLICE, start)));
      if (error !== undefined || start >= chunk.length || this.destroyed) {
        this.finish(error, done);
        return;
      }
      // Node calls `_read` again only after a push.
      if (this.readableLength >= this.readableHighWaterMark && this.readableLength > waiting) {
        this.resumeChunk = () => this.takeBytes(chunk.subarray(start), item, done);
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
    this.finish(
      this.attempt(undefined, () => this.reader.end()),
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
  private finish(error: Error | undefined, done: TransformCallback): void {
    const waits =
      error !== undefined && this.readableLength > 0 && this.listenerCount('data') + this.listenerCount('readable') > 0;
    if (waits) this.pendingFailure = () => done(error);
    else done(error);
  }

  /** What was made before an error is still passed on. */
  private attempt(item: unknown, work: () => void): Error | undefined {
    let failure: Error | undefined;
    try {
      work();
    } catch (error) {
      failure = asError(error);
    }
    this.passOn();
    return this.reader.report(item, failure);
  }

  private passOn(): void {
    const items = this.stage.collect();
    for (let index = 0; index < items.length; index++) this.push(items[index]);
  }
}
