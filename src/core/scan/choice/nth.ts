// Keeps the Nth address of each line. Counted from the end, that is known only when the line has ended.

import { LF } from '../../../kernel/ascii.js';
import { PADDING } from '../../../kernel/layout.js';
import { rows } from '../../../kernel/memory.js';
import { DOUBT, DOUBTED_NOW, KIND, MARKS, ROW_SIZE, START, SURE } from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import { copyRow } from '../matches/filter.js';
import { offsetOf } from '../matches/match.js';
import { chosenKinds, type ScanPlan, wantsDoubt } from '../options.js';
import { RefusalError, type Window, type WindowSink } from '../window.js';

/** The most of a line that is held, from its first address on. */
const MAX_HELD = 64 * 1024 * 1024;

/** How many matches there are: all that are wanted, and the sure ones among them. */
interface Count {
  wanted: number;
  sure: number;
}

/** A part of a window, out of the working memory. */
interface Saved {
  readonly window: Window;
  readonly source: Uint8Array;
  readonly text: Uint8Array;
  readonly rows: Int32Array;
}

/** The part of a window from `from` on, whose first row is `row`. */
function save(window: Window, from: number, row: number, reach: number): Saved {
  const { unitBytes, textEnd } = window;
  const textStart = Math.max(window.textStart, from - reach);
  const source = window.source.slice(textStart * unitBytes, textEnd * unitBytes + 1);
  const text = unitBytes === 1 ? source : window.text.slice(textStart, textEnd);
  return {
    window: { ...window, from, textStart, rowsEnd: window.rowsEnd - row },
    source,
    text,
    rows: rows.slice(row, window.rowsEnd),
  };
}

function restore({ window, source, text, rows: savedRows }: Saved): Window {
  const { textStart, textEnd } = window;
  window.source.set(source, textStart * window.unitBytes);
  window.text.set(text, textStart);
  window.text.fill(LF, textStart - PADDING, textStart).fill(LF, textEnd, textEnd + PADDING);
  rows.set(savedRows);
  return window;
}

const isSure = (row: number): boolean => rows[row + DOUBT] === SURE && (rows[row + MARKS] & DOUBTED_NOW) === 0;

export class NthChooser {
  private readonly plan: ScanPlan;
  private readonly nth: number;
  private readonly isOneLine: boolean;
  private readonly pass: WindowSink;
  /** In the line at hand: the matches that were passed on, and those that it is known to have. */
  private readonly passed: Count = { wanted: 0, sure: 0 };
  private readonly total: Count = { wanted: 0, sure: 0 };
  private readonly held: Saved[] = [];

  constructor(plan: ScanPlan, nth: number, isOneLine: boolean, pass: WindowSink) {
    this.plan = plan;
    this.nth = nth;
    this.isOneLine = isOneLine;
    this.pass = pass;
  }

  /** Takes a window with all its matches, and passes on as much as is decided. */
  take(kernel: Kernel, window: Window): void {
    const { held, plan } = this;
    let row = 0;
    if (held.length > 0) {
      const end = this.lineEnd(kernel, window, window.from);
      row = this.count(window, 0, end);
      held.push(save(window, window.from, 0, plan.reach));
      const start = offsetOf(held[0].window, held[0].window.from);
      if (offsetOf(window, end) - start > MAX_HELD)
        throw new RefusalError(
          `the line at byte offset ${start} goes on for more than ${MAX_HELD} bytes, too long to count from its end`,
        );
      if (end === window.to && !window.isLast) return;
      const parts = held.splice(0);
      for (const part of parts.slice(0, -1)) {
        const earlier = restore(part);
        earlier.rowsEnd = this.choose(0, earlier.rowsEnd, 0);
        this.pass(earlier);
      }
      restore(parts[parts.length - 1]);
    }
    this.takeLines(kernel, window, row);
  }

  /** The rows before `counted` are in `total` already. */
  private takeLines(kernel: Kernel, window: Window, counted: number): void {
    const { passed, total } = this;
    let [row, kept] = [0, 0];
    let rest: Saved | undefined;
    for (let at = window.from, first = counted; ; first = row) {
      const end = this.lineEnd(kernel, window, at);
      const next = this.count(window, first, end);
      const isOpen = end === window.to && !window.isLast;
      if (isOpen && this.nth < 0 && next > row) {
        const from = this.isOneLine ? window.from : kernel.findLineStart(window.from, rows[row + START]);
        rest = save(window, from, row, this.plan.reach);
        break;
      }
      kept = this.choose(row, next, kept);
      row = next;
      if (isOpen) break;
      passed.wanted = passed.sure = total.wanted = total.sure = 0;
      if (row === window.rowsEnd) break;
      at = rows[row + START];
    }
    window.rowsEnd = kept;
    if (rest !== undefined) {
      this.held.push(rest);
      window.to = rest.window.from;
      window.sourceEnd = window.to * window.unitBytes;
    }
    this.pass(window);
  }

  private lineEnd(kernel: Kernel, { to }: Window, at: number): number {
    return this.isOneLine ? to : kernel.findLineEnd(at, to);
  }

  private isCounted(row: number): boolean {
    return ((chosenKinds(this.plan) >> rows[row + KIND]) & 1) === 1 && wantsDoubt(this.plan, rows[row + DOUBT]);
  }

  /** Adds the rows from `first` on that start before `end` to the total. Returns the row after them. */
  private count({ rowsEnd }: Window, first: number, end: number): number {
    let row = first;
    for (; row < rowsEnd && rows[row + START] < end; row += ROW_SIZE) {
      if (!this.isCounted(row)) continue;
      this.total.wanted++;
      if (isSure(row)) this.total.sure++;
    }
    return row;
  }

  /** Moves the rows that stay, of those in [from, to), to `kept`. Returns the row after them. */
  private choose(from: number, to: number, kept: number): number {
    const { passed, total, nth } = this;
    let next = kept;
    for (let row = from; row < to; row += ROW_SIZE) {
      if (this.isCounted(row)) {
        const isNth = ++passed.wanted === (nth > 0 ? nth : total.wanted + 1 + nth);
        // Redaction takes in more doubts than a search, which must not move it off the address that a search gives.
        const isNthSure = isSure(row) && ++passed.sure === (nth > 0 ? nth : total.sure + 1 + nth);
        if (!isNth && !(isNthSure && this.plan.failsClosed)) continue;
      }
      copyRow(rows, row, next);
      next += ROW_SIZE;
    }
    return next;
  }
}
