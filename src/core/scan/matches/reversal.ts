// Providers often name a host after its address, with the octets in either order.

import { DOT, HYPHEN, isLetter, isWord, UNDERSCORE } from '../../../kernel/ascii.js';
import {
  DASHED_FORM,
  EITHER_ORDER,
  END,
  formOf,
  HEX_FORM,
  IPV4,
  KIND,
  MARKS,
  REVERSE_FORM,
} from '../../../kernel/rows.js';
import { endsAsFileName } from '../../../kernel/rules/ipv4.js';
import type { Window } from '../window.js';

const MAX_NAME = 253;

export const reversed = (ipv4: number): number =>
  (ipv4 << 24) | ((ipv4 & 0xff00) << 8) | ((ipv4 >>> 8) & 0xff00) | (ipv4 >>> 24);

/** Whether the match may be the start of a host name that holds an address reversed. */
export function mayBeReversed({ rows, text }: Window, row: number): boolean {
  if (rows[row + KIND] !== IPV4 || formOf(rows, row) === REVERSE_FORM) return false;
  if (formOf(rows, row) === DASHED_FORM || formOf(rows, row) >= HEX_FORM)
    return (rows[row + MARKS] & EITHER_ORDER) !== 0;
  const end = rows[row + END];
  if (text[end] === DOT && endsAsFileName(end)) return false;
  let dots = 0;
  for (let at = end; at - end < MAX_NAME; at++) {
    // A defanged dot counts too.
    const isDefanged = !isWord(text[at]) && text[at + 1] === DOT && !isWord(text[at + 2]) && isWord(text[at + 3]);
    if (isDefanged) at += 2;
    if (isDefanged || text[at] === DOT) {
      if (++dots >= 2 && isLetter(text[at + 1])) return true;
    } else if (!isWord(text[at]) && text[at] !== HYPHEN && text[at] !== UNDERSCORE) break;
  }
  return false;
}
