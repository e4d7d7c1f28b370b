// Where an IPv6 address starts and ends, in version 1.
// A run is fields joined by colons, each field a hex group or empty. Any other word at its edge is a label.

import { HAS_DOTTED_TAIL, readIPv6, reading } from '../address/automata.js';
import { copyValue } from '../address/value.js';
import { byteSet, COLON, DIGITS, isDigit, isHex, isLetter, isWord, LETTERS, UNDERSCORE } from '../ascii.js';
import { rows, text } from '../memory.js';
import { ABSENT, DOUBT, IPV6, SURE, WORD } from '../rows.js';
import { attach, MAX_PORT, readNumber } from './attachments.js';
import { ipv6Doubt } from './doubts.js';
import { continuesDottedNumber, doubtAfterDottedAddress, twoMoreNumbersFollow } from './ipv4.js';
import { digitsEnd, MAX_WORD, wordEnd, wordStart } from './words.js';

/** Longer than any address with a port and a colon on each side. */
const MAX_RUN = 56;
/** Bytes before a field that may make it part of something else. */
const BINDS_FIELD = byteSet(`${LETTERS}${DIGITS}%#._`);
/** Bytes after an address that may make it part of something else. */
const CONTINUES_RUN = byteSet(`${LETTERS}${DIGITS}:._`);

function isAllHex(start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!isHex(text[at])) return false;
  return true;
}

const isGroup = (start: number, end: number): boolean => end > start && end - start <= 4 && isAllHex(start, end);
/** A word that could be a mistyped group. Between groups, it spoils the run and is no label. */
const isOverlongGroup = (start: number, end: number): boolean =>
  end - start > 4 && end - start < MAX_WORD && isAllHex(start, end);

/** Whether the colon at `anchor` lies too far into its run, so that `matchIPv6` gives up. */
export function isDeepInRun(anchor: number): boolean {
  let digits = 0;
  for (let at = anchor; digits <= 4; at--) {
    if (text[at - 1] !== COLON && !isHex(text[at - 1])) return false;
    digits = text[at - 1] === COLON ? 0 : digits + 1;
    if (digits === 0 && anchor - at >= MAX_RUN) return true;
  }
  return false;
}

/** Whether at most one group lies between two colons. */
export const isNextColon = (colon: number, next: number): boolean => next - colon <= 5 && isAllHex(colon + 1, next);

/** Fills the row if the run around the colon at `anchor` holds an IPv6 address. */
export function matchIPv6(row: number, anchor: number): boolean {
  let fieldEnd = anchor | 0;
  let start = fieldEnd;
  for (;;) {
    while (fieldEnd - start < 4 && isHex(text[start - 1])) start--;
    if (text[start - 1] !== COLON) break;
    fieldEnd = --start;
    if (anchor - start > MAX_RUN) return false;
  }
  if (BINDS_FIELD[text[start - 1]] === 0) return matchUnlabelled(row, start);

  start = wordStart(fieldEnd);
  if (start === fieldEnd)
    return text[start - 1] === UNDERSCORE ? matchAfterLabel(row, start + 1) : matchUnlabelled(row, start);
  const isLastOctet = fieldEnd - start <= 3 && digitsEnd(start) === fieldEnd && continuesDottedNumber(start);
  if (isGroup(start, fieldEnd) && !isLastOctet) return matchUnlabelled(row, start);
  if (isOverlongGroup(start, fieldEnd) && text[start - 1] === COLON) {
    if (text[start - 2] === COLON || isGroup(wordStart(start - 1), start - 1)) return false;
  }
  if (hidesFirstGroup(start, fieldEnd) && matchFrom(row, fieldEnd - 4, WORD)) return true;
  return matchAfterLabel(row, fieldEnd + 1);
}

