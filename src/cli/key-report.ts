// Prints counts by several keys.

import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import { LF, TAB } from '../kernel/ascii.js';
import { asSpreadsheetText, type CellValue, cellValue, printAddressCell, timeText } from '../operations/count/cells.js';
import { NO_LABEL } from '../operations/count/grouping.js';
import type { KeyTable } from '../operations/count/key-table.js';
import { isTimeKey, SEEN_NAMES } from '../operations/count/keys.js';
import { printNumber } from '../operations/print/lines.js';
import { printable } from '../operations/print/printable.js';
import { barOf, MAX_BAR, MEASURED_ROWS, type ReportOptions, WRITE_SIZE } from './count-report.js';
import { isTerminal, STDOUT, terminalWidth, wantsColour, writeOutput } from './output.js';

export interface KeyReportOptions extends Omit<ReportOptions, 'labelField'> {
  readonly keys: readonly string[];
  readonly seen: boolean;
}

const REDRAW_MILLISECONDS = 250;
/** Drawing takes at most one part in so many of the time. */
const DRAWING_SHARE = 10;

const isTime = (key: string): boolean => isTimeKey(key) || key === 'time';
const namesOf = ({ keys, seen }: KeyReportOptions): string[] => ['count', ...keys, ...(seen ? SEEN_NAMES : [])];

function valuesOf(table: KeyTable, entry: number, { keys, seen, style }: KeyReportOptions): CellValue[] {
  const values: CellValue[] = [table.countOf(entry)];
  for (let cell = 0; cell < keys.length; cell++) values.push(cellValue(table, entry, cell, style));
  if (seen) values.push(...table.seenOf(entry).map(timeText));
  return values;
}

/** The header and then the rows, aligned. */
function* alignedLines(
  table: KeyTable,
  entries: Int32Array,
  options: KeyReportOptions,
  hasColour: boolean,
): Generator<string> {
  const cellsOf = (entry: number): string[] =>
    valuesOf(table, entry, options).map((value) => printable(String(value ?? NO_LABEL)));
  const header = namesOf(options).map(printable);
  const largest = entries.reduce((most, entry) => Math.max(most, table.countOf(entry)), 0);
  const measured = [header, [String(largest)], ...Array.from(entries.subarray(0, MEASURED_ROWS), cellsOf)];
  const widths = header.map((_, cell) =>
    measured.reduce((width, cells) => Math.max(width, cells[cell]?.length ?? 0), 0),
  );
  const align = (cells: string[]): string =>
    cells.map((text, cell) => (cell === 0 ? text.padStart(widths[0]) : text.padEnd(widths[cell]))).join('  ');
  const barWidth = Math.max(5, Math.min(MAX_BAR, terminalWidth(STDOUT) - align(header).length - 3));
  const [on, off] = hasColour ? ['\x1b[36m', '\x1b[0m'] : ['', ''];
  const hasBars = options.keys.some(isTime);
  if (entries.length > 0) yield align(header).trimEnd();
  for (const entry of entries) {
    const eighths = Math.max(1, Math.round((8 * barWidth * table.countOf(entry)) / largest));
    const line = align(cellsOf(entry));
    yield hasBars ? `${line}  ${on}${barOf(eighths)}${off}` : line.trimEnd();
  }
}

function* jsonLines(table: KeyTable, entries: Int32Array, options: KeyReportOptions): Generator<string> {
  const names = namesOf(options).map((name) => JSON.stringify(name));
  const member = (value: CellValue, cell: number): string => `${names[cell]}:${JSON.stringify(value)}`;
  for (const entry of entries) yield `{${valuesOf(table, entry, options).map(member).join()}}`;
}

function printRow(out: ByteBuffer, table: KeyTable, entry: number, { keys, seen, style }: KeyReportOptions): void {
  printNumber(out, table.countOf(entry));
  for (let cell = 0; cell < keys.length; cell++) {
    out.appendByte(TAB);
    if (!printAddressCell(out, table, entry, cell, style))
      out.appendText(asSpreadsheetText(printable(String(cellValue(table, entry, cell, style) ?? NO_LABEL))));
  }
  if (seen)
    for (const seconds of table.seenOf(entry)) {
      const text = timeText(seconds) ?? NO_LABEL;
      out.appendByte(TAB);
      out.reserve(text.length);
      for (let at = 0; at < text.length; at++) out.bytes[out.length++] = text.charCodeAt(at);
    }
}

/** Returns how many it has printed. */
export function printKeyCounts(table: KeyTable, options: KeyReportOptions): number {
  const { top, min = 0, sort, json, keys } = options;
  const isAligned = !json && isTerminal(STDOUT);
  // A burst shows only where the bars are in the order of time.
  const isTimeline = isAligned && top === undefined && isTime(keys[0]);
  const entries = table.sorted(!sort && !isTimeline, min, top ?? Number.POSITIVE_INFINITY);
  const out = new ByteBuffer();
  const endLine = (): void => {
    out.appendByte(LF);
    if (out.length < WRITE_SIZE) return;
    writeOutput(out.contents());
    out.length = 0;
  };
  if (json || isAligned)
    for (const line of json
      ? jsonLines(table, entries, options)
      : alignedLines(table, entries, options, wantsColour())) {
      out.appendText(line);
      endLine();
    }
  else
    for (const entry of entries) {
      printRow(out, table, entry, options);
      endLine();
    }
  writeOutput(out.contents());
  return entries.length;
}

/** Keeps the largest counts on the terminal while they change. */
export class LiveTop {
  private shown: string[] = [];
  private hasChanged = false;
  private drawAt = 0;
  private readonly timer = setInterval(() => this.draw(), REDRAW_MILLISECONDS).unref();

  constructor(
    private readonly tableOf: () => KeyTable,
    private readonly options: KeyReportOptions,
  ) {}

  /** It draws at once if it may, since no timer runs while a pipe is read. */
  readonly onChange = (): void => {
    this.hasChanged = true;
    this.draw();
  };

  stop(): void {
    clearInterval(this.timer);
    this.show([]);
  }

  private draw(): void {
    const started = performance.now();
    if (!this.hasChanged || started < this.drawAt) return;
    this.hasChanged = false;
    const { options } = this;
    const table = this.tableOf();
    const room = Math.max(1, (process.stdout.rows || 24) - 3);
    const entries = table.sorted(!options.sort, options.min ?? 0, Math.min(room, options.top ?? room));
    // A line that wraps would spoil the count of lines to go back.
    this.show(
      Array.from(alignedLines(table, entries, options, false), (line) => line.slice(0, terminalWidth(STDOUT) - 1)),
    );
    this.drawAt = started + DRAWING_SHARE * (performance.now() - started);
  }

  private show(lines: string[]): void {
    if (lines.join() === this.shown.join()) return;
    const back = this.shown.length > 0 ? `\x1b[${this.shown.length}A\r\x1b[J` : '';
    writeOutput(back + lines.map((line) => `${line}\n`).join(''));
    this.shown = lines;
  }
}
