// One open file that may grow, or be truncated.

import { closeSync, fstatSync } from 'node:fs';
import type { Encoding } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import type { ChunkSink } from '../../core/scan/window.js';
import { isLineEnd } from '../../kernel/ascii.js';
import { CHUNK_SIZE } from '../../kernel/layout.js';
import { readAt, readSome } from '../blocking.js';
import type { SinkOpener } from '../feed.js';
import { identityOf, statOpenFile } from '../identity.js';
import { countLines, inspect, openInput, placeAt } from '../read.js';
import type { Input } from '../walk.js';

/** So many of the last bytes read must still be in place, or the file was truncated and has grown again. */
const FINGERPRINT = 1024;
const MAX_UNFINISHED_LINE = 64 * 1024;
const buffer = Buffer.allocUnsafeSlow(FINGERPRINT + CHUNK_SIZE);

/** The file can never be followed. */
export class FormatError extends Error {}

export interface TailOptions {
  readonly encoding?: Encoding;
  readonly countsLines: boolean;
  readonly reach: number;
  readonly onRead?: (length: number) => void;
}

/** The start of the last line, if it has no line end yet; or else `size`. */
function unfinishedLineStart(fd: number, size: number, encoding: Encoding): number {
  const from = Math.max(0, size - (size % 2) - MAX_UNFINISHED_LINE);
  const last = readAt(fd, from, size - from);
  const step = encoding === 'utf8' ? 1 : 2;
  for (let end = last.length - (last.length % step); end > 0; end -= step) {
    if (isLineEnd(encoding === 'utf16be' ? last.readUInt16BE(end - 2) : last.readUIntLE(end - step, step)))
      return from + end;
  }
  return from === 0 ? 0 : size;
}

export class Tail {
  readonly fd: number;
  readonly identity: string;
  /** When it last gave bytes. */
  activeAt: number = Date.now();
  private readonly input: Input;
  private readonly open: SinkOpener;
  private readonly options: TailOptions;
  private sink: ChunkSink | undefined;
  /** Where the next sink starts to report. */
  private start = 0;
  private position = 0;
  private fingerprint: Buffer = Buffer.alloc(0);

  constructor(input: Input, open: SinkOpener, options: TailOptions) {
    this.input = input;
    this.open = open;
    this.options = options;
    this.fd = openInput(input);
    this.identity = identityOf(statOpenFile(this.fd));
  }

  get isAtStart(): boolean {
    return this.position === 0;
  }

  /** An unfinished last line is still read, or its rest would be taken for a line. */
  skipToEnd(): void {
    const { format, encoding } = inspect(this.fd);
    this.start = format ? 0 : unfinishedLineStart(this.fd, fstatSync(this.fd).size, this.options.encoding ?? encoding);
    this.moveTo(this.start);
  }

  /** Reads once from `fd`: the file itself, or a copy of it. */
  read(fd: number = this.fd): 'bytes' | 'end' | 'differs' {
    const known = this.fingerprint.length;
    const length = readSome(fd, buffer, known + CHUNK_SIZE, this.position - known);
    if (length < known || this.fingerprint.compare(buffer, 0, known) !== 0) return 'differs';
    if (length === known) return 'end';
    const format = this.position === 0 ? formatOf(buffer.subarray(0, length)) : undefined;
    if (format && format !== 'tar') throw new FormatError(`cannot follow the ${format} format`);
    const sink = this.sink ?? this.openSink(fd);
    this.position += length - known;
    this.fingerprint = Buffer.from(buffer.subarray(Math.max(0, length - FINGERPRINT), length));
    this.activeAt = Date.now();
    this.options.onRead?.(length - known);
    // A sink that throws is not used again.
    this.sink = undefined;
    sink.push(buffer.subarray(known, length));
    this.sink = sink;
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
    this.sink?.end();
    this.sink = undefined;
    this.start = this.position;
  }

  /** After truncation. */
  restart(): void {
    this.abort();
    this.start = 0;
    this.moveTo(0);
  }

  close(): void {
    closeSync(this.fd);
    this.abort();
  }

  private abort(): void {
    const { sink } = this;
    this.sink = undefined;
    sink?.abort();
  }

  private moveTo(position: number): void {
    const from = Math.max(0, position - FINGERPRINT);
    this.position = position;
    this.fingerprint = readAt(this.fd, from, position - from);
  }

  private openSink(fd: number): ChunkSink {
    const { start, options } = this;
    if (start === 0) return this.open(this.input, {});
    const encoding = options.encoding ?? inspect(fd).encoding;
    const line = options.countsLines ? 1 + countLines(fd, { start: 0, end: start }, encoding) : 1;
    const placement = placeAt({ start, end: Number.POSITIVE_INFINITY, line }, encoding, options.reach);
    const sink = this.open(this.input, placement);
    sink.push(readAt(fd, placement.origin, start - placement.origin));
    return sink;
  }
}
