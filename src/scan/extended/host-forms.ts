// Addresses that are written as host names: docs/rules.md, "Disguised forms".

import { reading } from '../../address/automata.js';
import { tryParse } from '../../address/parse.js';
import { DOT, HYPHEN, hasText, hexValue, isDigit, isHex, isLineEnd, isWord } from '../../bytes/ascii.js';
import { text } from '../../bytes/workspace.js';
import { DASHED_FORM, END, IPV4, IPV4_WORD, IPV6, KIND, REVERSE_FORM, START } from '../rows.js';
import { wordEndsAt } from '../rules/words.js';
import { bareRow, ipv4Row, placesOf, type Row, withForm } from './found.js';
import { isTopLevelDomain } from './top-level.js';
import type { View } from './view.js';

const IPV4_ZONE = '.in-addr.arpa';
const IPV6_ZONE = '.ip6.arpa';
const NIBBLES = 32;

const endsName = (at: number, zone: string): boolean => hasText(text, at, zone) && !isWord(text[at + zone.length]);

/** The row, turned the right way round if it starts a reverse name. */
export function unreversed(row: Row): Row {
  if (row[KIND] !== IPV4 || !endsName(row[END], IPV4_ZONE)) return row;
  const value = row[IPV4_WORD];
  const turned = (value << 24) | ((value & 0xff00) << 8) | ((value >>> 8) & 0xff00) | (value >>> 24);
  return ipv4Row(row[START], row[END] + IPV4_ZONE.length, turned, REVERSE_FORM, false);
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

export function findReverseIPv6(view: View): Row[] {
  const found: Row[] = [];
  for (const dot of placesOf(DOT, view.start, view.end)) {
    const row = endsName(dot, IPV6_ZONE) ? reverseIPv6(dot) : undefined;
    if (row) found.push(row);
  }
  return found;
}

const CONTEXT = 160;
/** Four numbers with no fifth, and the rest of the name. */
const DASHED = /^(\d{1,3}(?:-\d{1,3}){3})(?!\d|-\d+(?![a-z\d]))(?:[-a-z][-a-z\d]*)?((?:\.[a-z\d][-a-z\d]*)*)/i;
const NUMBER_BEFORE = /(?:^|[^a-z\d])\d+[-.]$/i;
const HOST_WORD_BEFORE = /(?:^|[^a-z\d]|\\[nrt])(?:ip|ec2|host|node|static|dynamic|dyn|pool|a?dsl|cpe|dhcp)-?$/i;
const PRIVATE_SUFFIXES = ['internal', 'local', 'localdomain', 'lan'];

function textUpToLineEnd(start: number, step: number, length: number): string {
  let far = start;
  while (Math.abs(far - start) < length && !isLineEnd(text[step > 0 ? far : far - 1])) far += step;
  return text.toString('latin1', Math.min(start, far), Math.max(start, far));
}

/** Dates and versions have hyphens too, so a word before or a domain after must show that this is a host. */
function dashedAddress(start: number): Row | undefined {
  const [, numbers, domain] = DASHED.exec(textUpToLineEnd(start, 1, CONTEXT)) ?? [];
  if (numbers === undefined) return undefined;
  const before = textUpToLineEnd(start, -1, 16);
  const labels = domain.toLowerCase().split('.').slice(1);
  const suffix = labels.at(-1) ?? '';
  const hasDomain = PRIVATE_SUFFIXES.includes(suffix) || (labels.length >= 2 && isTopLevelDomain(suffix));
  // Providers pad all four numbers to three digits; a date pads to two.
  const legacy = numbers.length === 15 ? 'decimal' : undefined;
  if (NUMBER_BEFORE.test(before) || !(hasDomain || HOST_WORD_BEFORE.test(before))) return undefined;
  if (tryParse(numbers.replaceAll('-', '.'), { legacy }) === undefined) return undefined;
  return ipv4Row(start, start + numbers.length, reading[IPV4_WORD], DASHED_FORM, false);
}

export function findDashedHosts(view: View): Row[] {
  const found: Row[] = [];
  for (const hyphen of placesOf(HYPHEN, view.start, view.end)) {
    let start = hyphen;
    while (hyphen - start < 4 && isDigit(text[start - 1])) start--;
    const row = start < hyphen && hyphen - start < 4 && isDigit(text[hyphen + 1]) ? dashedAddress(start) : undefined;
    if (row) found.push(row);
  }
  return found;
}
