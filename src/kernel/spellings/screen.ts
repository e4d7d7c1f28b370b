// Most spellings are of no known address, and a screen of bits tells that without a search.
// These tests may let too much through. core/scan/by-value/spellings.ts judges what they leave.

import { MAPPED_MARK } from '../address/value.js';
import { COLON, DOT, hasText, hexPair, isDigit } from '../ascii.js';
import { GROUP_SEPARATORS } from '../clues.js';
import { ROW_SIZE, ROW_WORDS } from '../layout.js';
import { rows, text } from '../memory.js';
import { digitsStart, hexEnd, NONE, octetsEnd, octetsValue, pastEscape, readHex, readOctets } from './numbers.js';
import { integerEnd, multiply, readTokenAtSeparator, readTokenInRun, tokenValue } from './tokens.js';

/** A screen is a word with its size, a bit for each first group of IPv6, and up to 2 ** this many bits for IPv4. */
export const MOST_OCTETS_BITS = 25;
const FIRST_GROUP_BIT = 32;
const FIRST_OCTETS_BIT = FIRST_GROUP_BIT + (1 << 16);
export const screenWords = (octetsBits: number): number => (FIRST_OCTETS_BIT + (1 << octetsBits)) >> 5;
/** The screen lies at the end of `rows`, which no text fills. Only the last row is in use there: core/scan/read-back.ts. */
export const SCREEN_START = ROW_WORDS - ROW_SIZE - ((FIRST_OCTETS_BIT + (1 << MOST_OCTETS_BITS)) >> 5);

const swapped = (word: number): number =>
  (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);

const hashOf = (word: number): number => multiply(word ^ (word >>> 15), 0x9e3779b1 | 0) >>> 7;

/** Both orders of the octets have the same bit. */
export const bitOfOctets = (ipv4: number, octetsBits: number): number =>
  FIRST_OCTETS_BIT + ((hashOf(ipv4) ^ hashOf(swapped(ipv4))) >> (MOST_OCTETS_BITS - octetsBits));

export const bitOfFirstGroup = (group: number): number => FIRST_GROUP_BIT + group;

const hasBit = (bit: number): boolean => ((rows[SCREEN_START + (bit >> 5)] >> (bit & 31)) & 1) === 1;
/** A value that holds IPv4 starts with zeros. */
const mayStartValue = (word: number): boolean => word === 0 || hasBit(bitOfFirstGroup(word >>> 16));

/** The network of 24 bits around each known address is on the screen too. */
const mayHaveOctets = (ipv4: number): boolean => hasBit(bitOfOctets(ipv4, rows[SCREEN_START]));

/** Three numbers must be a known network, in either order. Two need a wildcard or a zone after them. */
function mayBePart(at: number): boolean {
  const joiner = text[at];
  if (joiner === DOT && (!isDigit(text[at - 1]) || hasText(text, at + 2, '.ip6.'))) return true;
  const start = joiner === COLON ? NONE : digitsStart(at, 3);
  if (start === NONE) return false;
  if (!readOctets(start, joiner, 3))
    return joiner === DOT && readOctets(start, DOT, 2) && !isDigit(text[octetsEnd() + 1]);
  const hasFourth = text[octetsEnd()] === joiner && isDigit(text[octetsEnd() + 1]);
  return !hasFourth && (mayHaveOctets(octetsValue() << 8) || mayHaveOctets(octetsValue()));
}

/** 1 if the separator at `at` may follow the first group of a known IPv6 address. It takes no branch. */
export function mayStartGroups(at: number): number {
  const group = (hexPair(text, at - 4) << 8) | hexPair(text, at - 2);
  const bit = bitOfFirstGroup(group & 0xffff);
  const isKnown = (rows[SCREEN_START + (bit >> 5)] >> (bit & 31)) | (((group ^ MAPPED_MARK) - 1) >> 31);
  return isKnown & ~(group >> 31) & GROUP_SEPARATORS[text[at]];
}

export const mayBeKnownAtSeparator = (at: number): boolean =>
  mayStartGroups(at) === 1 || (readTokenAtSeparator(at) && mayHaveOctets(tokenValue())) || mayBePart(at);

export function mayBeKnownInRun(run: number): boolean {
  if (integerEnd(run) !== NONE) return true;
  if (readTokenInRun(run)) return mayHaveOctets(tokenValue());
  const end = hexEnd(run);
  const start = pastEscape(run, end);
  if (end - start !== 32) return false;
  const first = readHex(start, start + 8);
  return mayStartValue(first) || mayStartValue(swapped(first)) || mayStartValue(swapped(readHex(end - 8, end)));
}
