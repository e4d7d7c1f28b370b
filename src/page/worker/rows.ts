// Cuts a text into the viewer's rows: at line ends, and within long lines.

import { kernelFor } from '../../core/scan/backend/select.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import type { Window } from '../../core/scan/window.js';
import { byteSet, CR, LF } from '../../kernel/ascii.js';

/** In code units. Past the first, a row ends after a blank or a comma; at the second it ends anyway. */
const LONG_ROW = 320;
const MAX_ROW = 400;
const BREAKS = byteSet(' \t,');

/** `line` is that of the row, which starts it if `startsLine`. */
export interface RowStart {
  readonly offset: number;
  readonly line: number;
  readonly startsLine: boolean;
}

export const FIRST_ROW: RowStart = { offset: 0, line: 1, startsLine: true };

function continuesCharacter({ source, encoding }: Window, at: number): boolean {
  if (encoding === 'utf8') return (source[at] & 0xc0) === 0x80;
  return (source[2 * at + (encoding === 'utf16le' ? 1 : 0)] & 0xfc) === 0xdc;
}

/** It gives the same rows from any row's start as from the start of the text. */
export class RowCutter {
  private readonly onRow: (offset: number, line: number, startsLine: boolean) => void;
  private line: number;
  private startsLine: boolean;
  /** The code units of the row so far. */
  private length = 0;

  constructor({ line, startsLine }: RowStart, onRow: RowCutter['onRow']) {
    this.line = line;
    this.startsLine = startsLine;
    this.onRow = onRow;
  }

  take(window: Window): void {
    const { text, to } = window;
    const kernel = kernelFor(0);
    for (let at = window.from; at < to; ) {
      if (this.length === 0) {
        if (text[at] === LF && text[at - 1] === CR && ++at === to) return;
        this.onRow(offsetOf(window, at), this.line, this.startsLine);
      }
      const limit = Math.min(to, at + Math.max(1, LONG_ROW - this.length));
      const lineEnd = kernel.findLineEnd(at, limit);
      if (lineEnd < limit) {
        this.endRow(true);
        at = lineEnd + 1;
      } else if (this.length >= LONG_ROW && this.endsBefore(window, at)) {
        this.endRow(false);
      } else {
        this.length += limit - at;
        at = limit;
      }
    }
  }

  private endsBefore(window: Window, at: number): boolean {
    // A character has at most three further bytes, but Latin-1 may look like any number of them.
    const isInCharacter = continuesCharacter(window, at) && this.length < MAX_ROW + 3;
    return BREAKS[window.text[at - 1]] === 1 || (this.length >= MAX_ROW && !isInCharacter);
  }

  private endRow(endsLine: boolean): void {
    this.length = 0;
    this.startsLine = endsLine;
    if (endsLine) this.line++;
  }
}
