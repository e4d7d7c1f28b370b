// A tar that is read as one text has headers and padding between its members. Those end a line, and are none themselves.

import { latin1Text } from '#platform';
import { kernelFor } from '../../core/scan/backend/select.js';
import { endOf, lineOf, ROW_SIZE, setLine, startOf } from '../../core/scan/rows.js';
import type { TextSpan, Window } from '../../core/scan/window.js';
import { isLineEnd } from '../../kernel/ascii.js';
import type { LineSplitter } from './lines.js';

/** POSIX, "pax Extended Header". */
const PAX_KEY = /^\d+ [\w.]+=/;

export class TarLines {
  /** In the window at hand: the next row, and the line ends from its start up to the index `counted`. */
  private row = 0;
  private counted = 0;
  private lineEnds = 0;

  /** `members` grows as the tar is read, and this takes away those that it has passed. */
  constructor(
    private readonly members: TextSpan[],
    private readonly splitter: LineSplitter,
  ) {}

  take(window: Window): void {
    const { members } = this;
    const { from, to, base } = window;
    [this.row, this.counted, this.lineEnds] = [0, from, 0];
    let passed = 0;
    for (; passed < members.length && members[passed].start - base < to; passed++) {
      const [start, end] = [members[passed].start - base, members[passed].end - base];
      this.takeNames(window, start);
      if (end >= from) this.takePart(window, Math.max(start, from), Math.min(end, to), start >= from, end <= to);
      if (end > to) break;
    }
    members.splice(0, passed);
    this.takeNames(window, to);
  }

  /** A field of a header that has an address, as a member's name may, counts as a line. */
  private takeNames(window: Window, limit: number): void {
    const { text, rows, rowsEnd } = window;
    const isEdge = (at: number): boolean => text[at] === 0 || isLineEnd(text[at]);
    while (this.row < rowsEnd && startOf(rows, this.row) < limit) {
      let [start, end] = [startOf(rows, this.row), endOf(rows, this.row)];
      while (start > this.counted && !isEdge(start - 1)) start--;
      while (end < limit && !isEdge(end)) end++;
      const lead = latin1Text(text, start, startOf(rows, this.row));
      // A pax header is named after the member that follows it.
      if (/\bPaxHeaders?\b/.test(lead)) this.row += ROW_SIZE;
      else this.takePart(window, start + (PAX_KEY.exec(lead)?.[0].length ?? 0), end, true, true);
    }
  }

  private takePart(window: Window, from: number, to: number, startsLine: boolean, endsLine: boolean): void {
    const { rows, rowsEnd } = window;
    this.lineEnds += kernelFor(0).countLineEnds(this.counted, from);
    const { lineEnds, row: first } = this;
    for (; this.row < rowsEnd && startOf(rows, this.row) < to; this.row += ROW_SIZE)
      setLine(rows, this.row, lineOf(rows, this.row) - lineEnds);
    if (startsLine) this.splitter.startLine();
    const own = rows.subarray(first, this.row);
    const isLast = endsLine || window.isLast;
    this.splitter.take({ ...window, rows: own, rowsEnd: own.length, from, to, line: window.line + lineEnds, isLast });
    this.lineEnds += kernelFor(0).countLineEnds(from, to);
    this.counted = to;
  }
}
