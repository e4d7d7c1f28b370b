import type { Cursor, Tally } from '../count/tally.js';
import { printable } from '../print/printable.js';
import { isTerminal, STDOUT, terminalWidth, wantsColour, writeOutput } from './output.js';

export interface ReportOptions {
  readonly top: number | undefined;
  /** Whether the order is by key. */
  readonly sort: boolean | undefined;
  readonly json: boolean | undefined;
  readonly style: number;
  /** The JSON field of keys that are no address or network. */
  readonly labelField: string | undefined;
}

/** The key column is as wide as the widest of so many first keys. */
const MEASURED_ROWS = 10_000;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const MAX_BAR = 50;

type Row = [count: number, key: string, kind: Cursor['keyKind']];

function* rowsOf(tally: Tally, { top, sort, style }: ReportOptions): Generator<Row> {
  for (const cursor of (top === undefined ? tally : tally.top(top)).sorted(!sort))
    yield [cursor.count, cursor.key(style), cursor.keyKind];
}

function barPrinter(first: readonly Row[], total: number): (row: Row) => string {
  const largest = first.reduce((most, [count]) => Math.max(most, count), 0);
  const countWidth = String(largest).length;
  const keyWidth = first.reduce((width, [, key]) => Math.max(width, printable(key).length), 0);
  const barWidth = Math.max(5, Math.min(MAX_BAR, terminalWidth(STDOUT) - countWidth - keyWidth - 13));
  const [on, off] = wantsColour() ? ['\x1b[36m', '\x1b[0m'] : ['', ''];
  return ([count, key]) => {
    const eighths = Math.max(1, Math.round(8 * barWidth * Math.min(1, count / largest)));
    const share = `${((100 * count) / total).toFixed(1)}%`.padStart(6);
    const bar = '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
    return `${String(count).padStart(countWidth)}  ${printable(key).padEnd(keyWidth)}  ${share}  ${on}${bar}${off}\n`;
  };
}

export function printCounts(tally: Tally, options: ReportOptions): void {
  const rows = rowsOf(tally, options);
  const first: Row[] = [];
  for (let next = rows.next(); !next.done; next = rows.next()) if (first.push(next.value) === MEASURED_ROWS) break;

  let print = ([count, key]: Row): string => `${count}\t${key}\n`;
  if (options.json)
    print = ([count, key, kind]) => `${JSON.stringify({ count, [kind ?? options.labelField ?? 'name']: key })}\n`;
  else if (isTerminal(STDOUT)) print = barPrinter(first, tally.total);

  let text = first.map(print).join('');
  for (const row of rows) {
    text += print(row);
    if (text.length < 64 * 1024) continue;
    writeOutput(text);
    text = '';
  }
  writeOutput(text);
}
