// Matches as CSV: RFC 4180.

import { CLASSES, classNumberOf } from '../../core/address/classes.js';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { toMatch } from '../../core/scan/matches/match.js';
import { IPV6, kindOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';

const COLUMNS = [
  'canonical',
  'kind',
  'class',
  'line',
  'start',
  'end',
  'text',
  'port',
  'prefix',
  'zone',
  'doubt',
  'form',
  'file',
] as const;

export const CSV_HEADER = `${COLUMNS.join(',')}\r\n`;

function cell(value: string | number | undefined): string {
  if (typeof value !== 'string') return String(value ?? '');
  // A spreadsheet would run such a cell as a formula.
  const text = /^\s*[=+@\uff1d\uff0b\uff0d\uff20-]|^[\t\r\n]/.test(value) ? `'${value}` : value;
  // Some locales split cells at semicolons.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function printCsvRow(
  out: ByteBuffer,
  window: Window,
  row: number,
  style: number,
  file: string | undefined,
): void {
  const { rows } = window;
  const className = kindOf(rows, row) <= IPV6 ? CLASSES[classNumberOf(rows, row)] : undefined;
  const record = Object.assign(toMatch(window, row, style), { class: className, file });
  out.appendText(`${COLUMNS.map((column) => cell(record[column])).join(',')}\r\n`);
}
