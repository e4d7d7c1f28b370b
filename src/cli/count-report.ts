import { utf8Text } from '#platform';
import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import { LF, TAB } from '../kernel/ascii.js';
import { asSpreadsheetText } from '../operations/count/cells.js';
import type { Tally } from '../operations/count/tally.js';
import { printNumber } from '../operations/print/lines.js';
import { printable } from '../operations/print/printable.js';
import { isTerminal, STDOUT, terminalWidth, wantsColour, writeOutput } from './output.js';

export interface ReportOptions {
  readonly top: number | undefined;
  readonly min: number | undefined;
  /** Whether the order is by key. */
  readonly sort: boolean | undefined;
  readonly json: boolean | undefined;
  readonly style: number;
  /** The JSON field of keys that are no address or network. */
  readonly labelField: string | undefined;
}

/** The key column is as wide as the widest of so many first keys. */
export const MEASURED_ROWS = 10_000;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
export const WRITE_SIZE = 256 * 1024;
export const MAX_BAR = 50;

type Row = [count: number, key: string];

/** The fonts of Windows consoles lack the partial blocks. */
export const barOf = (eighths: number): string =>
  process.platform === 'win32' ? '#'.repeat(Math.ceil(eighths / 8)) : '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];

function barPrinter(first: readonly Row[], total: number): (row: Row) => string {
  const largest = first.reduce((most, [count]) => Math.max(most, count), 0);
  const countWidth = String(largest).length;
  const keyWidth = first.reduce((width, [, key]) => Math.max(width, printable(key).length), 0);
  const barWidth = Math.max(5, Math.min(MAX_BAR, terminalWidth(STDOUT) - countWidth - keyWidth - 13));
  const [on, off] = wantsColour() ? ['\x1b[36m', '\x1b[0m'] : ['', ''];
  return ([count, key]) => {
    const eighths = Math.max(1, Math.round(8 * barWidth * Math.min(1, count / largest)));
    const share = `${((100 * count) / total).toFixed(1)}%`.padStart(6);
    return `${String(count).padStart(countWidth)}  ${printable(key).padEnd(keyWidth)}  ${share}  ${on}${barOf(eighths)}${off}\n`;
  };
}

/** The bars of the first rows wait until the widths are known. */
function barsTo(out: ByteBuffer, total: number): { add(row: Row): void; end(): void } {
  const first: Row[] = [];
  let bar: ((row: Row) => string) | undefined;
  const end = (): void => {
    bar ??= barPrinter(first, total);
    out.appendText(first.splice(0).map(bar).join(''));
  };
  return { end, add: (row) => (first.push(row) === MEASURED_ROWS ? end() : undefined) };
}

/** Returns how many it has printed. */
export function printCounts(
  tally: Tally,
  { top, min = 0, sort, json, style, labelField = 'name' }: ReportOptions,
): number {
  let printed = 0;
  const [out, key] = [new ByteBuffer(), new ByteBuffer()];
  const bars = !json && isTerminal(STDOUT) ? barsTo(out, tally.total) : undefined;
  (top === undefined ? tally : tally.top(top)).visitSorted(!sort, Number.POSITIVE_INFINITY, (cursor) => {
    const { count } = cursor;
    if (count < min) return;
    printed++;
    if (json || bars || cursor.keyKind === undefined) {
      key.length = 0;
      cursor.printKey(key, style);
      const text = utf8Text(key.bytes, 0, key.length);
      if (bars) bars.add([count, text]);
      else if (json) out.appendText(`${JSON.stringify({ count, [cursor.keyKind ?? labelField]: text })}\n`);
      else out.appendText(`${count}\t${asSpreadsheetText(text)}\n`);
    } else {
      printNumber(out, count);
      out.appendByte(TAB);
      cursor.printKey(out, style);
      out.appendByte(LF);
    }
    if (out.length < WRITE_SIZE) return;
    writeOutput(out.contents());
    out.length = 0;
  });
  bars?.end();
  writeOutput(out.contents());
  return printed;
}
