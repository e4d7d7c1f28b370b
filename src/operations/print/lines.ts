// Rows to output bytes, with no string or object on the way.

import { formatInteger } from '../../core/address/format.js';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { PRINTED_ROWS, printAddresses } from '../../core/scan/backend/print.js';
import { canonicalText, isSettledName, offsetOf } from '../../core/scan/matches/match.js';
import { INTEGER, SOURCE } from '../../core/scan/options.js';
import {
  ABSENT,
  endOf,
  formOf,
  IPV4,
  IPV6,
  isNetwork,
  kindOf,
  lineOf,
  PLAIN_FORM,
  prefixOf,
  ROW_SIZE,
  startOf,
  zoneStartOf,
} from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { IPV4_WORD } from '../../kernel/address/value.js';
import { MAX_ADDRESS_BYTES, URI, writeIPv4, writeIPv6 } from '../../kernel/address/write.js';
import { COLON, LF, SLASH, ZERO } from '../../kernel/ascii.js';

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

/** The value at `words[at]`, in any style but `source`. */
export function printAddress(out: ByteBuffer, words: Int32Array, at: number, isIPv4: boolean, style: number): void {
  out.reserve(MAX_ADDRESS_BYTES);
  if (isIPv4 && style === INTEGER) out.length = writeNumber(out.view, out.length, words[at + IPV4_WORD] >>> 0);
  else if (isIPv4) out.length = writeIPv4(out.view, out.length, words[at + IPV4_WORD]);
  else if (style === INTEGER) out.appendText(formatInteger(words, at, false));
  else out.length = writeIPv6(out.view, out.length, words, at, style);
}

export function printCanonical(out: ByteBuffer, window: Window, row: number, style: number): void {
  const { rows } = window;
  const kind = kindOf(rows, row);
  if (kind <= IPV6 && style !== SOURCE && (kind === IPV4 || style !== URI || zoneStartOf(rows, row) === ABSENT)) {
    printAddress(out, rows, row, kind === IPV4, style);
  } else if (kind <= IPV6 ? style === SOURCE && formOf(rows, row) === PLAIN_FORM : isSettledName(window, row)) {
    out.append(window.text, startOf(rows, row), endOf(rows, row));
  } else {
    out.appendText(canonicalText(window, row, style));
    return;
  }
  if (isNetwork(rows, row)) printPrefixLength(out, prefixOf(rows, row));
}

/** What stands before each line of output, as with grep's -H, -n and -b. */
export interface LinePrefix {
  name?: Uint8Array;
  line?: boolean;
  offset?: boolean;
}

/** `mark` ends each part. */
export function printPrefix(
  out: ByteBuffer,
  prefix: LinePrefix,
  line: number,
  offset: number,
  mark: number = COLON,
): void {
  if (prefix.name) {
    out.append(prefix.name);
    out.appendByte(mark);
  }
  if (prefix.line) {
    printNumber(out, line);
    out.appendByte(mark);
  }
  if (prefix.offset) {
    printNumber(out, offset);
    out.appendByte(mark);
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
      printPrefix(out, prefix, window.line + lineOf(rows, row), offsetOf(window, startOf(rows, row)));
    printCanonical(out, window, row, style);
    out.appendByte(LF);
  }
}

/** One address a line, from a window that is still in the working memory. */
export function printLines(out: ByteBuffer, window: Window, style: number, prefix?: LinePrefix): void {
  const needsOnlyValues = prefix === undefined && style !== SOURCE && style !== URI && style !== INTEGER;
  for (let from = 0; from < window.rowsEnd; from += PRINTED_ROWS) {
    const to = Math.min(window.rowsEnd, from + PRINTED_ROWS);
    if (!(needsOnlyValues && printAddresses(out, from, to, style))) printRows(out, window, from, to, style, prefix);
  }
}
