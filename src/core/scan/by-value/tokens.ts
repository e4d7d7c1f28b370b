// A token is four octets that are written with no sign of being an address: `C633644D`, `198051100077` or `198_51_100_77`.

import { latin1Text } from '#platform';
import {
  COLON,
  COMMA,
  DOT,
  hexValue,
  isDigit,
  isLetter,
  isLineEnd,
  isWord,
  LOWER_CASE_BIT,
  LOWER_X,
  QUOTE,
  SPACE,
  ZERO,
} from '../../../kernel/ascii.js';
import { leadsToNumbers, mayFollowKey } from '../../../kernel/clues.js';
import { text } from '../../../kernel/memory.js';
import { textUpToLineEnd } from '../opt-in/found.js';
import { digitsStart, hexEnd, NONE, octets, pastEscape, readHex, readOctets } from '../opt-in/numbers.js';

/** The ways to spell a token. The numbers from `JOINED` on stand for the `JOINERS`. */
export const HEX = 0;
/** Eight hex digits, none of which is a letter. */
export const DECIMAL = 1;
/** Each octet padded to three digits. */
export const PADDED = 2;
/** The whole address as one decimal number. */
const INTEGER = 3;
export const JOINED = 4;
const JOINERS = '.,-_x';
export const SPELLINGS = JOINED + JOINERS.length;

/** What was read last. */
export const token = { start: 0, end: 0, value: 0, spelling: 0 };

function setToken(start: number, end: number, value: number, spelling: number): true {
  token.start = start;
  token.end = end;
  token.value = value;
  token.spelling = spelling;
  return true;
}

function isAllDigits(start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!isDigit(text[at])) return false;
  return true;
}

function readPadded(start: number): boolean {
  if (!isAllDigits(start, start + 12)) return false;
  let ipv4 = 0;
  for (let at = start; at < start + 12; at += 3) {
    const octet = 100 * hexValue(text[at]) + 10 * hexValue(text[at + 1]) + hexValue(text[at + 2]);
    if (octet > 255) return false;
    ipv4 = (ipv4 << 8) | octet;
  }
  return setToken(start, start + 12, ipv4, PADDED);
}

/** Reads the token that a run of hex digits is, if any. */
export function readTokenInRun(run: number): boolean {
  const end = hexEnd(run);
  const start = pastEscape(run, end);
  if (end - start !== 8) return end - start === 12 && readPadded(start);
  const hasHexMark = (text[start - 1] | LOWER_CASE_BIT) === LOWER_X && text[start - 2] === ZERO;
  return setToken(start, end, readHex(start, end), !hasHexMark && isAllDigits(start, end) ? DECIMAL : HEX);
}

/** Reads the token whose first separator this is, if any. */
export function readTokenAtSeparator(separator: number): boolean {
  const joiner = text[separator];
  const start = joiner === COLON || !leadsToNumbers(separator, 3) ? NONE : digitsStart(separator, 3);
  if (start === NONE || !readOctets(start, joiner)) return false;
  return setToken(start, octets.end, octets.value, JOINED + JOINERS.indexOf(String.fromCharCode(joiner)));
}

const ADDRESS_KEY =
  /(?:(?<![a-zA-Z])(?:ip|IP|[sd]?addr|[SD]?ADDR)|Ip|(?<![A-Z])IP|Addr)(?:v?4|ress|RESS)?(?:_?(?:hex|int|long|num)|Hex|Int|Long|Num)?\W{1,4}$/;

export const followsAddressKey = (start: number): boolean => ADDRESS_KEY.test(textUpToLineEnd(start, -1, 32));

/** Reads the integer that a run of digits is. Numbers are everywhere, so only one under an address's key is a token. */
export function readInteger(start: number): boolean {
  let end = start;
  while (end - start < 10 && isDigit(text[end])) end++;
  if (end - start < 8 || text[start] === ZERO || !mayFollowKey(start)) return false;
  if (isWord(text[end]) || (text[end] === DOT && isDigit(text[end + 1])) || !followsAddressKey(start)) return false;
  const value = Number(latin1Text(text, start, end));
  return value < 2 ** 32 && setToken(start, end, value | 0, INTEGER);
}

/** Small numbers are far more common than large ones, so each size has its own odds. Size n has octets below 16 << n. */
export const SIZES = 5;
export const sizeOf = (ipv4: number): number =>
  28 - Math.clz32(((ipv4 | (ipv4 >>> 8) | (ipv4 >>> 16) | (ipv4 >>> 24)) & 255) | 15);

const SLOT_BITS = 12;
const WORD_REACH = 24;
const COLUMN_REACH = 160;
const mix = (hash: number, symbol: number): number => Math.imul(hash ^ symbol, 0x9e3779b1) ^ (hash >>> 15);

/** The punctuation and the word before the token. Where that word has a digit, as an id has, the column counts in its place. */
function slotOfToken(): number {
  let at = token.start;
  let marks = 1;
  while (token.start - at < WORD_REACH && !isWord(text[at - 1]) && !isLineEnd(text[at - 1]))
    marks = mix(marks, text[--at]);
  let word = marks;
  while (token.start - at < WORD_REACH && isLetter(text[at - 1])) word = mix(word, text[--at] | LOWER_CASE_BIT);
  if (!isDigit(text[at - 1]) || isLetter(text[token.start - 1])) return word;
  const separator = text[token.start - (text[token.start - 1] === QUOTE ? 2 : 1)];
  let column = 0;
  for (at = token.start; token.start - at < COLUMN_REACH && !isLineEnd(text[at - 1]); at--)
    if (text[at - 1] === separator) column++;
  return mix(marks, column);
}

/** Whether more numbers are joined to the token in the same way. */
function isInRun(): boolean {
  if (token.spelling < JOINED) return false;
  const { start, end } = token;
  const joiner = JOINERS.charCodeAt(token.spelling - JOINED);
  const before = joiner === COMMA && text[start - 1] === SPACE ? start - 2 : start - 1;
  const after = joiner === COMMA && text[end + 1] === SPACE ? end + 2 : end + 1;
  return (text[before] === joiner && isDigit(text[before - 1])) || (text[end] === joiner && isDigit(text[after]));
}

/** A place is a slot, whether it is in a run, a spelling and a size in one number. Without its size, it is a field. */
export function placeOfToken(): number {
  const slot = Math.imul(slotOfToken(), 0x85ebca6b) >>> (32 - SLOT_BITS);
  return ((2 * slot + Number(isInRun())) * SPELLINGS + token.spelling) * SIZES + sizeOf(token.value);
}
export const isFieldInRun = (field: number): boolean => Math.floor(field / SPELLINGS) % 2 === 1;
export const fieldOf = (place: number): number => Math.floor(place / SIZES);
