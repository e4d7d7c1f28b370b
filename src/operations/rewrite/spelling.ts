// Spells an address so that, in its place in the text, it reads back as that address.

import { latin1Text } from '#platform';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { type Rules, type ScanPlan, wantsDoubt } from '../../core/scan/options.js';
import { doubtInPlace, MISREAD } from '../../core/scan/read-back.js';
import {
  ABSENT,
  doubtOf,
  endOf,
  formOf,
  HEX_FORM,
  IPV4,
  kindOf,
  PLAIN_FORM,
  portOf,
  SURE,
  startOf,
} from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { IPV4_WORD } from '../../kernel/address/value.js';
import { EIGHT_GROUPS, EXPANDED, MAX_ADDRESS_BYTES, writeIPv4, writeIPv6 } from '../../kernel/address/write.js';
import { byteSet, COLON, isHex } from '../../kernel/ascii.js';

const APART = byteSet(' \t\r\n"=,()');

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
  const isApart = APART[text[startOf(rows, row) - 1]] === 1 && APART[text[endOf(rows, row)]] === 1;
  if (isApart && kindOf(rows, row) === IPV4 && formOf(rows, row) === PLAIN_FORM) return true;
  const doubt = doubtInPlace(out, mark, window, row, value, 'version 1');
  return doubt !== MISREAD && wantsDoubt(plan, doubt);
}

/** An address in the place of hex digits that stand among others could not be told from them. */
export const isAmongDigits = ({ rows, text }: Window, row: number): boolean =>
  formOf(rows, row) === HEX_FORM && isHex(text[startOf(rows, row) - 1]);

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
  rules: Rules,
  mindsDoubt: boolean,
): void {
  const { rows, text } = window;
  const readsBack = (mindsAnyDoubt: boolean): boolean => {
    const doubt = doubtInPlace(out, mark, window, row, value, rules);
    return doubt !== MISREAD && (!mindsAnyDoubt || doubt === SURE || doubt === doubtOf(rows, row));
  };
  // Not every reader knows that a field of five digits is no group, so a port always gets all eight before it.
  const beforePort = portOf(rows, row) !== ABSENT && text[endOf(rows, row)] === COLON;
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
  rules: Rules,
): number {
  const mark = out.length;
  if (kindOf(window.rows, row) === IPV4) {
    out.reserve(MAX_ADDRESS_BYTES);
    out.length = writeIPv4(out.view, mark, value[IPV4_WORD]);
  } else {
    appendIPv6(out, value, style);
    secureSpelling(out, mark, window, row, value, rules, true);
  }
  return endOf(window.rows, row);
}
