// Addresses that are written with hyphens, in host names: docs/rules.md, "Disguised forms".
// Dates and versions have hyphens too, so a word before or a domain after must show that this is a host.

import { latin1Text } from '#platform';
import { reading } from '../../../kernel/address/automata.js';
import { DOT, HYPHEN, isDigit, isHex, isWord, ZERO } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { DASHED_FORM, EITHER_ORDER, END, MARKS } from '../../../kernel/rows.js';
import { isAssignedStart } from '../../../kernel/rules/shapes.js';
import { wordEndsAt } from '../../../kernel/rules/words.js';
import { hexEnd, octetsEnd, octetsValue, readOctets } from '../../../kernel/spellings/numbers.js';
import { tryParse } from '../../address/parse.js';
import { ipv4Row, ipv6Row, overlay, type Row, textUpToLineEnd } from './found.js';
import { isTopLevelDomain } from './top-level.js';

const CONTEXT = 160;
const NAME_REST = /^(?:[-a-z][-a-z\d]*)?((?:\.[a-z\d][-a-z\d]*)*)/i;
const FIFTH_NUMBER = /^-\d+(?![a-z\d])/i;
/** A year, a date without hyphens, a time stamp or a port. */
const LONG_NUMBER = /^-\d{4}/;
/** A pattern for `endsIn`. It looks back from the end, which is one try, where a `$` takes one for each character. */
const ending = (pattern: string): RegExp => new RegExp(`(?<=${pattern})`, 'iy');
const NUMBER_BEFORE = ending(String.raw`(?:^|[^a-z\d])\d+[-.]`);
const wordBefore = (words: string): RegExp => ending(String.raw`(?:^|[^a-z\d]|\\[nrt])(?:${words})-?`);
const HOST_WORDS = wordBefore(
  'ip4?|ipv4|ec2|host|node|static|dynamic|dyn|pool|a?dsl|cpe|dhcp|worker|master|server|client|vm|pod|instance|peer|addr|cable|ppp|customer',
);
const ANY_WORD = ending(String.raw`[a-z]\d{0,3}[-_]`);
const VERSION_WORDS = wordBefore('v|[a-z]*version|release|build|chrome|firefox');
const AMAZON_WORDS = wordBefore('ip|ec2');
const AMAZON_DOMAIN = /^$|\.(?:internal|amazonaws\.com)$/i;
const PRIVATE_SUFFIXES = ['internal', 'local', 'localdomain', 'lan'];

function endsIn(before: string, pattern: RegExp): boolean {
  pattern.lastIndex = before.length;
  return pattern.test(before);
}

function nameEnd(start: number, limit: number): number {
  let end = start;
  while (end < limit && (isWord(text[end]) || text[end] === HYPHEN || text[end] === DOT)) end++;
  return end;
}

function isDomain(dottedLabels: string): boolean {
  const lastDot = dottedLabels.lastIndexOf('.');
  const suffix = dottedLabels.slice(lastDot + 1).toLowerCase();
  return PRIVATE_SUFFIXES.includes(suffix) || (lastDot > 0 && isTopLevelDomain(suffix));
}

/** Whether four numbers are too large for a version, and are no day with an hour. */
function isNoDateOrVersion(value: number): boolean {
  const [first, second, third, fourth] = [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];
  const isDate = second >= 1 && second <= 31 && third >= 1 && third <= 31 && first <= 31 && fourth < 24;
  return !isDate && (first >= 32 || second >= 32 || first === 10);
}

/** Providers pad all four numbers to three digits; a date pads to two. */
function isPaddedAsDate(start: number, end: number): boolean {
  for (let at = start; at < end && end - start < 15; at++)
    if (text[at] === ZERO && isDigit(text[at + 1]) && (at === start || text[at - 1] === HYPHEN)) return true;
  return false;
}

function dashedIPv4(start: number): Row | undefined {
  if (!readOctets(start, HYPHEN, 4) || isPaddedAsDate(start, octetsEnd())) return undefined;
  const value = octetsValue();
  const end = octetsEnd();
  const before = textUpToLineEnd(start, -1, 16);
  if (endsIn(before, NUMBER_BEFORE)) return undefined;
  const rest = latin1Text(text, end, nameEnd(end, start + CONTEXT));
  if (FIFTH_NUMBER.test(rest) && !LONG_NUMBER.test(rest)) return undefined;
  const domain = rest === '' ? '' : (NAME_REST.exec(rest)?.[1] ?? '');
  const isHost =
    (isNoDateOrVersion(value) && endsIn(before, ANY_WORD) && !endsIn(before, VERSION_WORDS)) ||
    endsIn(before, HOST_WORDS) ||
    isDomain(domain);
  if (!isHost) return undefined;
  const row = ipv4Row(start, end, value, DASHED_FORM, false);
  if (!(endsIn(before, AMAZON_WORDS) && AMAZON_DOMAIN.test(domain))) row[MARKS] |= EITHER_ORDER;
  return row;
}

/** Eight groups, or some on each side of `--`. Windows writes a zone as `s4`. */
const GROUPS =
  /^(?:[\da-f]{1,4}(?:-[\da-f]{1,4}){7}|(?:[\da-f]{1,4}-){1,7}-(?:[\da-f]{1,4}(?:-[\da-f]{1,4}){0,5})?)(?=s\d|[^a-z\d]|$)/i;
const DATE = /^\d{4}-[01]\d-[0-3]\d-/;

/** Spares dates and UUIDs the patterns. */
function hasGroups(start: number): boolean {
  let at = start;
  for (let group = 1; group < 8; group++) {
    const end = hexEnd(at);
    if (text[end] !== HYPHEN || end - at > 4) return false;
    if (end === at) break;
    at = end + 1;
  }
  return true;
}

function dashedIPv6(start: number): Row | undefined {
  if (!hasGroups(start)) return undefined;
  const written = textUpToLineEnd(start, 1, CONTEXT);
  const [groups] = GROUPS.exec(written) ?? [];
  if (groups === undefined || DATE.test(groups)) return undefined;
  const isHost = isDomain(NAME_REST.exec(written.slice(groups.length))?.[1] ?? '');
  if (!isHost && (groups.endsWith('-') || !/[a-z]\d?-$/i.test(textUpToLineEnd(start, -1, 3)))) return undefined;
  if (tryParse(groups.replaceAll('-', ':')) === undefined || !isAssignedStart(reading[0])) return undefined;
  return ipv6Row(start, start + groups.length, reading, 0, DASHED_FORM);
}

export function findDashedHosts(clues: Int32Array): Row[] {
  const [ipv4, ipv6]: Row[][] = [[], []];
  for (const hyphen of clues) {
    if (text[hyphen] !== HYPHEN) continue;
    let start = hyphen;
    while (hyphen - start < 4 && isDigit(text[start - 1])) start--;
    const isNumber = start < hyphen && hyphen - start < 4 && isDigit(text[hyphen + 1]);
    const four = isNumber ? dashedIPv4(start) : undefined;
    if (four) ipv4.push(four);
    while (hyphen - start < 4 && isHex(text[start - 1])) start--;
    const isGroup = hyphen - start === 4 && start >= (ipv6.at(-1)?.[END] ?? 0);
    const six = isGroup && !wordEndsAt(start) ? dashedIPv6(start) : undefined;
    if (six) ipv6.push(six);
  }
  return overlay(ipv4, ipv6);
}
