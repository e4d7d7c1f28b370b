// Passes a followed file's bytes to its sinks, and carries an unfinished line over a truncation.

import { type Encoding, sniffEncoding } from '../../core/bytes/encoding.js';
import { CR, isLineEnd, LF } from '../../kernel/ascii.js';

/** So much on each side of a cut is judged. */
const CONTEXT = 1024;
const NO_BYTES = Buffer.alloc(0);
const BYTE_ORDER_MARK = /^(\xff\xfe|\xfe\xff|\xef\xbb\xbf)/;

/** Takes a file's bytes as they come. `abort` ends it without the last word. */
export interface TailSink {
  push(chunk: Uint8Array): void;
  end(): void;
  abort(): void;
}

/** Each call gets the last bytes of a file, whose last line has not ended. */
export interface CutJudge {
  /** Whether they stop inside a value, so that the rest is worth waiting for. */
  isPartial(line: Buffer, encoding: Encoding): boolean;
  /** Whether the last word would do harm if more of it was to come. */
  withholds(line: Buffer, encoding: Encoding): boolean;
  /** Whether the last word could start a value whose rest must not be shown. */
  mayGoOn(line: Buffer, encoding: Encoding): boolean;
  /** Whether a value starts in the line and ends in `next`, or may once `next` is longer. */
  cutsValue(line: Buffer, next: Buffer, encoding: Encoding): boolean;
  /** Whether the line goes on with `next`. If not, its writer has started afresh. */
  goesOn(line: Buffer, next: Buffer, encoding: Encoding): boolean;
}

export interface TailFeedOptions {
  readonly encoding?: Encoding;
  readonly judge: CutJudge;
  /** Told of a file whose last word is left out. */
  readonly onWithhold?: (name: string) => void;
}

/** Makes the sink for the bytes from `start` on. */
type Opener = (start: number) => TailSink;

export const unitBytesOf = (encoding: Encoding): number => (encoding === 'utf8' ? 1 : 2);

export const unitAt = (bytes: Buffer, at: number, encoding: Encoding): number =>
  encoding === 'utf16be' ? bytes.readUInt16BE(at) : bytes.readUIntLE(at, unitBytesOf(encoding));

/** With its line end; nothing if it has none. */
function firstLineLength(bytes: Buffer, encoding: Encoding): number | undefined {
  const step = unitBytesOf(encoding);
  for (let end = step; end <= bytes.length; end += step) {
    const unit = unitAt(bytes, end - step, encoding);
    if (unit === CR && end + step <= bytes.length && unitAt(bytes, end, encoding) === LF) return end + step;
    if (isLineEnd(unit)) return end;
  }
  return undefined;
}

/** A writer that goes on at its old position leaves a hole of zeros before its text. */
function afterHole(bytes: Buffer, encoding: Encoding): Buffer {
  const first = bytes.findIndex((byte) => byte !== 0);
  return first < 0 ? NO_BYTES : bytes.subarray(first - (first % unitBytesOf(encoding)));
}

export class TailFeed {
  private readonly name: string;
  private readonly options: TailFeedOptions;
  private sink: TailSink | undefined;
  private encoding: Encoding = 'utf8';
  /** The last bytes that the sink has got. */
  private given: Buffer = NO_BYTES;
  /** Whether the sink is that of the file before its truncation. It takes only the rest of its line. */
  private isCarried = false;
  /** The bytes since a truncation, until they show whether they belong to the line before it. */
  private undecided: Buffer | undefined;

  constructor(name: string, options: TailFeedOptions) {
    this.name = name;
    this.options = options;
  }

  /** Whether a line waits for its rest, and nothing has come since the truncation. */
  get isWaiting(): boolean {
    return this.undecided?.length === 0;
  }

  /** `end` is the offset in the file after the chunk. */
  push(chunk: Buffer, end: number, open: Opener): void {
    let bytes = chunk;
    if (this.undecided !== undefined) {
      bytes = Buffer.concat([this.undecided, this.isWaiting ? afterHole(chunk, this.encoding) : chunk]);
      this.undecided = bytes;
      if (bytes.length < CONTEXT && firstLineLength(bytes, this.encoding) === undefined) return;
      this.decide(bytes);
    }
    const length = this.isCarried ? firstLineLength(bytes, this.encoding) : undefined;
    if (length !== undefined) {
      this.give(bytes.subarray(0, length), 0, open);
      this.finish(false);
      bytes = bytes.subarray(length);
    }
    this.give(bytes, end - bytes.length, open);
  }

  /** The file starts again. */
  truncate(open: Opener): void {
    this.flush(open);
    if (this.hasOpenLine()) this.undecided = NO_BYTES;
    else this.finish(false);
  }

  /** Whether the file stops inside a value that goes on in another, which starts with `head`. */
  goesOnIn(head: Buffer): boolean {
    if (head.length === 0 || !this.hasOpenLine() || !this.goesOn(head)) return false;
    return this.asks('isPartial') || this.options.judge.cutsValue(this.given, head, this.encoding);
  }

  /** Whether only the start of the next file can tell that the last word is whole. */
  get needsNext(): boolean {
    return this.asks('mayGoOn');
  }

  /** Takes the file as complete, unless it stops inside a value. It can still be fed on. */
  settle(open: Opener): void {
    this.flush(open);
    if (!this.asks('isPartial')) this.finish(false);
  }

  close(open: Opener): void {
    this.flush(open);
    this.finish(this.asks('withholds'));
  }

  private hasOpenLine(): boolean {
    const { given, encoding } = this;
    const last = given.length - unitBytesOf(encoding);
    return this.sink !== undefined && last >= 0 && !isLineEnd(unitAt(given, last, encoding));
  }

  private asks(question: 'isPartial' | 'withholds' | 'mayGoOn'): boolean {
    return this.hasOpenLine() && this.options.judge[question](this.given, this.encoding);
  }

  /** Decides by the bytes that have come so far. */
  private flush(open: Opener): void {
    const bytes = this.undecided;
    if (!bytes?.length) return;
    this.decide(bytes);
    this.give(bytes, 0, open);
  }

  private goesOn(bytes: Buffer): boolean {
    const { encoding, options } = this;
    const next = bytes.subarray(0, Math.min(CONTEXT, firstLineLength(bytes, encoding) ?? CONTEXT));
    const isSameText =
      (options.encoding ?? sniffEncoding(bytes, true)) === encoding &&
      !BYTE_ORDER_MARK.test(next.toString('latin1', 0, 3));
    return isSameText && options.judge.goesOn(this.given, next, encoding);
  }

  private decide(bytes: Buffer): void {
    this.undecided = undefined;
    this.isCarried = this.goesOn(bytes);
    if (!this.isCarried) this.finish(this.asks('isPartial') && this.asks('withholds'));
  }

  private give(bytes: Buffer, start: number, open: Opener): void {
    if (bytes.length === 0) return;
    if (this.sink === undefined) this.encoding = this.options.encoding ?? sniffEncoding(bytes, true) ?? 'utf8';
    const sink = this.sink ?? open(start);
    this.given = Buffer.concat([this.given, bytes.subarray(-CONTEXT)]).subarray(-CONTEXT);
    // A sink that throws is not used again.
    this.sink = undefined;
    sink.push(bytes);
    this.sink = sink;
  }

  private finish(withholds: boolean): void {
    const { sink } = this;
    this.sink = undefined;
    this.undecided = undefined;
    this.given = NO_BYTES;
    this.isCarried = false;
    if (withholds) {
      this.options.onWithhold?.(this.name);
      sink?.abort();
    } else sink?.end();
  }
}
