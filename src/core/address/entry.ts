// One entry of an address set: an address, a CIDR or a range.

import { utf8Bytes } from '#platform';
import { readIPv4, readIPv6, reading } from '../../kernel/address/automata.js';
import { faultReason } from '../../kernel/address/faults.js';
import { compareValues, copyValue, holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { CLOSE_BRACKET, DOT, HYPHEN, isBlank, isDigit, OPEN_BRACKET, SLASH, STAR, ZERO } from '../../kernel/ascii.js';
import { PARSE_AREA } from '../../kernel/layout.js';
import { fixedWords, text } from '../../kernel/memory.js';
import { IPV4_WORD } from '../../kernel/rows.js';
import { startsAsIPv6 } from './parse.js';
import { IPV4_PREFIX_BASE, lengthOfNetmask, prefixMask } from './prefix.js';

/** The entry that was read last: its first value, its last value, and then the slots below. */
export const entry: Int32Array = fixedWords(10);
export const LAST_VALUE = 4;
/** 4 or 6, as it was written. */
export const ENTRY_FAMILY = 8;
/** The prefix length as it was written, or -1. */
export const ENTRY_PREFIX = 9;
const MAX_ENTRY_LENGTH = 256;

/** Reads an address, perhaps in brackets, into `entry[slot]`. Returns its end, or a reason. */
function readBound(start: number, slot: number): number | string {
  const bracketed = text[start] === OPEN_BRACKET;
  const first = bracketed ? start + 1 : start;
  const isIPv6 = startsAsIPv6(text, first);
  const end = isIPv6 ? readIPv6(first, first + MAX_ENTRY_LENGTH) : readIPv4(first);
  if (end < 0) return faultReason(end);
  copyValue(reading, 0, entry, slot);
  entry[ENTRY_FAMILY] = isIPv6 ? 6 : 4;
  if (!bracketed) return end;
  return text[end] === CLOSE_BRACKET ? end + 1 : 'expected "]"';
}

/** Makes the entry the network of its address. Returns the reason if it cannot. `strict` refuses host bits. */
export function widenEntry(length: number, strict = false): string | undefined {
  const max = entry[ENTRY_FAMILY] === 4 ? 32 : 128;
  if (!(length >= 0 && length <= max)) return `the prefix length must be from 0 to ${max}`;
  entry[ENTRY_PREFIX] = length;
  for (let word = 0; word < VALUE_WORDS; word++) {
    const mask = prefixMask(max === 32 ? IPV4_PREFIX_BASE + length : length, word);
    if (strict && (entry[word] & ~mask) !== 0) return 'host bits are set';
    entry[word] &= mask;
    entry[LAST_VALUE + word] = entry[word] | ~mask;
  }
  return undefined;
}

function digitsEnd(start: number): number {
  let end = start;
  while (isDigit(text[end])) end++;
  return end;
}

function numberAt(start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + text[at] - ZERO;
  return end > start ? value : -1;
}

function readPrefix(start: number, strict: boolean): number | string {
  const end = digitsEnd(start);
  if (text[end] !== DOT || entry[ENTRY_FAMILY] !== 4) return widenEntry(numberAt(start, end), strict) ?? end;
  const maskEnd = readIPv4(start);
  const mask = reading[IPV4_WORD];
  // Cisco's wildcard is a netmask inverted.
  const length = maskEnd < 0 ? -1 : lengthOfNetmask(mask > 0 ? ~mask : mask);
  return length < 0 ? 'what follows "/" is no netmask' : (widenEntry(length, strict) ?? maskEnd);
}

/** Puts zeros for the stars that end `198.51.*.*`, and returns their number. */
function takeStars(textEnd: number): number {
  let stars = 0;
  for (let at = textEnd - 1; text[at] === STAR && at >= PARSE_AREA; at -= 2) {
    if (at > PARSE_AREA && text[at - 1] !== DOT) break;
    text[at] = ZERO;
    stars++;
  }
  return stars;
}

function readRangeEnd(start: number): number | string {
  const family = entry[ENTRY_FAMILY];
  let at = start;
  while (isBlank(text[at])) at++;
  let end: number | string = digitsEnd(at);
  if (family === 4 && end > at && text[end] === 0) {
    const lastOctet = numberAt(at, end);
    if (lastOctet > 255) return 'octet over 255';
    entry[LAST_VALUE + IPV4_WORD] = (entry[IPV4_WORD] & ~255) | lastOctet;
  } else {
    end = readBound(at, LAST_VALUE);
  }
  if (typeof end === 'string') return end;
  if (entry[ENTRY_FAMILY] !== family) return 'the range mixes IPv4 and IPv6';
  return compareValues(entry, 0, entry, LAST_VALUE) > 0 ? 'the range ends before it starts' : end;
}

/** Reads [start, end) of `bytes` into `entry`. Returns the reason if it is no entry. `strict` refuses host bits in a CIDR. */
export function readEntry(bytes: Uint8Array, start: number, end: number, strict = false): string | undefined {
  if (end - start > MAX_ENTRY_LENGTH) return 'too long';
  const textEnd = PARSE_AREA + end - start;
  for (let from = start, to = PARSE_AREA; from < end; from++, to++) text[to] = bytes[from];
  text[textEnd] = 0;

  entry[ENTRY_PREFIX] = -1;
  const stars = text[textEnd - 1] === STAR ? takeStars(textEnd) : 0;
  let at = readBound(PARSE_AREA, 0);
  if (typeof at === 'string') return at;
  copyValue(entry, 0, entry, LAST_VALUE);
  if (stars > 0)
    return at === textEnd && entry[ENTRY_FAMILY] === 4
      ? widenEntry(32 - 8 * stars)
      : 'only the last octets of IPv4 can be stars';
  while (isBlank(text[at])) at++;
  if (text[at] === SLASH) at = readPrefix(at + 1, strict);
  else if (text[at] === HYPHEN) at = readRangeEnd(at + 1);
  if (typeof at === 'string') return at;
  return at === textEnd ? undefined : 'unexpected text after the address';
}

export function readEntryText(entryText: string, strict = false): string | undefined {
  const bytes = utf8Bytes(entryText);
  return readEntry(bytes, 0, bytes.length, strict);
}

export const isEntryOneAddress = (): boolean =>
  entry[ENTRY_PREFIX] < 0 && compareValues(entry, 0, entry, LAST_VALUE) === 0;

/**
 * Whether two addresses side by side are likelier the ends of a range than a source and a destination: they are in
 * order, and lie close together or on a network's edges.
 */
export function looksLikeRange(range: Int32Array): boolean {
  if (compareValues(range, 0, range, LAST_VALUE) > 0) return false;
  const [first, last] = [range[IPV4_WORD], range[LAST_VALUE + IPV4_WORD]];
  const isClose = holdsIPv4(range, 0) ? first >> 16 === last >> 16 : range[0] === range[LAST_VALUE];
  return isClose || ((first & 3) === 0 && (last & 3) === 3);
}
