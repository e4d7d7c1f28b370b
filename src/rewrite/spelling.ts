// Spells an address so that, in its place in the text, it reads back as that address.

import { compareValues } from '../address/value.js';
import { EIGHT_GROUPS, EXPANDED, MAX_ADDRESS_BYTES, writeIPv4, writeIPv6 } from '../address/write.js';
import { COLON, DOT, LF } from '../bytes/ascii.js';
import type { ByteBuffer } from '../bytes/byte-buffer.js';
import { PADDING, PARSE_AREA, ROW_WORDS } from '../bytes/layout.js';
import { rows as workRows, text as workText } from '../bytes/workspace.js';
import { ABSENT, CURRENT_RULES, DOUBT, END, IPV4, IPV4_WORD, KIND, PORT, ROW_SIZE, START, SURE } from '../scan/rows.js';
import { matchIPv6 } from '../scan/rules/ipv6.js';
import type { Window } from '../scan/window.js';

/** Enough on each side for a label, an escape, a port or a table cell. */
const CONTEXT = 32;
const TRIAL_START = PARSE_AREA + 2048;
const TRIAL_ROW = ROW_WORDS - ROW_SIZE;

/** Copies the text on one side of a match, up to a line end. `step` is 1 for the text after it and -1 for the text before. */
function copyContext(text: Buffer, from: number, to: number, step: number): void {
  let distance = 0;
  for (; distance < CONTEXT && text[from + step * distance] !== LF; distance++) {
    workText[to + step * distance] = text[from + step * distance];
  }
  for (const end = distance + PADDING; distance < end; distance++) workText[to + step * distance] = LF;
}

/** Asks the scanner's own rules what they make of the spelling at `out[mark…]`, put in the match's place. */
function readsBack(
  out: ByteBuffer,
  mark: number,
  window: Window,
  row: number,
  value: Int32Array,
  mindsDoubt: boolean,
): boolean {
  const { rows, text } = window;
  const end = TRIAL_START + out.length - mark;
  let anchor = 0;
  for (let at = end - 1; at >= TRIAL_START; at--) {
    workText[at] = out.bytes[mark + at - TRIAL_START];
    if (workText[at] === COLON) anchor = at;
  }
  copyContext(text, rows[row + START] - 1, TRIAL_START - 1, -1);
  copyContext(text, rows[row + END], end, 1);
  if (!matchIPv6(TRIAL_ROW, anchor, CURRENT_RULES) || compareValues(workRows, TRIAL_ROW, value, 0) !== 0) return false;
  const doubt = workRows[TRIAL_ROW + DOUBT];
  const isInPlace = workRows[TRIAL_ROW + START] === TRIAL_START && workRows[TRIAL_ROW + END] === end;
  return isInPlace && (!mindsDoubt || doubt === SURE || doubt === rows[row + DOUBT]);
}

function appendIPv6(out: ByteBuffer, value: Int32Array, style: number): void {
  out.reserve(MAX_ADDRESS_BYTES);
  out.length = writeIPv6(out.view, out.length, value, 0, style);
}

/** Checks the IPv6 spelling at `out[mark…]`, and puts a longer one there if it would be misread. */
export function secureSpelling(
  out: ByteBuffer,
  mark: number,
  window: Window,
  row: number,
  value: Int32Array,
  mindsDoubt: boolean,
): void {
  const { rows, text } = window;
  // Not every reader knows that a field of five digits is no group, so a port always gets all eight before it.
  const beforePort = rows[row + PORT] !== ABSENT && text[rows[row + END]] === COLON;
  const spelling = beforePort ? out.bytes.subarray(mark, out.length) : undefined;
  const swallowsPort = spelling?.includes('::') && !spelling.includes(DOT);
  if (!swallowsPort && readsBack(out, mark, window, row, value, mindsDoubt)) return;
  out.length = mark;
  appendIPv6(out, value, EIGHT_GROUPS);
  if (readsBack(out, mark, window, row, value, true)) return;
  out.length = mark;
  appendIPv6(out, value, EXPANDED);
}

/** Appends `value` in the family of the match that it replaces. Returns where the replaced text ends. */
export function appendAddress(out: ByteBuffer, window: Window, row: number, value: Int32Array, style: number): number {
  const mark = out.length;
  if (window.rows[row + KIND] === IPV4) {
    out.reserve(MAX_ADDRESS_BYTES);
    out.length = writeIPv4(out.view, mark, value[IPV4_WORD]);
  } else {
    appendIPv6(out, value, style);
    secureSpelling(out, mark, window, row, value, true);
  }
  return window.rows[row + END];
}
