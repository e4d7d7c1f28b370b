// IPv4 that is written with hyphens, in host names: docs/rules.md, "Disguised forms".
// Dates and versions have hyphens too, so a word before or a domain after must show that this is a host.

import { setIPv4 } from './address/value.js';
import { BACKSLASH, DOT, HYPHEN, hasText, isDigit, isLetter, isWord, UNDERSCORE, ZERO } from './ascii.js';
import { followsFullGroup } from './clues.js';
import { anchors, copyRow, fixedWords, rows, skipDigits, text } from './memory.js';
import { DASHED_FORM, DOUBT, EITHER_ORDER, END, IPV4, MARKS, ROW_SIZE, START, SURE } from './rows.js';
import { beginRow } from './rules/attachments.js';
import { octetsEnd, octetsValue, readOctets } from './spellings/numbers.js';

export const NO_HOST = 0;
export const HOST = 1;
/** Only JavaScript has the list of top-level domains. */
export const HOST_IF_DOMAIN = 2;

const REACH_BEFORE = 16;
const REACH_AFTER = 160;
const AMAZON_WORDS: readonly string[] = ['ip', 'ec2'];
// biome-ignore format: a list
const HOST_WORDS: readonly string[] = [
  'ip', 'ec2', 'ip4', 'ipv4', 'host', 'node', 'static', 'dynamic', 'dyn', 'pool', 'dsl', 'adsl', 'cpe', 'dhcp', 'worker',
  'master', 'server', 'client', 'vm', 'pod', 'instance', 'peer', 'addr', 'cable', 'ppp', 'customer',
];
const VERSION_WORDS: readonly string[] = ['v', 'release', 'build', 'chrome', 'firefox'];

/** The labels after the host's own, each with its dot, as `judgeDashedIPv4` has read them last. */
const domain = fixedWords(2);
export const domainStart = (): number => domain[0];
export const domainEnd = (): number => domain[1];

const isInLabel = (byte: number): boolean => isWord(byte) || byte === HYPHEN;

function readDomain(start: number, end: number): void {
  const limit = start + REACH_AFTER;
  let at = end;
  while (at < limit && isInLabel(text[at])) at++;
  domain[0] = at;
  while (at + 1 < limit && text[at] === DOT && isWord(text[at + 1])) {
    at++;
    while (at < limit && isInLabel(text[at])) at++;
  }
  domain[1] = at;
}

const domainEndsIn = (suffix: string): boolean =>
  domainEnd() - domainStart() >= suffix.length && hasText(text, domainEnd() - suffix.length, suffix);

/** Whether one of the words stands before `start`, with a hyphen or without. An escape such as `\n` may lead it. */
function followsOneOf(start: number, words: readonly string[]): boolean {
  const end = text[start - 1] === HYPHEN ? start - 1 : start;
  let first = end;
  while (start - first < REACH_BEFORE && isWord(text[first - 1])) first--;
  const isEscaped = text[first - 1] === BACKSLASH && isControlLetter(first);
  for (let index = 0; index < words.length; index++) {
    const at = end - words[index].length;
    if ((at === first || (at === first + 1 && isEscaped)) && hasText(text, at, words[index])) return true;
  }
  return false;
}

const isControlLetter = (at: number): boolean =>
  hasText(text, at, 'n') || hasText(text, at, 'r') || hasText(text, at, 't');

function followsVersionWord(start: number): boolean {
  let first = (text[start - 1] === HYPHEN ? start - 1 : start) - 7;
  if (!hasText(text, first, 'version')) return followsOneOf(start, VERSION_WORDS);
  while (start - first < REACH_BEFORE && isLetter(text[first - 1])) first--;
  return start - first === REACH_BEFORE || !isDigit(text[first - 1]);
}

/** Where the digits before the joiner at `start - 1` begin, looking at no more than `most`. */
function digitsBeforeJoiner(start: number, most: number): number {
  let first = start - 1;
  while (start - 1 - first < most && isDigit(text[first - 1])) first--;
  return first;
}

function followsNumber(start: number): boolean {
  if (text[start - 1] !== HYPHEN && text[start - 1] !== DOT) return false;
  const first = digitsBeforeJoiner(start, REACH_BEFORE - 1);
  return first < start - 1 && (start - first === REACH_BEFORE || !isLetter(text[first - 1]));
}

const followsAnyWord = (start: number): boolean =>
  (text[start - 1] === HYPHEN || text[start - 1] === UNDERSCORE) && isLetter(text[digitsBeforeJoiner(start, 3) - 1]);

