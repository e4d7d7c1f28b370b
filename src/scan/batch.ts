import { ByteBuffer } from '../bytes/byte-buffer.js';
import { shiftRows } from './detach.js';
import { type Match, toMatch } from './match.js';
import { OUTER_END, OUTER_START, ROW_SIZE } from './rows.js';
import type { Window } from './window.js';

/** The matches that one call decided. It is valid until the next call on the same scanner. */
export interface MatchBatch extends Iterable<Match> {
  readonly length: number;
  /** Makes the `Match` at `index`; a negative index counts from the end. */
  at(index: number): Match | undefined;
  toArray(): Match[];
}

/** Copies of windows, so that other scanners may use the working memory meanwhile. Objects are made on request. */
export class StoredBatch implements MatchBatch {
  length = 0;
  private readonly style: number;
  private readonly windows: Window[] = [];
  private readonly storage = new ByteBuffer();

  constructor(style: number) {
    this.style = style;
  }

  clear(): void {
    this.length = 0;
    this.windows.length = 0;
    this.storage.length = 0;
  }

  add(window: Window): void {
    const { rowsEnd } = window;
    if (rowsEnd === 0) return;
    const textStart = window.rows[OUTER_START];
    let textEnd = textStart;
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) textEnd = Math.max(textEnd, window.rows[row + OUTER_END]);

    const { storage } = this;
    const rowsAt = storage.length;
    const textAt = rowsAt + 4 * rowsEnd;
    // Rounded up, so that the next window's rows are aligned.
    const size = 4 * rowsEnd + 4 * Math.ceil((textEnd - textStart) / 4);
    storage.reserve(size);
    storage.length += size;
    window.text.copy(storage.bytes, textAt, textStart, textEnd);
    const rows = new Int32Array(storage.bytes.buffer, rowsAt, rowsEnd);
    rows.set(window.rows.subarray(0, rowsEnd));
    const shift = textAt - textStart;
    shiftRows(rows, shift);
    this.windows.push({ ...window, text: storage.bytes, rows, base: window.base - shift * window.offsetStep });
    this.length += rowsEnd / ROW_SIZE;
  }

  at(index: number): Match | undefined {
    let row = (Math.trunc(index) + (index < 0 ? this.length : 0)) * ROW_SIZE;
    for (const window of this.windows) {
      if (row >= 0 && row < window.rowsEnd) return toMatch(window, row, this.style);
      row -= window.rowsEnd;
    }
    return undefined;
  }

  *[Symbol.iterator](): Iterator<Match> {
    for (const window of this.windows) {
      for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) yield toMatch(window, row, this.style);
    }
  }

  toArray(): Match[] {
    return [...this];
  }
}
