// Copies the input to the output, with replacements in the places of matches.

import { BACKSLASH, isHexEscapeLetter, isLineEnd, QUOTE } from '../bytes/ascii.js';
import type { ByteBuffer } from '../bytes/byte-buffer.js';
import { REACH } from '../scan/find.js';
import { offsetOf } from '../scan/match.js';
import { ROW_SIZE, START } from '../scan/rows.js';
import type { Window } from '../scan/window.js';

export const KEEP = -1;

/** Appends a match's replacement, as UTF-8. Returns where in `window.text` the replaced text ends, or `KEEP`. */
export type Replacer = (out: ByteBuffer, window: Window, row: number) => number;

/** In `"\fe80::1"` the address takes the letter of a JSON escape, and its replacement would leave a bad one. */
function splitsJsonEscape(text: Buffer, start: number): boolean {
  if (text[start - 1] !== BACKSLASH || !isHexEscapeLetter(text[start])) return false;
  let at = start - 1;
  while (start - at < REACH && text[at] === BACKSLASH) at--;
  if ((start - at) % 2 === 1) return false;
  while (start - at < REACH && text[at] !== QUOTE && !isLineEnd(text[at])) at--;
  return !isLineEnd(text[at]);
}

export class Rewriter {
  replaced = 0;
  private readonly replace: Replacer;
  private readonly out: ByteBuffer;
  /** The offset where the latest replaced text ends, which may be in the next window. */
  private resumeOffset = 0;

  constructor(replace: Replacer, out: ByteBuffer) {
    this.replace = replace;
    this.out = out;
  }

  take(window: Window): void {
    const { out } = this;
    const { rows, rowsEnd, source, unitBytes } = window;
    let copied = Math.max(window.from, (this.resumeOffset - window.base) / window.offsetStep) | 0;
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      const start = rows[row + START];
      // A match inside another goes with it.
      if (start < copied) continue;
      out.append(source, copied * unitBytes, start * unitBytes);
      copied = start;
      const mark = out.length;
      const end = this.replace(out, window, row);
      if (end === KEEP) {
        out.length = mark;
        continue;
      }
      if (splitsJsonEscape(window.text, start) && (out.length === mark || out.bytes[mark] !== window.text[start])) {
        out.appendByte(BACKSLASH);
        out.bytes.copyWithin(mark + 1, mark, out.length - 1)[mark] = BACKSLASH;
      }
      if (unitBytes === 2) widen(out, mark, window.encoding === 'utf16be');
      copied = end;
      this.replaced++;
    }
    if (copied * unitBytes < window.sourceEnd) out.append(source, copied * unitBytes, window.sourceEnd);
    this.resumeOffset = offsetOf(window, copied);
  }
}

/** Turns what follows `mark` from UTF-8 into UTF-16. */
function widen(out: ByteBuffer, mark: number, bigEndian: boolean): void {
  const units = Buffer.from(out.bytes.toString('utf8', mark, out.length), 'utf16le');
  out.length = mark;
  out.append(bigEndian ? units.swap16() : units);
}
