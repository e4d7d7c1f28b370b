// Asks the scanner's own rules how they would read another spelling in a match's place.

import { compareValues } from '../../kernel/address/value.js';
import { COLON, DOT, LF } from '../../kernel/ascii.js';
import { PADDING, PARSE_AREA, ROW_WORDS } from '../../kernel/layout.js';
import { rows as workRows, text as workText } from '../../kernel/memory.js';
import { DOUBT, END, IPV4, KIND, ROW_SIZE, START } from '../../kernel/rows.js';
import { matchIPv4 } from '../../kernel/rules/ipv4.js';
import { matchIPv6 } from '../../kernel/rules/ipv6.js';
import { matchIPv4 as matchIPv4InVersion1 } from '../../kernel/version-1/ipv4.js';
import { matchIPv6 as matchIPv6InVersion1 } from '../../kernel/version-1/ipv6.js';
import type { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Rules } from './options.js';
import type { Window } from './window.js';

/** Enough on each side of IPv6 for a label, an escape, a port or a table cell; and of IPv4 for a version key. */
const IPV6_CONTEXT = 32;
const IPV4_CONTEXT = 96;
const TRIAL_START = PARSE_AREA + 2048;
export const MISREAD = -1;
const TRIAL_ROW = ROW_WORDS - ROW_SIZE;

/** Copies the text on one side of a match, up to a line end. `direction` is 1 for the text after it and -1 for the text before. */
function copyContext(text: Uint8Array, from: number, to: number, direction: number, length: number): void {
  let distance = 0;
  for (; distance < length && text[from + direction * distance] !== LF; distance++) {
    workText[to + direction * distance] = text[from + direction * distance];
  }
  for (const end = distance + PADDING; distance < end; distance++) workText[to + direction * distance] = LF;
}

/** The doubt that the scanner's own rules have of the spelling at `out[mark…]` in the match's place, or `MISREAD`. */
export function doubtInPlace(
  out: ByteBuffer,
  mark: number,
  window: Window,
  row: number,
  value: Int32Array,
  rules: Rules,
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
  const readIPv4 = rules === 'current' ? matchIPv4 : matchIPv4InVersion1;
  const readIPv6 = rules === 'current' ? matchIPv6 : matchIPv6InVersion1;
  const mayBeTail = isIPv4 && workText[TRIAL_START - 1] === COLON && readIPv6(TRIAL_ROW, TRIAL_START - 1);
  if (mayBeTail && workRows[TRIAL_ROW + END] > TRIAL_START) return MISREAD;
  const isFound = (isIPv4 ? readIPv4 : readIPv6)(TRIAL_ROW, anchor);
  const isInPlace = workRows[TRIAL_ROW + START] === TRIAL_START && workRows[TRIAL_ROW + END] === end;
  return isFound && isInPlace && compareValues(workRows, TRIAL_ROW, value, 0) === 0
    ? workRows[TRIAL_ROW + DOUBT]
    : MISREAD;
}
