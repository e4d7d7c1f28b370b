// Gives lines their times, and drops the matches that lie outside `since` and `until`.

import { text } from '../../kernel/memory.js';
import { DOUBT, ROW_SIZE, START } from '../../kernel/rows.js';
import { isInPeriod } from '../time/period.js';
import { MAX_TIME_COLUMN } from '../time/reach.js';
import { holdsSeveralRecords, SEVERAL_RECORDS } from '../time/records.js';
import { TimestampReader } from '../time/timestamps.js';
import type { Kernel } from './backend/kernel.js';
import { copyRow, type Seen } from './matches/filter.js';
import { offsetOf } from './matches/match.js';
import { type ScanPlan, wantsDoubt } from './options.js';
import type { Placement, Window } from './window.js';

/** A line that lies in several windows. */
interface LongLine {
  readonly time: number;
  /** Whether it has been reported for having no time. */
  isCounted: boolean;
}

/** A log may come from a zone that is this many seconds ahead of the one that it is read in. */
const ZONE_SLACK = 14 * 3600;

let times = new Float64Array(0);

/** The UTF-16 code units of some UTF-8. */
function unitsIn(start: number, end: number): number {
  let units = 0;
  for (let at = start; at < end; at++) units += text[at] >= 0xf0 ? 2 : Number((text[at] & 0xc0) !== 0x80);
  return units;
}

export class LineClock {
  private readonly reader = new TimestampReader(text);
  private isUtf8 = true;
  private hasWarnedOfRecords = false;
  /** Of the window at hand, before a range cuts it: its start, and that of its last line. */
  private from = 0;
  private lastLineStart = 0;
  /** The lines that go on from the window before, and into the next, if there are such. */
  private continued: LongLine | undefined;
  private open: LongLine | undefined;

  constructor(
    private readonly plan: ScanPlan,
    private readonly placement: Placement,
  ) {}

  /** Must see every window, since a long line has its time in an earlier one. */
  enter(kernel: Kernel, window: Window): void {
    const { from, to } = window;
    const { period } = this.plan;
    this.reader.setLatest((this.placement.fileTime ?? Math.floor(Date.now() / 1000)) + ZONE_SLACK);
    this.from = from;
    this.isUtf8 = window.unitBytes === 1;
    this.continued = this.open;
    if (period) window.isInPeriod = (index) => isInPeriod(period, this.timeOfLine(this.lineStart(kernel, from, index)));
    const start = this.lineStart(kernel, from, to);
    this.lastLineStart = start;
    if (start > from || this.open === undefined)
      this.open = start < to ? { time: this.timeOfLine(start), isCounted: false } : undefined;
  }

  /** Sets `window.times`, and keeps the rows in the period that `seen` has not seen. If that throws, it keeps those before. */
  timeRows(kernel: Kernel, window: Window, seen: Pick<Seen, 'isFirst'> | undefined): void {
    const { rows, rowsEnd } = window;
    const { plan } = this;
    if (times.length < rowsEnd / ROW_SIZE) times = new Float64Array((2 * rowsEnd) / ROW_SIZE);
    window.times = times;
    window.rowsEnd = 0;
    let [searched, lineStart, countedLine] = [this.from, -1, -1];
    let time = Number.NaN;
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      const at = rows[row + START];
      const start = this.lineStart(kernel, searched, at);
      if (start > searched || row === 0) {
        lineStart = start;
        time = this.timeOfLine(start);
      }
      searched = at;
      if (plan.period !== undefined && !isInPeriod(plan.period, time)) {
        if (Number.isNaN(time) && countedLine !== lineStart && wantsDoubt(plan, rows[row + DOUBT])) {
          countedLine = lineStart;
          this.countUntimed(lineStart, offsetOf(window, at));
        }
      } else if (seen === undefined || seen.isFirst(window, row)) {
        times[window.rowsEnd / ROW_SIZE] = time;
        copyRow(rows, row, window.rowsEnd);
        window.rowsEnd += ROW_SIZE;
      }
    }
  }

  private lineStart(kernel: Kernel, from: number, at: number): number {
    return at <= from || this.placement.isOneLine ? from : kernel.findLineStart(from, at);
  }

  /** For a line that starts in the window at hand, or goes on at its start. */
  private timeOfLine(start: number): number {
    if (start === this.from && this.continued !== undefined) return this.continued.time;
    const { reader, isUtf8 } = this;
    const time = reader.firstTime(start, start + (isUtf8 ? 3 : 1) * MAX_TIME_COLUMN);
    if (Number.isNaN(time)) return time;
    if (!this.hasWarnedOfRecords && holdsSeveralRecords(text, start, reader.start)) {
      this.hasWarnedOfRecords = true;
      this.placement.warn?.(SEVERAL_RECORDS, 'records');
    }
    if (reader.start - start < MAX_TIME_COLUMN) return time;
    return unitsIn(start, reader.start) < MAX_TIME_COLUMN ? time : Number.NaN;
  }

  private countUntimed(lineStart: number, offset: number): void {
    let line = lineStart === this.from ? this.continued : undefined;
    if (lineStart === this.lastLineStart) line ??= this.open;
    if (line?.isCounted) return;
    if (line) line.isCounted = true;
    this.placement.onUntimed?.(offset);
  }
}
