// Parts of a text that are also read as lines of their own, for redaction to hide what either reading finds.

import { END, ROW_SIZE, START } from '../../kernel/rows.js';
import { type Encoding, sniffEncoding } from '../bytes/encoding.js';
import { shiftRows } from './matches/detach.js';
import { byPlace } from './opt-in/found.js';
import type { ScanPlan } from './options.js';
import { scanWhole } from './whole.js';
import { RefusalError, type Window, type WindowSink } from './window.js';

/** Scans a text as one line. A reading that refuses it finds no more in it. */
export function scanAsLine(
  plan: ScanPlan,
  line: string | Uint8Array,
  sink: WindowSink,
  encoding: Encoding = 'utf8',
): void {
  try {
    scanWhole(plan, line, sink, { encoding, isOneLine: true });
  } catch (error) {
    if (!(error instanceof RefusalError)) throw error;
  }
}

interface Waiting {
  /** Where the match starts in the text. */
  readonly offset: number;
  readonly unitBytes: number;
  readonly row: Int32Array;
}

export class SecondReading {
  private readonly plan: ScanPlan;
  /** The matches that no window has reached yet, in order. */
  private readonly waiting: Waiting[] = [];

  constructor(plan: ScanPlan) {
    this.plan = { ...plan, watchesEncoding: false };
  }

  /** Reads the part that starts at `offset`. Parts come in order, and each before the text's scanner decides its end. */
  add(part: Uint8Array, offset: number): void {
    const take: WindowSink = ({ rows, rowsEnd, base, unitBytes }) => {
      for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
        const start = offset + base + rows[row + START] * unitBytes;
        this.waiting.push({ offset: start, unitBytes, row: rows.slice(row, row + ROW_SIZE) });
      }
    };
    scanAsLine(this.plan, part, take);
    const encoding = part.includes(0) ? (this.plan.encoding ?? sniffEncoding(part, true)) : 'utf8';
    if (encoding === 'utf8') return;
    scanAsLine(this.plan, part, take, encoding);
    this.waiting.sort((a, b) => a.offset - b.offset);
  }

  /** The window with the matches of both readings. */
  merge(window: Window): Window {
    const { waiting } = this;
    const { from, to, base, unitBytes } = window;
    let due = 0;
    while (due < waiting.length && waiting[due].offset < base + to * unitBytes) due++;
    if (due === 0) return window;
    const own = Array.from({ length: window.rowsEnd / ROW_SIZE }, (_, index) =>
      window.rows.subarray(index * ROW_SIZE, (index + 1) * ROW_SIZE),
    );
    const ownEnds = new Map(own.map((row) => [row[START], row[END]]));
    const added: Int32Array[] = [];
    for (const { offset, row, unitBytes: itsUnitBytes } of waiting.splice(0, due)) {
      if (itsUnitBytes !== unitBytes || (offset - base) % unitBytes !== 0) continue;
      shiftRows(row, (offset - base) / unitBytes - row[START]);
      if (row[START] >= from && ownEnds.get(row[START]) !== row[END]) added.push(row);
    }
    if (added.length === 0) return window;
    const rows = new Int32Array(window.rowsEnd + added.length * ROW_SIZE);
    for (const [index, row] of [...own, ...added].sort(byPlace).entries()) rows.set(row, index * ROW_SIZE);
    return { ...window, rows, rowsEnd: rows.length };
  }
}
