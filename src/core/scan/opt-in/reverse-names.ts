// Reverse-DNS names: docs/rules.md, "Disguised forms".

import { DOT, hasText, hexValue, isHex, isWord } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { END, formOf, IPV4, IPV4_WORD, IPV6, KIND, PLAIN_FORM, REVERSE_FORM, START } from '../../../kernel/rows.js';
import { wordEndsAt } from '../../../kernel/rules/words.js';
import { reversed } from '../matches/reversal.js';
import { bareRow, ipv4Row, type Row, withForm } from './found.js';

const IPV4_ZONE = '.in-addr.arpa';
const IPV6_ZONE = '.ip6.arpa';
const NIBBLES = 32;
/** The clue is the zone's second dot. */
const CLUE_PLACE = IPV6_ZONE.lastIndexOf('.');

const endsName = (at: number, zone: string): boolean => hasText(text, at, zone) && !isWord(text[at + zone.length]);

export const startsReverseName = (rows: Int32Array, row: number): boolean =>
  text[rows[row + END]] === DOT &&
  rows[row + KIND] === IPV4 &&
  formOf(rows, row) === PLAIN_FORM &&
  endsName(rows[row + END], IPV4_ZONE);

/** The row, turned the right way round if it starts a reverse name. */
export function unreversed(row: Row): Row {
  if (!startsReverseName(row, 0)) return row;
  return ipv4Row(row[START], row[END] + IPV4_ZONE.length, reversed(row[IPV4_WORD]), REVERSE_FORM, false);
}

function reverseIPv6(end: number): Row | undefined {
  const start = end - 2 * NIBBLES + 1;
  const value = [0, 0, 0, 0];
  for (let nibble = 0; nibble < NIBBLES; nibble++) {
    const at = end - 1 - 2 * nibble;
    if (text[at + 1] !== DOT || !isHex(text[at])) return undefined;
    value[nibble >> 3] = (value[nibble >> 3] << 4) | hexValue(text[at]);
  }
  const hasMoreNibbles = text[start - 1] === DOT && isHex(text[start - 2]) && !isWord(text[start - 3]);
  if (wordEndsAt(start) || hasMoreNibbles) return undefined;
  const row = withForm(bareRow(IPV6, start, end + IPV6_ZONE.length), REVERSE_FORM);
  row.set(value);
  return row;
}

export function findReverseIPv6(clues: Int32Array): Row[] {
  const found: Row[] = [];
  for (const clue of clues) {
    const dot = clue - CLUE_PLACE;
    const row = text[clue] === DOT && endsName(dot, IPV6_ZONE) ? reverseIPv6(dot) : undefined;
    if (row) found.push(row);
  }
  return found;
}
