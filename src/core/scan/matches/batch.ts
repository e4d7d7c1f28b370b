import { ROW_SIZE } from '../../../kernel/rows.js';
import type { Window } from '../window.js';
import { detach } from './detach.js';
import { type Match, toMatch } from './match.js';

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

  constructor(style: number) {
    this.style = style;
  }

  clear(): void {
    this.length = 0;
    this.windows.length = 0;
  }

  add(window: Window): void {
    if (window.rowsEnd > 0) this.windows.push(detach(window));
    this.length += window.rowsEnd / ROW_SIZE;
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
