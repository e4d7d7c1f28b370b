// The grammar of draft-main-ipaddr-text-rep-02 section 3, as byte-level state machines.
// Each returns the index after the address and leaves its value in `reading`, or returns a fault.
// They read the working memory's `text`, where a delimiter always follows the input, so they check no bounds.
// `| 0` on an argument lets the optimiser keep it in a register as a plain integer.

import { COLON, DOT, hexValue, isDigit, ZERO } from '../ascii.js';
import { fixedWords, text } from '../memory.js';
import {
  EXPECTED_DIGIT,
  EXPECTED_GROUP,
  fault,
  GROUP_TOO_LONG,
  LEADING_ZERO,
  OCTET_TOO_LARGE,
  SECOND_ELISION,
  TOO_FEW_GROUPS,
  TOO_FEW_OCTETS,
  TOO_MANY_GROUPS,
} from './faults.js';
import { setIPv4 } from './value.js';

/** The value that was read last (four words), and then the slots below. */
export const reading = fixedWords(6);
/** After `readDottedQuad`: the index of the first octet with a leading zero, or -1. */
export const LEADING_ZERO_AT = 4;
/** After `readIPv6`: 1 if the address ends in a dotted tail, else 0. */
export const HAS_DOTTED_TAIL = 5;

/** Four decimal octets. Leading zeros, which section 3.1 forbids, are only noted. */
export function readDottedQuad(start: number): number {
  let at = start | 0;
  let value = 0;
  let leadingZeroAt = -1;
  for (let octets = 1; ; octets++) {
    const first = at;
    let byte = text[at];
    if (!isDigit(byte)) return fault(at, EXPECTED_DIGIT);
    let octet = byte - ZERO;
    byte = text[++at];
    if (isDigit(byte)) {
      if (octet === 0 && leadingZeroAt < 0) leadingZeroAt = first;
      octet = octet * 10 + byte - ZERO;
      byte = text[++at];
      if (isDigit(byte)) {
        octet = octet * 10 + byte - ZERO;
        byte = text[++at];
        if (octet > 255 || isDigit(byte)) return fault(first, text[first] === ZERO ? LEADING_ZERO : OCTET_TOO_LARGE);
      }
    }
    value = (value << 8) | octet;
    if (octets === 4) break;
    if (byte !== DOT) return fault(at, TOO_FEW_OCTETS);
    at++;
  }
  setIPv4(reading, 0, value);
  reading[LEADING_ZERO_AT] = leadingZeroAt;
  return at;
}

/** `IPv4address`, section 3.1. */
export function readIPv4(start: number): number {
  const end = readDottedQuad(start);
  return end >= 0 && reading[LEADING_ZERO_AT] >= 0 ? fault(reading[LEADING_ZERO_AT], LEADING_ZERO) : end;
}

const groups = fixedWords(8);

/** `IPv6address`, section 3.2. It reads as far as it can, but starts no group or separator at `limit` or later. */
export function readIPv6(start: number, limit: number): number {
  let at = start | 0;
  let count = 0;
  let elisionAt = -1; // the number of groups before "::"
  let room = 8; // "::" stands for at least one group
  let hasDottedTail = 0;
  if (text[at] === COLON) {
    if (text[at + 1] !== COLON) return fault(at, EXPECTED_GROUP);
    elisionAt = 0;
    room = 7;
    at += 2;
  }
  for (;;) {
    const first = at;
    let group = hexValue(text[at]);
    if (group < 0 || at >= limit) {
      if (elisionAt === count) break;
      return fault(at, EXPECTED_GROUP);
    }
    let byte = text[++at];
    let digit = hexValue(byte);
    // Unrolled: one to four digits, each with a branch of its own to predict.
    if (digit >= 0) {
      group = (group << 4) | digit;
      byte = text[++at];
      digit = hexValue(byte);
      if (digit >= 0) {
        group = (group << 4) | digit;
        byte = text[++at];
        digit = hexValue(byte);
        if (digit >= 0) {
          group = (group << 4) | digit;
          byte = text[++at];
          if (hexValue(byte) >= 0) return fault(first, GROUP_TOO_LONG);
        }
      }
    }
    if (byte === DOT && at < limit) {
      if (count + 2 > room) return fault(first, TOO_MANY_GROUPS);
      at = readIPv4(first) | 0;
      if (at < 0) return at;
      groups[count++] = reading[3] >>> 16;
      groups[count++] = reading[3] & 0xffff;
      hasDottedTail = 1;
      break;
    }
    if (count === room) return fault(first, TOO_MANY_GROUPS);
    groups[count++] = group;
    if (byte !== COLON || at >= limit) break;
    if (text[++at] === COLON) {
      if (elisionAt >= 0) return fault(at - 1, SECOND_ELISION);
      if (count === 8) return fault(at - 1, TOO_MANY_GROUPS);
      elisionAt = count;
      room = 7;
      at++;
    }
  }
  if (elisionAt < 0 && count < 8) return fault(at, TOO_FEW_GROUPS);
  storeGroups(count, elisionAt < 0 ? 8 : elisionAt);
  reading[HAS_DOTTED_TAIL] = hasDottedTail;
  return at;
}

/** Group `index` of the address, from the `count` groups that were written. It takes no branch. */
function groupAt(index: number, count: number, elisionAt: number): number {
  const isBefore = (index - elisionAt) >> 31;
  const shifted = index + count - 8;
  const isAfter = (elisionAt - 1 - shifted) >> 31;
  return (groups[index] & isBefore) | (groups[shifted & 7] & isAfter);
}

function storeGroups(count: number, elisionAt: number): void {
  for (let word = 0; word < 4; word++) {
    reading[word] = (groupAt(2 * word, count, elisionAt) << 16) | groupAt(2 * word + 1, count, elisionAt);
  }
}
