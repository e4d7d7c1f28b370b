// Most spellings are of no known address, and a screen of bits tells that without a search.
// These tests may let too much through. core/scan/by-value/spellings.ts judges what they leave.

import { MAPPED_MARK } from '../address/value.js';
import { DOT, hasText, hexPair, isDigit } from '../ascii.js';
import { GROUP_SEPARATORS, leadsToNumbers, marksJoinedPart } from '../clues.js';
import { ROW_SIZE, ROW_WORDS } from '../layout.js';
import { rows, text } from '../memory.js';
import { digitsStart, hexEnd, NONE, pastEscape, readHex } from './numbers.js';
import { integerEnd, multiply, readTokenAtSeparator, readTokenInRun, tokenValue } from './tokens.js';

/** 256 KiB, which stays in the cache as the lists do not. After them comes a bit for each first group of IPv6. */
const OCTETS_BITS = 21;
export const SCREEN_WORDS = ((1 << OCTETS_BITS) + (1 << 16)) >> 5;
/** The screen lies at the end of `rows`, which no text fills. Only the last row is in use there: core/scan/read-back.ts. */
export const SCREEN_START = ROW_WORDS - ROW_SIZE - SCREEN_WORDS;

const swapped = (word: number): number =>
  (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);

const hashOf = (word: number): number => multiply(word ^ (word >>> 15), 0x9e3779b1 | 0) >>> 11;

/** Both orders of the octets have the same bit. */
export const bitOfOctets = (ipv4: number): number => (hashOf(ipv4) ^ hashOf(swapped(ipv4))) & ((1 << OCTETS_BITS) - 1);

export const bitOfFirstGroup = (group: number): number => (1 << OCTETS_BITS) + group;

const hasBit = (bit: number): boolean => ((rows[SCREEN_START + (bit >> 5)] >> (bit & 31)) & 1) === 1;
/** A value that holds IPv4 starts with zeros. */
const mayStartValue = (word: number): boolean => word === 0 || hasBit(bitOfFirstGroup(word >>> 16));

function mayBePart(at: number): boolean {
  if (text[at] !== DOT) return marksJoinedPart(at);
  if (!isDigit(text[at - 1]) || hasText(text, at + 2, '.ip6.')) return true;
  return digitsStart(at, 3) !== NONE && !leadsToNumbers(at, 3);
}

export function mayBeKnownAtSeparator(at: number): boolean {
  const group = (hexPair(text, at - 4) << 8) | hexPair(text, at - 2);
  if (group >= 0 && GROUP_SEPARATORS[text[at]] === 1 && (group === MAPPED_MARK || hasBit(bitOfFirstGroup(group))))
    return true;
  return (readTokenAtSeparator(at) && hasBit(bitOfOctets(tokenValue()))) || mayBePart(at);
}

export function mayBeKnownInRun(run: number): boolean {
  if (integerEnd(run) !== NONE) return true;
  if (readTokenInRun(run)) return hasBit(bitOfOctets(tokenValue()));
  const end = hexEnd(run);
  const start = pastEscape(run, end);
  if (end - start !== 32) return false;
  const first = readHex(start, start + 8);
  return mayStartValue(first) || mayStartValue(swapped(first)) || mayStartValue(swapped(readHex(end - 8, end)));
}
