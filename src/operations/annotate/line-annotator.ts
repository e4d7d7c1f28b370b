// Bytes to one annotated line for each line.

import { copyOf, utf8Bytes } from '#platform';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeUnits, type Encoding } from '../../core/bytes/encoding.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { startOf } from '../../core/scan/rows.js';
import { type ChunkSink, type Placement, RefusalError, type Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { LF } from '../../kernel/ascii.js';
import { type Line, type LineHandler, LineSplitter } from '../select/lines.js';
import { type Annotator, Findings } from './annotator.js';

/** A line that needs a scan of its own, which must wait until the window's is over. */
interface Postponed {
  /** Its place in the output. */
  readonly at: number;
  readonly offset: number;
  readonly bytes: Uint8Array;
  readonly encoding: Encoding;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

function located(error: unknown, offset: number): unknown {
  return error instanceof RefusalError
    ? new RefusalError(`the line at byte offset ${offset}: ${error.message}`)
    : error;
}

export class LineAnnotator implements LineHandler, ChunkSink {
  readonly skipsEmpty = false;
  readonly countsLines = false;
  readonly needsText = true;
  private readonly onMatch: (() => void) | undefined;
  private readonly annotator: Annotator;
  private readonly out: ByteBuffer;
  private readonly splitter: LineSplitter;
  private readonly scanner: WindowScanner;
  private readonly findings = new Findings();
  private readonly postponed: Postponed[] = [];
  private lineOffset = 0;
  private readonly place = (offset: number): number => offset - this.lineOffset;

  constructor(annotator: Annotator, out: ByteBuffer, placement?: Placement, onMatch?: () => void) {
    this.annotator = annotator;
    this.out = out;
    this.onMatch = onMatch;
    this.splitter = new LineSplitter(this, annotator.maxLine);
    this.scanner = new WindowScanner(annotator.plan, (window) => this.splitter.take(window), placement);
  }

  get isDone(): boolean {
    return this.scanner.isDone;
  }

  push(chunk: Uint8Array): void {
    this.scanAndCatchUp(() => this.scanner.push(chunk));
  }

  end(chunk?: Uint8Array): void {
    this.scanAndCatchUp(() => this.scanner.end(chunk));
  }

  abort(): void {
    this.scanAndCatchUp(() => this.scanner.abort());
  }

  match(window: Window, row: number, column: number): void {
    this.onMatch?.();
    this.lineOffset = offsetOf(window, startOf(window.rows, row)) - column;
    this.annotator.note(this.findings, window, row, this.place);
  }

  line({ bytes, start, textEnd, offset, isOwn }: Line, { encoding }: Window): void {
    const { out, findings } = this;
    const textStart = start + this.splitter.markBytes;
    if (encoding !== 'utf8' || !this.annotator.write(out, bytes, textStart, textEnd, findings)) {
      this.postponed.push({
        at: out.length,
        offset,
        encoding,
        bytes: isOwn ? bytes.subarray(textStart, textEnd) : copyOf(bytes.subarray(textStart, textEnd)),
      });
    }
    findings.clear();
    out.appendByte(LF);
  }

  private scanAndCatchUp(scan: () => void): void {
    try {
      scan();
    } finally {
      if (this.postponed.length > 0) this.catchUp();
    }
  }

  private catchUp(): void {
    const { out } = this;
    const rest = out.take();
    let copied = 0;
    for (const { at, offset, bytes, encoding } of this.postponed.splice(0)) {
      out.append(rest, copied, at);
      copied = at;
      const text = encoding === 'utf8' ? undefined : decodeUnits(bytes, encoding);
      try {
        if (text === undefined) this.annotator.annotate(out, bytes);
        else this.annotator.annotate(out, utf8Bytes(text), LONE_SURROGATE.test(text) ? bytes : undefined);
      } catch (error) {
        throw located(error, offset);
      }
    }
    out.append(rest, copied);
  }
}
