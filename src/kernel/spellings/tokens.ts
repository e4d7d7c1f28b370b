// A token is four octets that are written with no sign of being an address: `C633644D`, `198051100077` or `198_51_100_77`.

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
} from '../ascii.js';
import { leadsToNumbers, mayFollowKey, mayHoldKey } from '../clues.js';
import { fixedWords, skipDigits, text } from '../memory.js';
import { digitsStart, hexEnd, NONE, octetsEnd, octetsValue, pastEscape, readHex, readOctets } from './numbers.js';

/** The ways to spell a token. The numbers from `JOINED` on stand for the `JOINERS`. */
export const HEX = 0;
/** Eight hex digits, none of which is a letter. */
export const DECIMAL = 1;
/** Each octet padded to three digits. */
export const PADDED = 2;
/** The whole address as one decimal number. */
export const INTEGER = 3;
export const JOINED = 4;
const JOINERS = '.,-_x';
export const SPELLINGS = JOINED + 5;

/** What was read last. */
const token = fixedWords(4);
export const tokenStart = (): number => token[0];
export const tokenEnd = (): number => token[1];
export const tokenValue = (): number => token[2];
export const tokenSpelling = (): number => token[3];

export function setToken(start: number, end: number, value: number, spelling: number): boolean {
  token[0] = start;
  token[1] = end;
  token[2] = value;
  token[3] = spelling;
  return true;
}

const isAllDigits = (start: number, end: number): boolean => skipDigits(start, end) === end;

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
  if (start === NONE || !readOctets(start, joiner, 4)) return false;
  let spelling = JOINED;
  while (spelling < SPELLINGS - 1 && JOINERS.charCodeAt(spelling - JOINED) !== joiner) spelling++;
  return setToken(start, octetsEnd(), octetsValue(), spelling);
}

/** Where the digits from `start` end, if they may be an integer under an address's key; or else `NONE`. */
export function integerEnd(start: number): number {
  if (mayHoldKey(start) === 0) return NONE;
  const end = skipDigits(start, start + 10);
  if (end - start < 8 || text[start] === ZERO || isWord(text[end])) return NONE;
  return (text[end] === DOT && isDigit(text[end + 1])) || !mayFollowKey(start) ? NONE : end;
}

/** Small numbers are far more common than large ones, so each size has its own odds. Size n has octets below 16 << n. */
export const SIZES = 5;
export const sizeOf = (ipv4: number): number =>
  28 - Math.clz32(((ipv4 | (ipv4 >>> 8) | (ipv4 >>> 16) | (ipv4 >>> 24)) & 255) | 15);

const SLOT_BITS = 12;
const WORD_REACH = 24;
const COLUMN_REACH = 160;
/** The low 32 bits of a product. Each half has at most 48 bits, which JavaScript still holds exactly. */
export const multiply = (a: number, b: number): number => ((((a >> 16) * b) << 16) + (a & 0xffff) * b) | 0;
const mix = (hash: number, symbol: number): number => multiply(hash ^ symbol, 0x9e3779b1 | 0) ^ (hash >>> 15);

/** The punctuation and the word before the token. Where that word has a digit, as an id has, the column counts in its place. */
function slotOfToken(): number {
  const start = tokenStart();
  let at = start;
  let marks = 1;
  while (start - at < WORD_REACH && !isWord(text[at - 1]) && !isLineEnd(text[at - 1])) marks = mix(marks, text[--at]);
  let word = marks;
  while (start - at < WORD_REACH && isLetter(text[at - 1])) word = mix(word, text[--at] | LOWER_CASE_BIT);
  if (!isDigit(text[at - 1]) || isLetter(text[start - 1])) return word;
  const separator = text[start - (text[start - 1] === QUOTE ? 2 : 1)];
  let column = 0;
  for (at = start; start - at < COLUMN_REACH && !isLineEnd(text[at - 1]); at--)
    if (text[at - 1] === separator) column++;
  return mix(marks, column);
}

/** Whether more numbers are joined to the token in the same way. */
function isInRun(): boolean {
  if (tokenSpelling() < JOINED) return false;
  const start = tokenStart();
  const end = tokenEnd();
  const joiner = JOINERS.charCodeAt(tokenSpelling() - JOINED);
  const before = joiner === COMMA && text[start - 1] === SPACE ? start - 2 : start - 1;
  const after = joiner === COMMA && text[end + 1] === SPACE ? end + 2 : end + 1;
  return (text[before] === joiner && isDigit(text[before - 1])) || (text[end] === joiner && isDigit(text[after]));
}

/** A place is a slot, whether it is in a run, a spelling and a size in one number. Without its size, it is a field. */
export function placeOfToken(): number {
  const slot = (multiply(slotOfToken(), 0x85ebca6b | 0) >> (32 - SLOT_BITS)) & ((1 << SLOT_BITS) - 1);
  return ((2 * slot + (isInRun() ? 1 : 0)) * SPELLINGS + tokenSpelling()) * SIZES + sizeOf(tokenValue());
}
