// What the text around the token that was read last says of it.

import { latin1Text } from '#platform';
import { byteSet, DOT, HYPHEN, isDigit, isLetter } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { JOINED, PADDED, tokenEnd, tokenSpelling, tokenStart } from '../../../kernel/spellings/tokens.js';
import { textUpToLineEnd } from '../opt-in/found.js';
import { followsAddressKey } from './tokens.js';

const UUID_REST = /^(-[\da-f]{4}){3}-[\da-f]{12}/i;
const UUID_START = /[\da-f]{8}(-[\da-f]{4}){3}-$/i;

export function isPartOfUuid(): boolean {
  if (tokenSpelling() === PADDED) return UUID_START.test(textUpToLineEnd(tokenStart(), -1, 24));
  return tokenSpelling() < PADDED && UUID_REST.test(textUpToLineEnd(tokenEnd(), 1, 28));
}

const DOMAIN = /^[\w-]*(?:\.[a-z][\w-]*){2}/i;
const IS_IN_NAME = byteSet('-_.');

/** Whether the text says that a number is an address: by a key such as `src_ip`, or as a provider's host name does. */
export function hasCue(): boolean {
  const [start, end] = [tokenStart(), tokenEnd()];
  if (followsAddressKey(start)) return true;
  if (tokenSpelling() !== PADDED) return false;
  const followsName = isLetter(text[start - 1]) || (IS_IN_NAME[text[start - 1]] === 1 && isLetter(text[start - 2]));
  if (followsName && text[end] === DOT && isLetter(text[end + 1])) return true;
  return (text[end] === DOT || text[end] === HYPHEN) && DOMAIN.test(latin1Text(text, end, end + 64));
}

/** After a comma, such a word is a cell of its own. */
const ADDRESS_WORD =
  /(?<![a-z])(?:ip(?:v?4)?|addr(?:ess)?|host(?:name)?|node|server|client|peer|instance|(?:sub)?net|gw|src|dst)s?[^a-z\d,]{0,4}$/i;

export const followsAddressWord = (start: number): boolean => ADDRESS_WORD.test(textUpToLineEnd(start, -1, 24));

const GAP = '(?:[-_.:x]|, ?)';
const YEAR = String.raw`(?:19|20)\d\d`;
const [MONTH, DAY] = ['(?:0?[1-9]|1[0-2])', String.raw`(?:0?[1-9]|[12]\d|3[01])`];
const [HOUR, MINUTE] = [String.raw`(?:[01]?\d|2[0-4])`, String.raw`[0-5]?\d`];
const datesWith = (year: string): string =>
  `(?:${year}${GAP}${MONTH}${GAP}${DAY}|(?:${DAY}${GAP}${MONTH}|${MONTH}${GAP}${DAY})${GAP}${year})`;
const THEN_TIME = `(?:${GAP}|[ T])${HOUR}${GAP}${MINUTE}`;
const SECONDS = String.raw`${GAP}${MINUTE}(?:(?<=(?:\D\d\d){3})${GAP}\d{3})?`;
/** A short year says less, so it needs all six numbers, with two digits each. */
const TIMESTAMP = new RegExp(
  String.raw`(?<!\d)(?:(?:${datesWith(YEAR)}|${YEAR}[01]\d[0-3]\d)${THEN_TIME}(?:${SECONDS})?` +
    String.raw`|(?=(?:\d\d\D){5}\d\d)${datesWith(String.raw`\d\d`)}${THEN_TIME}${SECONDS})(?!\d)`,
  'y',
);
const COMPACT_TIMESTAMP = new RegExp(String.raw`^${YEAR}(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d[0-5]\d$`);
const TIMESTAMP_REACH = 24;

const pairHasDigit = (pair: number): boolean => isDigit(text[pair]) || isDigit(text[pair + 1]);

/** Whether it lies inside a date and a time, as in `dump-2024-10-12-14-30-00.sql`. */
export function isPartOfTimestamp(): boolean {
  const [start, end, spelling] = [tokenStart(), tokenEnd(), tokenSpelling()];
  if (spelling === PADDED) return COMPACT_TIMESTAMP.test(latin1Text(text, start, end)) && !followsAddressKey(start);
  // A date and a time have more than four numbers.
  if (spelling < JOINED || !(pairHasDigit(start - 3) || pairHasDigit(end + 1))) return false;
  const before = textUpToLineEnd(start, -1, TIMESTAMP_REACH);
  const around = before + textUpToLineEnd(start, 1, 2 * TIMESTAMP_REACH);
  for (let from = 0; from <= before.length; from++) {
    TIMESTAMP.lastIndex = from;
    if (TIMESTAMP.test(around) && TIMESTAMP.lastIndex >= before.length + end - start) return true;
  }
  return false;
}
