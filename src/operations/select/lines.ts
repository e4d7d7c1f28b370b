// Windows to whole lines, for the jobs that work line by line.

import { latin1Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { CODES, optionName } from '../../core/errors.js';
import { kernelFor } from '../../core/scan/backend/select.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { ROW_SIZE, startOf, WINDOW_SIZE } from '../../core/scan/rows.js';
import { RefusalError, type Window } from '../../core/scan/window.js';
import { CR, isLineEnd, LF } from '../../kernel/ascii.js';

export const DEFAULT_MAX_LINE = 64 * 1024 * 1024;

/** Copy-and-truncate leaves a hole of zeros before the next line. This is more than a tar's padding. */
const LEAST_HOLE = 64 * 1024;

export class LineTooLongError extends RefusalError {
  override readonly name: string = 'LineTooLongError';
  /** Where the line starts. */
  readonly offset: number;

  constructor(offset: number, maxLine: number) {
    super(
      `the line at byte offset ${offset} is longer than ${maxLine} bytes (${optionName('maxLine')})`,
      CODES.lineTooLong,
    );
    this.offset = offset;
  }
}

/** A line as it came. It is valid during the call that gets it. */
export interface Line {
  bytes: Uint8Array;
  start: number;
  /** The text ends at `textEnd`, and its line end, if it has one, at `end`. */
  textEnd: number;
  end: number;
  offset: number;
  /** Set only where the splitter was asked to count. */
  number: number;
  /** Whether `bytes` stays as it is after the call. */
  isOwn: boolean;
}

export interface LineHandler {
  /** Whether lines with no match may go unreported. */
  readonly skipsEmpty: boolean;
  readonly countsLines: boolean;
  /** Whether `line` reads the bytes. */
  readonly needsText: boolean;
  /** Called for each match, before its line. `column` counts bytes from the start of the line's text. */
  match(window: Window, row: number, column: number): void;
  line(line: Line, window: Window): void;
  /** The LF of a CRLF, where the line was handed on at its CR because no more had come. */
  lateLineFeed?(): void;
  /** Forgets the matches of a line that is left out. */
  dropLine?(): void;
}

/** The length in code units of a byte order mark at the start of the input. */
function markLength(window: Window): number {
  if (offsetOf(window, window.from) !== 0 || window.to === window.from) return 0;
  const at = window.from * window.unitBytes;
  if (window.unitBytes === 1) return latin1Text(window.source, at, at + 3) === '\xef\xbb\xbf' ? 3 : 0;
  return window.source[at] + window.source[at + 1] === 0xff + 0xfe ? 1 : 0;
}

export class LineSplitter {
  /** Whether every line that starts before `stop` has been handed on. */
  isDone = false;
  /** Bytes of a byte order mark at the start of the current line. */
  markBytes = 0;
  /** No line that starts at this offset or later is handed on. */
  stop: number;
  /** Is given the start of each line that is too long, which is then left out. Without it, such a line is an error. */
  onTooLong: ((error: LineTooLongError, start: Uint8Array) => void) | undefined;
  private readonly handler: LineHandler;
  private readonly maxLine: number;
  private held = new ByteBuffer();
  private readonly line: Line = {
    bytes: this.held.bytes,
    start: 0,
    textEnd: 0,
    end: 0,
    offset: 0,
    number: 0,
    isOwn: false,
  };
  /** Whether a line from an earlier window is unfinished. */
  private isOpen = false;
  /** Whether the first line start is still ahead: a range may begin inside a line that is not its own. */
  private isSeeking = true;
  /** Bytes of zeros that the open line consists of so far. They are not held. */
  private zeros = 0;
  /** The offset after the latest line that was handed on. */
  private handedEnd = -1;

  constructor(handler: LineHandler, maxLine: number = DEFAULT_MAX_LINE, stop: number = Number.POSITIVE_INFINITY) {
    this.handler = handler;
    this.maxLine = maxLine;
    this.stop = stop;
  }

  take(window: Window): void {
    const { handler, line } = this;
    const { text, rows, rowsEnd, to } = window;
    const kernel = kernelFor(0);
    // A skipped line is not measured, so none is skipped that could be too long.
    const skips = handler.skipsEmpty && this.maxLine >= 2 * WINDOW_SIZE;
    let at = this.resume(window);
    let row = 0;
    while (row < rowsEnd && startOf(rows, row) < at) row += ROW_SIZE;
    let counted = window.from;
    let lineNumber = window.line;

    while (at < to || (this.isOpen && window.isLast)) {
      if (!this.isOpen) {
        if (skips) at = kernel.findLineStart(at, row < rowsEnd ? startOf(rows, row) : to);
        if (at === to || offsetOf(window, at) >= this.stop) break;
        line.offset = offsetOf(window, at);
        this.markBytes = line.offset === 0 ? markLength(window) * window.unitBytes : 0;
        if (handler.countsLines) {
          lineNumber += kernel.countLineEnds(counted, at);
          counted = at;
          line.number = lineNumber;
        }
      }
      if (this.zeros > 0 || (!this.isOpen && text[at] === 0)) {
        at = this.passZeros(window, at);
        if (at === to && (this.zeros > 0 || !this.isOpen)) break;
      }
      const textEnd = kernel.findLineEnd(at, to);
      const isTooLong = offsetOf(window, textEnd) - line.offset > this.maxLine;
      for (; row < rowsEnd && startOf(rows, row) < textEnd; row += ROW_SIZE) {
        if (!isTooLong) handler.match(window, row, offsetOf(window, startOf(rows, row)) - line.offset - this.markBytes);
      }
      const end = Math.min(to, textEnd + (text[textEnd] === CR && text[textEnd + 1] === LF ? 2 : 1));
      if (isTooLong) this.drop(window, at, textEnd);
      else this.pass(window, at, textEnd, end);
      at = end;
    }
    // After a CR, its LF may be still to come.
    if (!this.isOpen && offsetOf(window, at) >= this.stop && (at < to || text[to - 1] !== CR || this.isSeeking))
      this.isDone = true;
  }

  /** Says that the next window starts a line, whatever stands before it. */
  startLine(): void {
    this.isSeeking = false;
  }

  /** Where the window's first line, or the rest of the open one, starts. */
  private resume(window: Window): number {
    const { text, from, to } = window;
    let at = from;
    if (this.isSeeking && !isLineEnd(text[at - 1])) {
      at = kernelFor(0).findLineEnd(at, to) + 1;
      if (at > to) return to;
    }
    if (at < to && text[at] === LF && text[at - 1] === CR) {
      if (offsetOf(window, at) === this.handedEnd) this.handler.lateLineFeed?.();
      at++;
    }
    this.isSeeking = false;
    return at;
  }

  /** Goes past the zeros at a line's start, and returns where they end. A hole is no part of the line. */
  private passZeros(window: Window, start: number): number {
    const { text, to } = window;
    let at = start;
    while (at < to && text[at] === 0) at++;
    this.zeros += (at - start) * window.unitBytes;
    this.isOpen = true;
    if (at === to && !window.isLast) return at;
    if (this.zeros >= LEAST_HOLE) {
      this.line.offset = offsetOf(window, at);
      this.isOpen = at < to;
    } else if (this.handler.needsText) {
      this.held.append(new Uint8Array(this.zeros));
    }
    this.zeros = 0;
    return at;
  }

  private drop({ source, unitBytes, to }: Window, start: number, textEnd: number): void {
    const error = new LineTooLongError(this.line.offset, this.maxLine);
    if (this.onTooLong === undefined) throw error;
    this.held.append(source, start * unitBytes, textEnd * unitBytes);
    this.onTooLong(error, this.held.take());
    this.handler.dropLine?.();
    this.isOpen = false;
    this.isSeeking = textEnd === to;
  }

  /** Hands a line on if it is finished, and holds its bytes if not. */
  private pass(window: Window, start: number, textEnd: number, end: number): void {
    const { held, line } = this;
    const { source, unitBytes } = window;
    const isFinished = textEnd < window.to || window.isLast;
    const isSplit = this.isOpen || !isFinished;
    // Growing by steps would leave as much garbage as the line is long. Pages that are not used cost nothing.
    if (held.length > WINDOW_SIZE) held.reserve(Math.min(this.maxLine, DEFAULT_MAX_LINE) - held.length);
    if (isSplit && this.handler.needsText) held.append(source, start * unitBytes, end * unitBytes);
    this.isOpen = !isFinished;
    if (!isFinished) return;
    line.bytes = isSplit ? held.bytes : source;
    line.start = isSplit ? 0 : start * unitBytes;
    line.end = isSplit ? held.length : end * unitBytes;
    line.textEnd = line.end - (end - textEnd) * unitBytes;
    line.isOwn = held.length > WINDOW_SIZE;
    if (line.isOwn) this.held = new ByteBuffer();
    held.length = 0;
    this.handedEnd = offsetOf(window, end);
    this.handler.line(line, window);
  }
}