/** Whether a label such as `i2001` is likelier a letter that touches the address's first group. */
function hidesFirstGroup(labelStart: number, labelEnd: number): boolean {
  const group = labelEnd - 4;
  if (group <= labelStart || !isLetter(text[group - 1]) || !isAllHex(group, labelEnd)) return false;
  if (!isDigit(text[group]) && !isDigit(text[labelEnd - 1])) return false; // "interface:64:ff9b::1"
  const nextLength = wordEnd(labelEnd + 1) - labelEnd - 1;
  return nextLength > 0 && (nextLength < 4 || group === labelStart + 1);
}

function matchAfterLabel(row: number, start: number): boolean {
  const isScopeOperator = text[start] === COLON && text[start + 1] !== COLON;
  return !isScopeOperator && matchUnlabelled(row, start);
}

/** Drops a leading colon that is punctuation. */
function matchUnlabelled(row: number, start: number): boolean {
  if (text[start] !== COLON) return matchFrom(row, start, SURE);
  const isPunctuation =
    text[start + 1] !== COLON || (text[start + 2] === COLON && isHex(text[start + 3]) && !isWildcardPort(start + 3));
  return matchFrom(row, isPunctuation ? start + 1 : start, SURE);
}

/** Whether what follows ":::" is a port, as netstat prints it. ":::1" is far likelier a colon and the loopback address. */
function isWildcardPort(start: number): boolean {
  const end = digitsEnd(start);
  return readNumber(start, MAX_PORT) > 1 && !(text[end] === COLON && isHex(text[end + 1]));
}

function matchFrom(row: number, start: number, edgeDoubt: number): boolean {
  let end = readIPv6(start, start + MAX_RUN);
  if (end < 0 || CONTINUES_RUN[text[end]] === 1) end = readDelimitedRun(start);
  if (end < 0) return false;

  const dotted = reading[HAS_DOTTED_TAIL] === 1;
  copyValue(reading, 0, rows, row);
  attach(row, IPV6, start, end, dotted);
  const doubt = dotted ? doubtAfterDottedAddress(row) : ipv6Doubt(row);
  rows[row + DOUBT] = doubt === SURE ? edgeDoubt : doubt;
  return true;
}

/** Finds the run's right edge field by field, then reads the address. Returns its end, or a negative number. */
function readDelimitedRun(start: number): number {
  let field = start;
  let end = wordEnd(field);
  for (; ; end = wordEnd(field)) {
    if (field - start > MAX_RUN) return ABSENT;
    if (end > field && digitsEnd(field) === end && twoMoreNumbersFollow(end)) {
      const tailEnd = readIPv6(start, end + 1);
      return tailEnd > end && !twoMoreNumbersFollow(tailEnd) ? tailEnd : ABSENT;
    }
    if (end > field && !isGroup(field, end)) break;
    if (text[end] !== COLON) return readBeforePort(start, withoutLastColon(start, end));
    field = end + 1;
  }
  if (isOverlongGroup(field, end) && text[end] === COLON) {
    if (text[end + 1] === COLON || isGroup(end + 1, wordEnd(end + 1))) return ABSENT;
  }
  return readBeforePort(start, withoutLastColon(start, field));
}

/** Drops a final colon that is punctuation or a label's. Gives `ABSENT` where a word touches a final "::". */
function withoutLastColon(start: number, end: number): number {
  if (text[end - 1] !== COLON) return end;
  if (text[end - 2] !== COLON || (end - start > 2 && text[end - 3] === COLON)) return end - 1;
  return isWord(text[end]) || text[end] === UNDERSCORE ? ABSENT : end;
}

/** Reads [start, end) whole, or else without a last field that is a port. */
function readBeforePort(start: number, end: number): number {
  if (end - start < 2) return ABSENT;
  if (readIPv6(start, end) === end) return end;
  let port = end;
  while (port > start && isDigit(text[port - 1])) port--;
  if (port === end || port === start || text[port - 1] !== COLON || readNumber(port, MAX_PORT) === ABSENT)
    return ABSENT;
  return readIPv6(start, port - 1) === port - 1 ? port - 1 : ABSENT;
}
