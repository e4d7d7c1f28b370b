// One entry of an address set: an address, a CIDR or a range.

import { utf8Bytes } from '#platform';
import { readIPv4, readIPv6, reading } from '../kernel/address/automata.js';
import { faultReason } from '../kernel/address/faults.js';
import { compareValues, copyValue, VALUE_WORDS } from '../kernel/address/value.js';
import { CLOSE_BRACKET, HYPHEN, isBlank, isDigit, OPEN_BRACKET, SLASH, ZERO } from '../kernel/ascii.js';
import { PARSE_AREA } from '../kernel/layout.js';
import { fixedWords, text } from '../kernel/memory.js';
import { startsAsIPv6 } from './parse.js';
import { IPV4_PREFIX_BASE, prefixMask } from './prefix.js';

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

function readPrefix(start: number, strict: boolean): number | string {
  const max = entry[ENTRY_FAMILY] === 4 ? 32 : 128;
  let length = 0;
  let at = start;
  for (; isDigit(text[at]); at++) length = length * 10 + text[at] - ZERO;
  if (at === start || length > max) return `the prefix length must be from 0 to ${max}`;
  entry[ENTRY_PREFIX] = length;
  for (let word = 0; word < VALUE_WORDS; word++) {
    const mask = prefixMask(max === 32 ? IPV4_PREFIX_BASE + length : length, word);
    if (strict && (entry[word] & ~mask) !== 0) return 'host bits are set';
    entry[word] &= mask;
    entry[LAST_VALUE + word] = entry[word] | ~mask;
  }
  return at;
}

function readRangeEnd(start: number): number | string {
  const family = entry[ENTRY_FAMILY];
  let at = start;
  while (isBlank(text[at])) at++;
  const end = readBound(at, LAST_VALUE);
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
  let at = readBound(PARSE_AREA, 0);
  if (typeof at === 'string') return at;
  copyValue(entry, 0, entry, LAST_VALUE);
  while (isBlank(text[at])) at++;
  if (text[at] === SLASH) at = readPrefix(at + 1, strict);
  else if (text[at] === HYPHEN) at = readRangeEnd(at + 1);
  if (typeof at === 'string') return at;
  return at === textEnd ? undefined : 'unexpected text after the address';
}

export function readEntryText(entryText: string): string | undefined {
  const bytes = utf8Bytes(entryText);
  return readEntry(bytes, 0, bytes.length);
}
