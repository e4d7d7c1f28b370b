// Brackets, zone, port and prefix: docs/rules.md, "What attaches to an address".

import { IPV6_TAG, readBareZone, readUriZone } from '../address/literals.js';
import {
  AT_SIGN,
  byteSet,
  CLOSE_BRACKET,
  DOT,
  hasText,
  isDigit,
  isWord,
  OPEN_BRACKET,
  PERCENT,
  SLASH,
  ZERO,
} from '../ascii.js';
import { fixedWords, rows, text } from '../memory.js';
import {
  ABSENT,
  END,
  IPV4,
  IPV6,
  IPVFUTURE,
  KIND,
  MARKS,
  OUTER_END,
  OUTER_START,
  PORT,
  PREFIX,
  START,
  ZONE_END,
  ZONE_START,
} from '../rows.js';
import { isPrefixLength } from './prefixes.js';
import { isPercentEscape } from './words.js';

export const MAX_PORT = 65535;
/** After a dotted address, a smaller fifth number is likelier to be part of a version. */
export const MIN_DOTTED_PORT = 20;
const MAX_ROUTE_DOMAIN = 65534;
const PORT_MARKS = byteSet(':#.');
const ATTACHMENT_MARKS = byteSet(':#./%]');

/** Where the number that `readNumber` accepted last ends. */
const numberEnd = fixedWords(1);

/** A decimal number up to `max` with no leading zero, and no word character or `.digit` after it; or `ABSENT`. */
export function readNumber(start: number, max: number): number {
  let at = start | 0;
  let value = 0;
  for (; isDigit(text[at]) && at - start < 5; at++) value = value * 10 + text[at] - ZERO;
  if (at === start || value > max || (text[start] === ZERO && at > start + 1)) return ABSENT;
  if (isWord(text[at]) || (text[at] === DOT && isDigit(text[at + 1]))) return ABSENT;
  numberEnd[0] = at;
  return value;
}

/** The prefix length of the row's address that is written at `start`, or `ABSENT`. */
export function readPrefixLength(row: number, start: number): number {
  const length = readNumber(start, rows[row + KIND] === IPV4 ? 32 : 128);
  return length !== ABSENT && isPrefixLength(row, length, numberEnd[0]) ? length : ABSENT;
}

/** F5 writes a route domain between an address and its length: `192.0.2.0%802/24`. */
export function skipRouteDomain(at: number): number {
  return text[at] === PERCENT && readNumber(at + 1, MAX_ROUTE_DOMAIN) !== ABSENT ? numberEnd[0] : at;
}

/** Whether a URL's host can start at `at`. */
export function followsAuthorityMark(at: number): boolean {
  return text[at - 1] === AT_SIGN || (text[at - 1] === SLASH && text[at - 2] === SLASH);
}

export function beginRow(row: number, kind: number, start: number, end: number): void {
  rows[row + KIND] = kind;
  rows[row + START] = start;
  rows[row + END] = end;
  rows[row + OUTER_START] = start;
  rows[row + OUTER_END] = end;
  rows[row + MARKS] = 0;
  rows[row + PORT] = ABSENT;
  rows[row + PREFIX] = ABSENT;
  rows[row + ZONE_START] = ABSENT;
}

/** Starts the row of an address whose value is already in it, and fills in all that attaches. */
export function attach(row: number, kind: number, start: number, end: number, dotted: boolean): void {
  beginRow(row, kind, start, end);
  const next = text[end];
  if (ATTACHMENT_MARKS[next] === 0) return;
  if (next === CLOSE_BRACKET || next === PERCENT) attachZoneAndBrackets(row);
  attachPortOrPrefix(row, dotted);
}

function attachZoneAndBrackets(row: number): void {
  const isIPv6 = rows[row + KIND] === IPV6;
  const start = rows[row + START];
  const opening = (isIPv6 && hasText(text, start - IPV6_TAG.length, IPV6_TAG) ? start - IPV6_TAG.length : start) - 1;
  const isOpen = text[opening] === OPEN_BRACKET;
  if (isIPv6 && text[rows[row + END]] === PERCENT) attachZone(row, isOpen);
  if (isOpen && text[rows[row + OUTER_END]] === CLOSE_BRACKET) {
    rows[row + MARKS] = 1;
    rows[row + OUTER_START] = opening;
    rows[row + OUTER_END]++;
  }
}

function attachZone(row: number, isOpen: boolean): void {
  const mark = rows[row + END];
  let start = mark + 3;
  let end = isOpen ? readUriZone(text, mark + 1) : ABSENT;
  if (end < 0) {
    start = mark + 1;
    end = readBareZone(text, start);
    if (end < 0) return;
    const inBrackets = isOpen && text[end] === CLOSE_BRACKET;
    const needsZone = rows[row] >>> 22 === 0xfe80 >> 6 || rows[row] >>> 24 === 0xff; // fe80::/10 or ff00::/8
    if (!inBrackets && !needsZone && isPercentEscape(mark)) return;
  }
  rows[row + ZONE_START] = start;
  rows[row + ZONE_END] = end;
  rows[row + OUTER_END] = end;
}

function attachPortOrPrefix(row: number, dotted: boolean): void {
  const mark = rows[row + OUTER_END];
  if (PORT_MARKS[text[mark]] === 1) {
    const port = readNumber(mark + 1, MAX_PORT);
    if (port === ABSENT || (port < MIN_DOTTED_PORT && dotted && text[mark] === DOT)) return;
    rows[row + PORT] = port;
  } else {
    const slash = skipRouteDomain(mark);
    if (text[slash] !== SLASH || rows[row + KIND] === IPVFUTURE || followsAuthorityMark(rows[row + OUTER_START]))
      return;
    const prefix = readPrefixLength(row, slash + 1);
    if (prefix === ABSENT) return;
    rows[row + PREFIX] = prefix;
  }
  rows[row + OUTER_END] = numberEnd[0];
}

export function hasPortOrPrefix(row: number): boolean {
  return rows[row + PORT] !== ABSENT || rows[row + PREFIX] !== ABSENT;
}
