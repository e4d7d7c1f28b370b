// Rows to output bytes, with no string or object on the way.

import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { kernelFor } from '../../core/scan/backend/select.js';
import { canonicalText, isSettledName, offsetOf } from '../../core/scan/matches/match.js';
import { SOURCE } from '../../core/scan/options.js';
import type { Window } from '../../core/scan/window.js';
import { MAX_ADDRESS_BYTES, URI, writeIPv4, writeIPv6 } from '../../kernel/address/write.js';
import { COLON, LF, SLASH, ZERO } from '../../kernel/ascii.js';
import { PRINT_AREA_SIZE } from '../../kernel/layout.js';
import { printed } from '../../kernel/memory.js';
import {
  ABSENT,
  END,
  formOf,
  IPV4,
  IPV4_WORD,
  IPV6,
  isNetwork,
  KIND,
  LINE,
  PLAIN_FORM,
  PREFIX,
  ROW_SIZE,
  START,
  ZONE_START,
} from '../../kernel/rows.js';

const MAX_NUMBER_BYTES = 20;
/** For each number below 100, its two digits, first digit highest. */
const DIGIT_PAIRS = Uint16Array.from(
  { length: 100 },
  (_, pair) => ((ZERO + Math.floor(pair / 10)) << 8) | (ZERO + (pair % 10)),
);

function writeDigits(out: DataView, start: number, value: number, count: number): number {
  let at = start + count;
  let rest = value;
  for (; at - start >= 2; at -= 2) {
    const higher = (rest / 100) | 0;
    out.setUint16(at - 2, DIGIT_PAIRS[rest - higher * 100]);
    rest = higher;
  }
  if (at > start) out.setUint8(start, ZERO + rest);
  return start + count;
}

const POWERS_OF_TEN = Int32Array.from({ length: 10 }, (_, exponent) => 10 ** exponent);

/** Writes a whole number below 2^53 and returns the index after it. */
export function writeNumber(out: DataView, start: number, value: number): number {
  if (value >= 1e9) {
    const billions = Math.floor(value / 1e9);
    return writeDigits(out, writeNumber(out, start, billions), (value - billions * 1e9) | 0, 9);
  }
  const small = value | 0;
  // 1233 / 4096 is close to log10(2), so this is the count of digits or one less.
  const estimate = ((32 - Math.clz32(small | 1)) * 1233) >> 12;
  return writeDigits(out, start, small, estimate + ((small | 1) >= POWERS_OF_TEN[estimate] ? 1 : 0));
}

export function printNumber(out: ByteBuffer, value: number): void {
  out.reserve(MAX_NUMBER_BYTES);
  out.length = writeNumber(out.view, out.length, value);
}

export function printPrefixLength(out: ByteBuffer, length: number): void {
  out.appendByte(SLASH);
  printNumber(out, length);
}

export function printCanonical(out: ByteBuffer, window: Window, row: number, style: number): void {
  const { rows } = window;
  const kind = rows[row + KIND];
  out.reserve(MAX_ADDRESS_BYTES);
  if (kind === IPV4 && style !== SOURCE) {
    out.length = writeIPv4(out.view, out.length, rows[row + IPV4_WORD]);
  } else if (kind === IPV6 && style !== SOURCE && (style !== URI || rows[row + ZONE_START] === ABSENT)) {
    out.length = writeIPv6(out.view, out.length, rows, row, style);
  } else if (kind <= IPV6 ? style === SOURCE && formOf(rows, row) === PLAIN_FORM : isSettledName(window, row)) {
    out.append(window.text, rows[row + START], rows[row + END]);
  } else {
    out.appendText(canonicalText(window, row, style));
    return;
  }
  if (isNetwork(rows, row)) printPrefixLength(out, rows[row + PREFIX]);
}

/** What stands before each line of output, as with grep's -H, -n and -b. */
export interface LinePrefix {
  /** The file's name and a colon. */
  name?: Uint8Array;
  line?: boolean;
  offset?: boolean;
}

export function printPrefix(out: ByteBuffer, prefix: LinePrefix, line: number, offset: number): void {
  if (prefix.name) out.append(prefix.name);
  if (prefix.line) {
    printNumber(out, line);
    out.appendByte(COLON);
  }
  if (prefix.offset) {
    printNumber(out, offset);
    out.appendByte(COLON);
  }
}

export function printRows(
  out: ByteBuffer,
  window: Window,
  from: number,
  to: number,
  style: number,
  prefix?: LinePrefix,
): void {
  const { rows } = window;
  for (let row = from; row < to; row += ROW_SIZE) {
    if (prefix !== undefined)
      printPrefix(out, prefix, window.line + rows[row + LINE], offsetOf(window, rows[row + START]));
    printCanonical(out, window, row, style);
    out.appendByte(LF);
  }
}

const ROWS_AT_ONCE = Math.floor(PRINT_AREA_SIZE / MAX_ADDRESS_BYTES) * ROW_SIZE;

/** One address a line, from a window that is still in the working memory. */
export function printLines(out: ByteBuffer, window: Window, style: number, prefix?: LinePrefix): void {
  const needsOnlyValues = prefix === undefined && style !== SOURCE && style !== URI;
  for (let from = 0; from < window.rowsEnd; from += ROWS_AT_ONCE) {
    const to = Math.min(window.rowsEnd, from + ROWS_AT_ONCE);
    const length = needsOnlyValues ? kernelFor(0).printAddresses(from, to, style) : -1;
    if (length >= 0) out.append(printed, 0, length);
    else printRows(out, window, from, to, style, prefix);
  }
}
