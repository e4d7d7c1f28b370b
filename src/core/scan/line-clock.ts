// Gives lines their times, and drops the matches that lie outside `since` and `until`.

import { text } from '../../kernel/memory.js';
import { ROW_SIZE, START } from '../../kernel/rows.js';
import { DAY } from '../time/calendar.js';
import { isInPeriod, MAX_TIME_COLUMN, type Period } from '../time/period.js';
import { TimestampReader } from '../time/timestamps.js';
import type { Kernel } from './backend/kernel.js';
import { copyRow, type Seen } from './matches/filter.js';
import type { Placement, Window } from './window.js';

let times = new Float64Array(0);

/** The UTF-16 code units of some UTF-8. */
function unitsIn(start: number, end: number): number {
  let units = 0;
  for (let at = start; at < end; at++) units += text[at] >= 0xf0 ? 2 : Number((text[at] & 0xc0) !== 0x80);
  return units;
}

export class LineClock {
  private readonly reader = new TimestampReader(text);
  private readonly fileTime: number | undefined;
  private readonly onUntimed: Placement['onUntimed'];
  /** Of the window at hand, before a range cuts it. */
  private from = 0;
  private isUtf8 = true;
  /** The times of the lines that go on from the window before, and into the next, if there are such lines. */
  private continued: number | undefined;
  private open: number | undefined;
  private isOpenLineCounted = false;
  private isContinuedLineCounted = false;
  private openStart = 0;

  constructor(
    private readonly period: Period | undefined,
    { fileTime, onUntimed }: Placement,
  ) {
    this.fileTime = fileTime;
    this.onUntimed = onUntimed;
  }

  /** Must see every window, since a long line has its time in an earlier one. */
  enter(kernel: Kernel, { from, to, unitBytes }: Window): void {
    // What is written just now may come from a clock or a zone that is ahead of ours.
    this.reader.setLatest(this.fileTime ?? Math.floor(Date.now() / 1000) + DAY);
    this.from = from;
    this.isUtf8 = unitBytes === 1;
    this.continued = this.open;
    this.isContinuedLineCounted = this.isOpenLineCounted;
    this.openStart = kernel.findLineStart(from, to);
    if (from === to) return;
    this.open = this.openStart < to ? this.timeOfLine(this.openStart) : undefined;
    if (this.openStart > from) this.isOpenLineCounted = false;
  }

  /** For a line that starts in the window at hand, or goes on at its start. */
  timeOfLine(start: number): number {
    if (start === this.from && this.continued !== undefined) return this.continued;
    const { reader } = this;
    const time = reader.firstTime(start, start + (this.isUtf8 ? 3 : 1) * MAX_TIME_COLUMN);
    const isTooFar =
      reader.start - start >= MAX_TIME_COLUMN && !Number.isNaN(time) && unitsIn(start, reader.start) >= MAX_TIME_COLUMN;
    return isTooFar ? Number.NaN : time;
  }

  /** Sets `window.times`, and keeps the rows in the period that `seen` has not seen. If that throws, it keeps those before. */
  timeRows(kernel: Kernel, window: Window, seen: Seen | undefined): void {
    const { rows, rowsEnd } = window;
    const { period, from } = this;
    if (times.length < rowsEnd / ROW_SIZE) times = new Float64Array((2 * rowsEnd) / ROW_SIZE);
    window.times = times;
    window.rowsEnd = 0;
    let searched = from;
    let time = Number.NaN;
    let isKept = true;
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      const at = rows[row + START];
      const start = kernel.findLineStart(searched, at);
      if (start > searched || row === 0) {
        time = this.timeOfLine(start);
        isKept = period === undefined || isInPeriod(period, time);
        if (!isKept && Number.isNaN(time)) this.countUntimed(start);
      }
      searched = at;
      if (!isKept || (seen !== undefined && !seen.isFirst(window, row))) continue;
      times[window.rowsEnd / ROW_SIZE] = time;
      copyRow(rows, row, window.rowsEnd);
      window.rowsEnd += ROW_SIZE;
    }
  }

  private countUntimed(start: number): void {
    if (start !== this.from || !this.isContinuedLineCounted) this.onUntimed?.();
    if (start === this.openStart) this.isOpenLineCounted = true;
  }
}
