// The pieces of one text, and how it goes on after one that fails.

import { copyOf, isUtf8, searchable } from '#platform';
import { CODES } from '../core/errors.js';
import { offsetOf } from '../core/scan/matches/match.js';
import { startOf } from '../core/scan/rows.js';
import type { Placement, Window } from '../core/scan/window.js';
import { isLineEnd, LF } from '../kernel/ascii.js';
import type { PieceSink, Stage } from './stages.js';

function countLineFeeds(piece: Uint8Array): number {
  const bytes = searchable(piece);
  let count = 0;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) count++;
  return count;
}

/** In UTF-16LE a zero follows the line feed. */
const endsLine = (piece: Uint8Array): boolean => piece.at(piece.at(-1) === 0 ? -2 : -1) === LF;

const isNotText = (error: unknown): boolean => Object(error).code === CODES.notText;

export class Pieces implements PieceSink {
  /** How many bytes have come. */
  offset = 0;
  /** With `goesOn`: the lines in which a match has failed. Whoever reports them empties it. */
  readonly failedLines: [error: unknown, line: Uint8Array][] = [];
  /** The offset where the latest of those ends, or its window does. */
  private failedLineEnd = -1;
  private readonly placement: Placement;
  private readonly stage: Stage;
  private readonly goesOn: boolean;
  /** None after a failure, until a line starts. */
  private sink: PieceSink | undefined;
  private line = 1;
  private failure: unknown;
  private isInFailedLine = false;

  /** With `goesOn`, more pieces may come after an error. */
  constructor(stage: Stage, goesOn: boolean) {
    this.stage = stage;
    this.goesOn = goesOn;
    this.placement = goesOn ? { onFailedMatch: (...failure) => this.noteFailedMatch(...failure) } : {};
    this.sink = stage.openPieces(this.placement);
  }

  push(piece: Uint8Array): void {
    try {
      if (this.sink === undefined) this.resume(piece);
      else this.sink.push(piece);
    } catch (error) {
      // What is no text from its start has no lines.
      this.isInFailedLine = !endsLine(piece) && !(isNotText(error) && (!this.sink || !isUtf8(piece)));
      this.sink = undefined;
      this.failure = error;
      throw error;
    } finally {
      this.offset += piece.length;
      if (this.goesOn) this.line += countLineFeeds(piece);
    }
  }

  end(): void {
    this.sink?.end();
  }

  private noteFailedMatch(error: unknown, window: Window, row: number): void {
    const { text, source, unitBytes } = window;
    let start = startOf(window.rows, row);
    if (offsetOf(window, start) < this.failedLineEnd) return;
    let end = start;
    while (start > window.from && !isLineEnd(text[start - 1])) start--;
    while (end < window.to && !isLineEnd(text[end])) end++;
    this.failedLineEnd = offsetOf(window, end);
    this.failedLines.push([error, copyOf(source.subarray(start * unitBytes, end * unitBytes))]);
  }

  /** The rest of the line that failed may be half an address, and the rest of what was no text may hide any. */
  private resume(piece: Uint8Array): void {
    if (piece.includes(0) || (isNotText(this.failure) && !isUtf8(piece))) throw this.failure;
    const start = this.isInFailedLine ? piece.indexOf(LF) + 1 : 0;
    if (piece.length === 0 || (this.isInFailedLine && start === 0)) return;
    const line = this.line + Number(this.isInFailedLine);
    this.sink = this.stage.openPieces({ ...this.placement, encoding: 'utf8', origin: this.offset + start, line });
    this.sink.push(piece.subarray(start));
  }
}
