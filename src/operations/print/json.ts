// Rows to JSON lines: byte for byte `JSON.stringify` of the `Match`, without making one.

import { utf8Bytes } from '#platform';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { offsetOf, toMatch } from '../../core/scan/matches/match.js';
import {
  ABSENT,
  doubtOf,
  endOf,
  formOf,
  IPV4,
  IPV6,
  isBracketed,
  isNetwork,
  kindOf,
  lineOf,
  outerEndOf,
  outerStartOf,
  PLAIN_FORM,
  portOf,
  prefixOf,
  ROW_SIZE,
  SURE,
  startOf,
  zoneStartOf,
} from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { printCanonical, writeNumber } from './lines.js';

/** Room for a record without its closing text. */
const MAX_RECORD_BYTES = 512;

/** Fixed text as its length in bytes and then 32-bit words, which are quicker to store than bytes. */
function packed(fixedText: string): Int32Array {
  const bytes = utf8Bytes(`${fixedText}\0\0\0`);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const length = bytes.length - 3;
  return Int32Array.from({ length: 1 + Math.ceil(length / 4) }, (_, word) =>
    word === 0 ? length : view.getInt32(4 * word - 4, true),
  );
}

function writePacked(out: DataView, at: number, words: Int32Array): number {
  for (let word = 1; word < words.length; word++) out.setInt32(at + 4 * word - 4, words[word], true);
  return at + words[0];
}

const IPV4_OPENING = packed('{"kind":"ipv4","start":');
const IPV6_OPENING = packed('{"kind":"ipv6","start":');
const END_KEY = packed(',"end":');
const LINE_KEY = packed(',"line":');
const TEXT_KEY = packed(',"text":"');
const CANONICAL_KEY = packed('","canonical":"');
const OUTER_START_KEY = packed('","outerStart":');
const OUTER_END_KEY = packed(',"outerEnd":');
const BRACKETED_FIELD = packed(',"bracketed":true');
const PORT_KEY = packed(',"port":');
const PREFIX_KEY = packed(',"prefix":');

/** Prints all of a record but its closing brace. */
function printFields(out: ByteBuffer, window: Window, row: number, style: number): void {
  const { rows, text } = window;
  const { view, bytes } = out;
  const start = startOf(rows, row);
  const end = endOf(rows, row);
  let at = writePacked(view, out.length, kindOf(rows, row) === IPV4 ? IPV4_OPENING : IPV6_OPENING);
  at = writeNumber(view, at, offsetOf(window, start));
  at = writeNumber(view, writePacked(view, at, END_KEY), offsetOf(window, end));
  at = writeNumber(view, writePacked(view, at, LINE_KEY), window.line + lineOf(rows, row));
  at = writePacked(view, at, TEXT_KEY);
  for (let index = start; index < end; index++) bytes[at++] = text[index];
  out.length = writePacked(view, at, CANONICAL_KEY);
  printCanonical(out, window, row, style);
  at = writeNumber(view, writePacked(view, out.length, OUTER_START_KEY), offsetOf(window, outerStartOf(rows, row)));
  at = writeNumber(view, writePacked(view, at, OUTER_END_KEY), offsetOf(window, outerEndOf(rows, row)));
  if (isBracketed(rows, row)) at = writePacked(view, at, BRACKETED_FIELD);
  if (portOf(rows, row) !== ABSENT) at = writeNumber(view, writePacked(view, at, PORT_KEY), portOf(rows, row));
  if (prefixOf(rows, row) !== ABSENT) at = writeNumber(view, writePacked(view, at, PREFIX_KEY), prefixOf(rows, row));
  out.length = at;
}

/** Returns a printer of one JSON record a line, each with the field `file` and those from `describe`, if given. */
export function jsonPrinter(
  style: number,
  file?: string,
  describe?: (rows: Int32Array, row: number) => object | undefined,
): (out: ByteBuffer, window: Window, from: number, to: number) => void {
  const closing = packed(file === undefined ? '}\n' : `,"file":${JSON.stringify(file)}}\n`);
  return (out, window, from, to) => {
    const { rows } = window;
    for (let row = from; row < to; row += ROW_SIZE) {
      if (
        describe !== undefined ||
        window.fieldNames !== undefined ||
        kindOf(rows, row) > IPV6 ||
        formOf(rows, row) !== PLAIN_FORM ||
        isNetwork(rows, row) ||
        doubtOf(rows, row) !== SURE ||
        zoneStartOf(rows, row) !== ABSENT
      ) {
        out.appendText(`${JSON.stringify({ ...toMatch(window, row, style), ...describe?.(rows, row), file })}\n`);
        continue;
      }
      out.reserve(MAX_RECORD_BYTES + closing[0]);
      printFields(out, window, row, style);
      out.length = writePacked(out.view, out.length, closing);
    }
  };
}