/** A number of four digits or more is a year, a date without hyphens, a time stamp or a port. */
function hasFifthNumber(end: number): boolean {
  if (text[end] !== HYPHEN) return false;
  const last = skipDigits(end + 1, end + 5);
  return last > end + 1 && last < end + 5 && !isLetter(text[last]);
}

/** Whether four numbers are too large for a version, and are no day with an hour. */
function isNoDateOrVersion(value: number): boolean {
  const first = value >>> 24;
  const second = (value >>> 16) & 255;
  const third = (value >>> 8) & 255;
  const isDate = second >= 1 && second <= 31 && third >= 1 && third <= 31 && first <= 31 && (value & 255) < 24;
  return !isDate && (first >= 32 || second >= 32 || first === 10);
}

/** Providers pad all four numbers to three digits; a date pads to two. */
function isPaddedAsDate(start: number, end: number): boolean {
  for (let at = start; at < end && end - start < 15; at++)
    if (text[at] === ZERO && isDigit(text[at + 1]) && (at === start || text[at - 1] === HYPHEN)) return true;
  return false;
}

/** Where the number before a hyphen starts, if it has at most three digits; or else the hyphen's own place. */
export function firstOctetAt(hyphen: number): number {
  const first = digitsBeforeJoiner(hyphen + 1, 4);
  return hyphen - first < 4 ? first : hyphen;
}

export function judgeDashedIPv4(start: number): number {
  if (followsNumber(start) || !readOctets(start, HYPHEN, 4)) return NO_HOST;
  const end = octetsEnd();
  if (isPaddedAsDate(start, end) || hasFifthNumber(end)) return NO_HOST;
  if (isNoDateOrVersion(octetsValue()) && followsAnyWord(start) && !followsVersionWord(start)) return HOST;
  if (followsOneOf(start, HOST_WORDS)) return HOST;
  readDomain(start, end);
  return domainEnd() > domainStart() ? HOST_IF_DOMAIN : NO_HOST;
}

/** Amazon's names have the octets in order. Other providers may reverse them. */
function isOfAmazon(start: number, end: number): boolean {
  if (!followsOneOf(start, AMAZON_WORDS)) return false;
  readDomain(start, end);
  return domainEnd() === domainStart() || domainEndsIn('.internal') || domainEndsIn('.amazonaws.com');
}

/** Fills the row for a host's four numbers. */
export function fillDashedRow(row: number, start: number): void {
  readOctets(start, HYPHEN, 4);
  setIPv4(rows, row, octetsValue());
  beginRow(row, IPV4, start, octetsEnd());
  rows[row + DOUBT] = SURE;
  rows[row + MARKS] = (DASHED_FORM << 1) | (isOfAmazon(start, octetsEnd()) ? 0 : EITHER_ORDER);
}

/** Makes room for the hosts among the rows, from the last on. They are the negative ones among `count` anchors. */
function insertHosts(count: number, hosts: number, rowsEnd: number): void {
  let unmoved = rowsEnd;
  let shift = hosts * ROW_SIZE;
  for (let index = count - 1; shift > 0; index--) {
    if (anchors[index] >= 0) continue;
    const start = 0 - anchors[index];
    while (unmoved > 0 && rows[unmoved - ROW_SIZE + START] > start) {
      unmoved -= ROW_SIZE;
      copyRow(unmoved + shift, unmoved);
    }
    shift -= ROW_SIZE;
    fillDashedRow(unmoved + shift, start);
  }
}

/**
 * Some logs have such a host in every line. Of the first `count` anchors, which are clues of forms, this puts those
 * among the rows that are sure and overlap no row. It makes the clues that it settles negative or 0. Returns the rows' end.
 */
export function addDashedHosts(count: number, rowsEnd: number): number {
  let hosts = 0;
  let row = 0;
  for (let index = 0; index < count; index++) {
    const hyphen = anchors[index];
    if (text[hyphen] !== HYPHEN || followsFullGroup(hyphen)) continue;
    const start = firstOctetAt(hyphen);
    const verdict = judgeDashedIPv4(start);
    if (verdict === NO_HOST) anchors[index] = 0;
    if (verdict !== HOST) continue;
    while (row < rowsEnd && rows[row + END] <= start) row += ROW_SIZE;
    if (row < rowsEnd && rows[row + START] < octetsEnd()) continue;
    anchors[index] = 0 - start;
    hosts++;
  }
  insertHosts(count, hosts, rowsEnd);
  return rowsEnd + hosts * ROW_SIZE;
}
