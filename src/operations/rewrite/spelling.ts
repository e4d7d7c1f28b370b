// Spells an address so that, in its place in the text, it reads back as that address.

import { latin1Text } from '#platform';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { type ScanPlan, wantsDoubt } from '../../core/scan/options.js';
import type { Window } from '../../core/scan/window.js';
import { compareValues } from '../../kernel/address/value.js';
import { EIGHT_GROUPS, EXPANDED, MAX_ADDRESS_BYTES, writeIPv4, writeIPv6 } from '../../kernel/address/write.js';
import { byteSet, COLON, DOT, LF } from '../../kernel/ascii.js';
import { PADDING, PARSE_AREA, ROW_WORDS } from '../../kernel/layout.js';
import { rows as workRows, text as workText } from '../../kernel/memory.js';
import {
  ABSENT,
  DOUBT,
  END,
  formOf,
  IPV4,
  IPV4_WORD,
  KIND,
  PLAIN_FORM,
  PORT,
  ROW_SIZE,
  START,
  SURE,
  VERSION_1_RULES,
} from '../../kernel/rows.js';
import { matchIPv4 } from '../../kernel/rules/ipv4.js';
import { matchIPv6 } from '../../kernel/rules/ipv6.js';

/** Enough on each side of IPv6 for a label, an escape, a port or a table cell; and of IPv4 for a version key. */
const IPV6_CONTEXT = 32;
const IPV4_CONTEXT = 96;
const TRIAL_START = PARSE_AREA + 2048;
const MISREAD = -1;
const APART = byteSet(' \t\r\n"=,()');
const TRIAL_ROW = ROW_WORDS - ROW_SIZE;

/** Copies the text on one side of a match, up to a line end. `step` is 1 for the text after it and -1 for the text before. */
function copyContext(text: Uint8Array, from: number, to: number, step: number, length: number): void {
  let distance = 0;
  for (; distance < length && text[from + step * distance] !== LF; distance++) {
    workText[to + step * distance] = text[from + step * distance];
  }
  for (const end = distance + PADDING; distance < end; distance++) workText[to + step * distance] = LF;
}

/** The doubt that the scanner's own rules have of the spelling at `out[mark…]` in the match's place, or `MISREAD`. */
function doubtInPlace(
  out: ByteBuffer,
  mark: number,
  window: Window,
  row: number,
  value: Int32Array,
  rules: number,
): number {
  const { rows, text } = window;
  const isIPv4 = rows[row + KIND] === IPV4;
  const end = TRIAL_START + out.length - mark;
  let anchor = 0;
  for (let at = end - 1; at >= TRIAL_START; at--) {
    workText[at] = out.bytes[mark + at - TRIAL_START];
    if (workText[at] === (isIPv4 ? DOT : COLON)) anchor = at;
  }
  const context = isIPv4 ? IPV4_CONTEXT : IPV6_CONTEXT;
  copyContext(text, rows[row + START] - 1, TRIAL_START - 1, -1, context);
  copyContext(text, rows[row + END], end, 1, context);
  const mayBeTail = isIPv4 && workText[TRIAL_START - 1] === COLON && matchIPv6(TRIAL_ROW, TRIAL_START - 1, rules);
  if (mayBeTail && workRows[TRIAL_ROW + END] > TRIAL_START) return MISREAD;
  const isFound = (isIPv4 ? matchIPv4 : matchIPv6)(TRIAL_ROW, anchor, rules);
  const isInPlace = workRows[TRIAL_ROW + START] === TRIAL_START && workRows[TRIAL_ROW + END] === end;
  return isFound && isInPlace && compareValues(workRows, TRIAL_ROW, value, 0) === 0
    ? workRows[TRIAL_ROW + DOUBT]
    : MISREAD;
}

/** Whether version 1 selects the spelling at `out[mark…]` in the match's place, with the plan's doubts. */
export function isRestorable(
  out: ByteBuffer,
  mark: number,
  window: Window,
  row: number,
  value: Int32Array,
  plan: ScanPlan,
): boolean {
  const { rows, text } = window;
  // Between blanks and the like, its value makes no difference.
  const isApart = APART[text[rows[row + START] - 1]] === 1 && APART[text[rows[row + END]]] === 1;
  if (isApart && rows[row + KIND] === IPV4 && formOf(rows, row) === PLAIN_FORM) return true;
  const doubt = doubtInPlace(out, mark, window, row, value, VERSION_1_RULES);
  return doubt !== MISREAD && wantsDoubt(plan, doubt);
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
  rules: number,
  mindsDoubt: boolean,
): void {
  const { rows, text } = window;
  const readsBack = (mindsAnyDoubt: boolean): boolean => {
    const doubt = doubtInPlace(out, mark, window, row, value, rules);
    return doubt !== MISREAD && (!mindsAnyDoubt || doubt === SURE || doubt === rows[row + DOUBT]);
  };
  // Not every reader knows that a field of five digits is no group, so a port always gets all eight before it.
  const beforePort = rows[row + PORT] !== ABSENT && text[rows[row + END]] === COLON;
  const spelling = beforePort ? latin1Text(out.bytes, mark, out.length) : '';
  const swallowsPort = spelling.includes('::') && !spelling.includes('.');
  if (!swallowsPort && readsBack(mindsDoubt)) return;
  out.length = mark;
  appendIPv6(out, value, EIGHT_GROUPS);
  if (readsBack(true)) return;
  out.length = mark;
  appendIPv6(out, value, EXPANDED);
}

/** Appends `value` in the family of the match that it replaces. Returns where the replaced text ends. */
export function appendAddress(
  out: ByteBuffer,
  window: Window,
  row: number,
  value: Int32Array,
  style: number,
  rules: number,
): number {
  const mark = out.length;
  if (window.rows[row + KIND] === IPV4) {
    out.reserve(MAX_ADDRESS_BYTES);
    out.length = writeIPv4(out.view, mark, value[IPV4_WORD]);
  } else {
    appendIPv6(out, value, style);
    secureSpelling(out, mark, window, row, value, rules, true);
  }
  return window.rows[row + END];
}
