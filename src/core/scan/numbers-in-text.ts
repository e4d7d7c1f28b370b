// The numbers that redaction gives, as text: tokens such as `[IP-1]`, and stand-in addresses. They are found by their
// spelling alone and by no rule of the scanner, so that a map restores the same in every release. docs/formats.md, "Maps".

import { latin1Text } from '#platform';
import { setIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { EQUALS, isDigit, isHex } from '../../kernel/ascii.js';
import { REACH } from '../../kernel/find-rows.js';
import { DOUBT, END, KIND, NUMBER_KIND, ROW_SIZE, START, SURE } from '../../kernel/rows.js';
import { escapeEndsAt } from '../../kernel/rules/words.js';
import { formatIPv4, formatIPv6 } from '../address/format.js';
import { type Window, writtenText } from './window.js';

/** Each series counts from 1. The first are those of tokens. */
export const LABELS = ['IP', 'DOMAIN', 'EMAIL', 'URL', 'MAC'];
export const IP_TOKENS = 0;
export const IPV4_STAND_INS = LABELS.length;
export const IPV6_STAND_INS = IPV4_STAND_INS + 1;
/** By kind. */
export const TOKEN_SERIES = [IP_TOKENS, IP_TOKENS, IP_TOKENS, 1, 2, 3, 4];

const NUMBER_BITS = 28;
/** 198.18.0.0/15 is set aside for benchmarks (RFC 2544), and 2001:db8::/32 for documentation (RFC 3849). */
const IPV4_BASE = 0xc6120000 | 0;
const IPV6_BASE = 0x20010db8;

/** An id is a series and a number in one word. It is never `NO_ID`. */
export const NO_ID = 0;
export const lastNumberOf = (series: number): number =>
  series === IPV4_STAND_INS ? 2 ** 17 - 2 : 2 ** NUMBER_BITS - 1;
export const idOf = (series: number, number: number): number =>
  number >= 1 && number <= lastNumberOf(series) ? (series << NUMBER_BITS) | number : NO_ID;
export const seriesOf = (id: number): number => id >> NUMBER_BITS;
export const numberOf = (id: number): number => id & ((1 << NUMBER_BITS) - 1);
export const isStandIn = (id: number): boolean => seriesOf(id) >= IPV4_STAND_INS;

export function setStandIn(value: Int32Array, id: number): void {
  if (seriesOf(id) === IPV4_STAND_INS) setIPv4(value, 0, IPV4_BASE + numberOf(id));
  else value.set([IPV6_BASE, 0, 0, numberOf(id)]);
}

const standIn = new Int32Array(VALUE_WORDS);

export function textOfId(id: number): string {
  if (!isStandIn(id)) return `[${LABELS[seriesOf(id)]}-${numberOf(id)}]`;
  setStandIn(standIn, id);
  return seriesOf(id) === IPV4_STAND_INS ? formatIPv4(standIn[3]) : formatIPv6(standIn, 0);
}

const LABEL = LABELS.join('|');
const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const GROUP = String.raw`[\da-f]{1,4}`;
/** Markdown escapes the brackets, and editors put in other hyphens, which have up to three bytes. */
const TOKEN = String.raw`\[(?:${LABEL})(?:-|[\x80-\xff]{1,3})[1-9]\d{0,8}\\?\]`;
/** Where a format has no room for square brackets. Quotes right around it were added with it. */
const ROUND_TOKEN = String.raw`("?)\((${LABEL})-([1-9]\d{0,8})\)\1`;
const IPV4 = String.raw`198\.1[89]\.${OCTET}\.${OCTET}(?!\d)`;
/** A last group of four digits is whole, even where a word is glued to it. */
const EIGHT_GROUPS = String.raw`(?:0{1,4}:){4}${GROUP}:${GROUP}(?:(?![\da-f])|(?<=[\da-f]{4})(?!\d))`;
/** In `2001:db8::1:error`, the `e` starts a word and is no group. */
const ELIDED = String.raw`:${GROUP}(?::${GROUP}(?![a-z\d]))?(?!:${GROUP}(?![a-z\d]))(?![\da-f])`;
const IPV6 = `2001:0?db8:(?:${EIGHT_GROUPS}|${ELIDED})`;
const ANY_NUMBER = new RegExp(`${ROUND_TOKEN}|${TOKEN}|${IPV4}|${IPV6}`, 'gi');
const WHOLE_TOKEN = new RegExp(String.raw`^\[(${LABEL})[-\u2010-\u2013]([1-9]\d*)\\?\]$`, 'i');
const WHOLE_ROUND_TOKEN = new RegExp(`^${ROUND_TOKEN}$`);
const WHOLE_STAND_IN = new RegExp(`^(?:${IPV4}|${IPV6})$`, 'i');

export function idOfText(text: string): number {
  const token = WHOLE_TOKEN.exec(text);
  if (token) return idOf(LABELS.indexOf(token[1].toUpperCase()), Number(token[2]));
  const round = WHOLE_ROUND_TOKEN.exec(text);
  if (round) return idOf(LABELS.indexOf(round[2]), Number(round[3]));
  if (!WHOLE_STAND_IN.test(text)) return NO_ID;
  if (text.includes('.'))
    return idOf(IPV4_STAND_INS, text.split('.').reduce((value, octet) => (value << 8) | Number(octet), 0) - IPV4_BASE);
  const [high, low] = text
    .split(':')
    .slice(-2)
    .map((group) => Number.parseInt(group || '0', 16));
  return idOf(IPV6_STAND_INS, high * 0x10000 + low);
}

export interface NumberInText {
  readonly start: number;
  readonly end: number;
  readonly id: number;
}

/** Whether digits lead up to `at` that are not the end of an escape, such as `%20` or quoted-printable's `=20`. */
const followsNumber = (text: Uint8Array, at: number): boolean =>
  isDigit(text[at - 1]) && !escapeEndsAt(at) && !(text[at - 3] === EQUALS && isHex(text[at - 2]));

/** Those that start in the window's decided part. */
export function numbersIn(window: Window): NumberInText[] {
  const { text, from, to } = window;
  const found: NumberInText[] = [];
  const searched = latin1Text(text, from, Math.min(window.textEnd, to + REACH));
  for (const { 0: written, index } of searched.matchAll(ANY_NUMBER)) {
    const [first, end] = [from + index, from + index + written.length];
    const start = written.endsWith('\\]') && latin1Text(text, first - 1, first) === '\\' ? first - 1 : first;
    if (start >= to) break;
    if (start < from || (isDigit(text[first]) && followsNumber(text, first))) continue;
    const id = idOfText(isDigit(text[first]) ? written : writtenText(window, first, end));
    if (id !== NO_ID) found.push({ start, end, id });
  }
  return found;
}

/** The window with a row for each, whose first word is the id. It comes after any match that starts in the same place. */
export function withNumberRows(window: Window, numbers: readonly NumberInText[]): Window {
  if (numbers.length === 0) return window;
  const rows = new Int32Array(window.rowsEnd + numbers.length * ROW_SIZE);
  let taken = 0;
  for (const [index, { start, end, id }] of numbers.entries()) {
    const first = taken;
    while (taken < window.rowsEnd && window.rows[taken + START] <= start) taken += ROW_SIZE;
    rows.set(window.rows.subarray(first, taken), first + index * ROW_SIZE);
    const row = taken + index * ROW_SIZE;
    [rows[row], rows[row + START], rows[row + END], rows[row + KIND], rows[row + DOUBT]] = [
      id,
      start,
      end,
      NUMBER_KIND,
      SURE,
    ];
  }
  rows.set(window.rows.subarray(taken, window.rowsEnd), taken + numbers.length * ROW_SIZE);
  return { ...window, rows, rowsEnd: rows.length };
}
