// Addresses with hyphens, in host names, in version 1.

import { latin1Text } from '#platform';
import { reading } from '../../../kernel/address/automata.js';
import { HYPHEN, isDigit, isLineEnd } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { DASHED_FORM, EITHER_ORDER, IPV4_WORD, MARKS } from '../../../kernel/rows.js';
import { tryParse } from '../../address/parse.js';
import { ipv4Row, type Row } from '../opt-in/found.js';
import { isTopLevelDomain } from '../opt-in/top-level.js';

const CONTEXT = 160;
const NAME_REST = /^(?:[-a-z][-a-z\d]*)?((?:\.[a-z\d][-a-z\d]*)*)/i;
const FOUR_NUMBERS = /^\d{1,3}(?:-\d{1,3}){3}(?!\d)/;
const FIFTH_NUMBER = /^-\d+(?![a-z\d])/i;
const NUMBER_BEFORE = /(?:^|[^a-z\d])\d+[-.]$/i;
const wordBefore = (words: string): RegExp => new RegExp(`(?:^|[^a-z\\d]|\\\\[nrt])(?:${words})-?$`, 'i');
const HOST_WORDS = wordBefore('ip|ec2|host|node|static|dynamic|dyn|pool|a?dsl|cpe|dhcp');
const AMAZON_WORDS = wordBefore('ip|ec2');
const AMAZON_DOMAIN = /^$|\.(?:internal|amazonaws\.com)$/i;
const PRIVATE_SUFFIXES = ['internal', 'local', 'localdomain', 'lan'];

function textUpToLineEnd(start: number, direction: number, length: number): string {
  let far = start;
  while (Math.abs(far - start) < length && !isLineEnd(text[direction > 0 ? far : far - 1])) far += direction;
  return latin1Text(text, Math.min(start, far), Math.max(start, far));
}

function isDomain(dottedLabels: string): boolean {
  const labels = dottedLabels.toLowerCase().split('.').slice(1);
  const suffix = labels.at(-1) ?? '';
  return PRIVATE_SUFFIXES.includes(suffix) || (labels.length >= 2 && isTopLevelDomain(suffix));
}

function dashedIPv4(start: number): Row | undefined {
  const written = textUpToLineEnd(start, 1, CONTEXT);
  const [numbers] = FOUR_NUMBERS.exec(written) ?? [];
  if (numbers === undefined) return undefined;
  const rest = written.slice(numbers.length);
  const before = textUpToLineEnd(start, -1, 16);
  if (NUMBER_BEFORE.test(before) || FIFTH_NUMBER.test(rest)) return undefined;
  const domain = NAME_REST.exec(rest)?.[1] ?? '';
  if (!(isDomain(domain) || HOST_WORDS.test(before))) return undefined;
  // Providers pad all four numbers to three digits; a date pads to two.
  const legacy = numbers.length === 15 ? 'decimal' : undefined;
  if (tryParse(numbers.replaceAll('-', '.'), { legacy }) === undefined) return undefined;
  const row = ipv4Row(start, start + numbers.length, reading[IPV4_WORD], DASHED_FORM, false);
  if (!(AMAZON_WORDS.test(before) && AMAZON_DOMAIN.test(domain))) row[MARKS] |= EITHER_ORDER;
  return row;
}

export function findDashedHosts(clues: Int32Array): Row[] {
  const found: Row[] = [];
  for (const hyphen of clues) {
    if (text[hyphen] !== HYPHEN) continue;
    let start = hyphen;
    while (hyphen - start < 4 && isDigit(text[start - 1])) start--;
    const row = start < hyphen && hyphen - start < 4 ? dashedIPv4(start) : undefined;
    if (row) found.push(row);
  }
  return found;
}
