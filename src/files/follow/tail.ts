// One open file that may grow, or be truncated.

import { closeSync, fstatSync } from 'node:fs';
import type { Encoding } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import { COMMA, isLineEnd, QUOTE, SPACE } from '../../kernel/ascii.js';
import { readAt, readSome } from '../blocking.js';
import { identityOf, statOpenFile } from '../identity.js';
import { inspect, openInput, READ_SIZE } from '../read.js';
import type { Input } from '../walk.js';
import { TailFeed, type TailFeedOptions, type TailSink, unitAt, unitBytesOf } from './tail-feed.js';

/** So many of the last bytes read must still be in place, or the file was truncated and has grown again. */
const FINGERPRINT = 1024;
const MAX_UNFINISHED_LINE = 64 * 1024;
const buffer = Buffer.allocUnsafeSlow(FINGERPRINT + READ_SIZE);

/** The file can never be followed. */
export class FormatError extends Error {}

/** Makes the sink for an open file's bytes from `start` on. It may read what lies before. */
export type TailSinkOpener = (input: Input, fd: number, start: number) => TailSink;

export interface TailOptions extends TailFeedOptions {
  readonly onRead?: (length: number) => void;
}

/** The start of the last line, if it has no line end yet; or else `size`. Of a very long line, the start of the last word. */
function unfinishedLineStart(fd: number, size: number, encoding: Encoding): number {
  const from = Math.max(0, size - (size % 2) - MAX_UNFINISHED_LINE);
  const last = readAt(fd, from, size - from);
  const unitBytes = unitBytesOf(encoding);
  let wordStart: number | undefined;
  for (let end = last.length - (last.length % unitBytes); end > 0; end -= unitBytes) {
    const unit = unitAt(last, end - unitBytes, encoding);
    if (isLineEnd(unit)) return from + end;
    if (unit <= SPACE || unit === QUOTE || unit === COMMA) wordStart ??= from + end;
  }
  return from === 0 ? 0 : (wordStart ?? size);
}

export class Tail {
  readonly fd: number;
  readonly identity: string;
  /** When it last gave bytes. */
  activeAt: number = Date.now();
  private readonly input: Input;
  private readonly open: TailSinkOpener;
  private readonly options: TailOptions;
  private feed: TailFeed;
  private position = 0;
  private fingerprint: Buffer = Buffer.alloc(0);

  constructor(input: Input, open: TailSinkOpener, options: TailOptions) {
    this.input = input;
    this.open = open;
    this.options = options;
    this.feed = new TailFeed(input.name, options);
    this.fd = openInput(input);
    this.identity = identityOf(statOpenFile(this.fd));
  }

  get isAtStart(): boolean {
    return this.position === 0;
  }

  get needsNext(): boolean {
    return this.feed.needsNext;
  }

  /** An unfinished last line is still read, or its rest would be taken for a line. */
  skipToEnd(): void {
    const { format, encoding } = inspect(this.fd);
    this.moveTo(format ? 0 : unfinishedLineStart(this.fd, fstatSync(this.fd).size, this.options.encoding ?? encoding));
  }

  /** Reads once from `fd`: the file itself, or a copy of it. */
  read(fd: number = this.fd): 'bytes' | 'end' | 'differs' {
    const known = this.fingerprint.length;
    const length = readSome(fd, buffer, known + READ_SIZE, this.position - known);
    if (length < known || this.fingerprint.compare(buffer, 0, known) !== 0) return 'differs';
    if (length === known) return 'end';
    const format = this.position === 0 ? formatOf(buffer.subarray(0, length)) : undefined;
    if (format && format !== 'tar') throw new FormatError(`cannot follow the ${format} format`);
    this.position += length - known;
    this.fingerprint = Buffer.from(buffer.subarray(Math.max(0, length - FINGERPRINT), length));
    this.activeAt = Date.now();
    this.options.onRead?.(length - known);
    this.feed.push(buffer.subarray(known, length), this.position, this.opener(fd));
    return 'bytes';
  }

  /** Whether an open file ends as this one goes on at that place; or this one was cut, so that it cannot be told yet. */
  mayHaveCopy(fd: number): boolean {
    const from = Math.max(0, fstatSync(fd).size - FINGERPRINT);
    const end = readAt(fd, from, FINGERPRINT);
    const { fingerprint, position } = this;
    return (
      readAt(this.fd, from, end.length).equals(end) ||
      !readAt(this.fd, position - fingerprint.length, fingerprint.length).equals(fingerprint)
    );
  }

  /** Takes the file as complete, so a last line without a line end counts. It can still be read on. */
  settle(): void {
    this.feed.settle(this.opener());
  }

  /** After truncation. */
  restart(): void {
    this.feed.truncate(this.opener());
    this.moveTo(0);
  }

  /** The rest of the last line may be in the next file: a later copy, or the new log of a writer that rotates by size. */
  handCutLineTo(next: Tail): void {
    if (!next.isAtStart || next.feed.isWaiting) return;
    if (this.feed.goesOnIn(readAt(next.fd, 0, FINGERPRINT))) this.feed.truncate(this.opener());
    if (this.feed.isWaiting) [this.feed, next.feed] = [next.feed, this.feed];
  }

  close(): void {
    try {
      this.feed.close(this.opener());
    } finally {
      closeSync(this.fd);
    }
  }

  private opener(fd: number = this.fd): (start: number) => TailSink {
    return (start) => this.open(this.input, fd, start);
  }

  private moveTo(position: number): void {
    const from = Math.max(0, position - FINGERPRINT);
    this.position = position;
    this.fingerprint = readAt(this.fd, from, position - from);
  }
}
