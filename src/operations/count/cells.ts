// The cells of a key, from matches and as text.

import { formatInteger, formatIPv4, formatIPv6 } from '../../core/address/format.js';
import { IPV4_PREFIX_BASE, maskValue, type PrefixLengths } from '../../core/address/prefix.js';
import { fixedWords } from '../../core/bytes/arrays.js';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { INTEGER } from '../../core/scan/options.js';
import { IPV4, kindOf } from '../../core/scan/rows.js';
import { formatTime } from '../../core/time/calendar.js';
import { copyValue, holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { printAddress } from '../print/lines.js';
import {
  cellKind,
  EMPTY_CELL,
  IPV4_CELL,
  IPV6_CELL,
  type KeyTable,
  NUMBER_CELL,
  PREFIX_SHIFT,
  TEXT_CELL,
  TIME_CELL,
} from './key-table.js';
import { SINGLE } from './tally.js';

const network = fixedWords(VALUE_WORDS);

/** Sets the cell at `key[at]` to a row's address, or to its network if `prefix` is not `SINGLE`. It groups as `countAddress` does. */
export function setAddressCell(
  key: Int32Array,
  at: number,
  rows: Int32Array,
  row: number,
  prefix: number,
  prefixes: PrefixLengths | undefined,
): void {
  const isIPv4 = kindOf(rows, row) === IPV4;
  if (prefixes !== undefined) {
    const isMapped = holdsIPv4(rows, row);
    const bits = isMapped ? IPV4_PREFIX_BASE + prefixes[0] : prefixes[1];
    if (prefix === SINGLE || prefix + (isIPv4 ? IPV4_PREFIX_BASE : 0) >= bits) {
      maskValue(rows, row, prefixes, network);
      key[at] = (isMapped ? IPV4_CELL : IPV6_CELL) | ((prefixes[isMapped ? 0 : 1] + 1) << PREFIX_SHIFT);
      copyValue(network, 0, key, at + 1);
      return;
    }
  }
  key[at] = (isIPv4 ? IPV4_CELL : IPV6_CELL) | ((prefix + 1) << PREFIX_SHIFT);
  copyValue(rows, row, key, at + 1);
}

const REMEMBERED_TIMES = 100_000;
const timeTexts = new Map<number, string>();

export function timeText(seconds: number): string | null {
  if (!Number.isFinite(seconds)) return null;
  if (timeTexts.size === REMEMBERED_TIMES) timeTexts.clear();
  let text = timeTexts.get(seconds);
  if (text === undefined) {
    text = formatTime(seconds);
    timeTexts.set(seconds, text);
  }
  return text;
}

export type CellValue = string | number | null;

export function cellValue(
  { keys, keyWords, starts, texts }: KeyTable,
  entry: number,
  cell: number,
  style: number,
): CellValue {
  const at = entry * keyWords + starts[cell];
  const [kind, value] = [cellKind(keys[at]), keys[entry * keyWords + starts[cell + 1] - 1]];
  if (kind === EMPTY_CELL) return null;
  if (kind === NUMBER_CELL) return value;
  if (kind === TIME_CELL) return timeText(60 * value);
  if (kind === TEXT_CELL) return texts[value];
  const address =
    style === INTEGER
      ? formatInteger(keys, at + 1, kind === IPV4_CELL)
      : kind === IPV4_CELL
        ? formatIPv4(keys[at + 1 + IPV4_WORD])
        : formatIPv6(keys, at + 1, style);
  return keys[at] === kind ? address : `${address}/${(keys[at] >> PREFIX_SHIFT) - 1}`;
}

/** Prints the cell if it is one address, with no string between. Returns whether it is. */
export function printAddressCell(
  out: ByteBuffer,
  { keys, keyWords, starts }: KeyTable,
  entry: number,
  cell: number,
  style: number,
): boolean {
  const at = entry * keyWords + starts[cell];
  if (keys[at] > IPV6_CELL) return false;
  printAddress(out, keys, at + 1, keys[at] === IPV4_CELL, style);
  return true;
}

/** A spreadsheet would take such a start for a formula or for a quoted cell. An apostrophe before it makes it text. */
export const asSpreadsheetText = (text: string): string => (/^'*\s*(?:[=+@"]|-.)/.test(text) ? `'${text}` : text);
export const fromSpreadsheetText = (cell: string): string => cell.replace(/^'(?='*\s*(?:[=+@"]|-.))/, '');
