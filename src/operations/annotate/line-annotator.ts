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
  /** Those of the first scan, where only that could know the fields, as from a table's header. */
  readonly findings: Findings | undefined;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

function located(error: unknown, offset: number): unknown {
  return error instanceof RefusalError
    ? new RefusalError(`the line at byte offset ${offset}: ${error.message}`, error.code)
    : error;
}

/** From offsets in a text as UTF-16 to those in it as UTF-8. Each is counted from the last, which is near. */
function utf8Places(text: string): (offset: number) => number {
  let [units, bytes] = [0, 0];
  return (offset) => {
    const to = offset / 2;
    bytes += Math.sign(to - units) * utf8Bytes(text.substring(units, to)).length;
    units = to;
    return bytes;
  };
}

export class LineAnnotator implements LineHandler, ChunkSink {
  readonly skipsEmpty = false;
  readonly countsLines = false;
  readonly needsText = true;
  private readonly onMatch: (() => void) | undefined;
  private readonly annotator: Annotator;
  private readonly out: ByteBuffer;
  readonly splitter: LineSplitter;
  private readonly scanner: WindowScanner;
  private findings = new Findings();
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
      const keepsFindings = encoding !== 'utf8' && this.annotator.plan.fields !== undefined;
      if (keepsFindings) this.findings = new Findings();
      this.postponed.push({
        findings: keepsFindings ? findings : undefined,
        at: out.length,
        offset,
        encoding,
        bytes: isOwn ? bytes.subarray(textStart, textEnd) : copyOf(bytes.subarray(textStart, textEnd)),
      });
    }
    this.findings.clear();
    out.appendByte(LF);
  }

  dropLine(): void {
    this.findings.clear();
  }

  private scanAndCatchUp(scan: () => void): void {
    try {
      scan();
    } finally {
      if (this.postponed.length > 0) this.catchUp();
    }
  }

  private annotateWide(text: string, wide: Uint8Array, findings: Findings | undefined): void {
    const { annotator, out } = this;
    const event = utf8Bytes(text);
    const original = LONE_SURROGATE.test(text) ? wide : undefined;
    findings?.move(utf8Places(text));
    if (!findings || !annotator.write(out, event, 0, event.length, findings, original))
      annotator.annotate(out, event, original);
  }

  private catchUp(): void {
    const { out } = this;
    const rest = out.take();
    let copied = 0;
    for (const { at, offset, bytes, encoding, findings } of this.postponed.splice(0)) {
      out.append(rest, copied, at);
      copied = at;
      try {
        if (encoding === 'utf8') this.annotator.annotate(out, bytes);
        else this.annotateWide(decodeUnits(bytes, encoding), bytes, findings);
      } catch (error) {
        throw located(error, offset);
      }
    }
    out.append(rest, copied);
  }
}
