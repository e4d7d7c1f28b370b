// Where an IPv6 address starts and ends: docs/rules.md, "IPv6".
// A run is fields joined by colons, each field a hex group or empty. Any other word at its edge is a label.

import { HAS_DOTTED_TAIL, readIPv6, reading } from '../address/automata.js';
import { copyValue } from '../address/value.js';
import {
  byteSet,
  COLON,
  DIGITS,
  hasText,
  hexPair,
  isDigit,
  isHex,
  isLetter,
  isWord,
  LETTERS,
  UNDERSCORE,
  ZERO,
} from '../ascii.js';
import { rows, text } from '../memory.js';
import { ABSENT, CODE, DOUBT, END, IPV6, START, SURE, WORD } from '../rows.js';
import { attach, MAX_PORT, MIN_DOTTED_PORT, readNumber } from './attachments.js';
import { firstDoubt, weigh } from './evidence.js';
import { continuesDottedNumber, doubtAfterDottedAddress, followsLoneLetter, twoMoreNumbersFollow } from './ipv4.js';
import { lookAlikeDoubt } from './look-alikes.js';
import { isAssignedStart, NAT64_WORD, ORDINARY, shapeOfIPv6 } from './shapes.js';
import { digitsEnd, MAX_WORD, startsLine, wordEnd, wordStart } from './words.js';

/** Longer than any address with a port and a colon on each side. */
const MAX_RUN = 56;
/** A file's line and offset, then a year and a time of day. */
const MAX_FIELDS = 6;
const MAX_FIELDS_LENGTH = 20;
/** After one of these, the field before is a group. */
const ENDS_NO_PORT = byteSet(']%/');
/** Bytes before a field that may make it part of something else. */
const BINDS_FIELD = byteSet(`${LETTERS}${DIGITS}%#._\\`);
/** Bytes after an address that may make it part of something else. */
const CONTINUES_RUN = byteSet(`${LETTERS}${DIGITS}:._`);

function isAllHex(start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!isHex(text[at])) return false;
  return true;
}

export const isGroup = (start: number, end: number): boolean => end > start && end - start <= 4 && isAllHex(start, end);
/** A word that could be a mistyped group. Between groups, it spoils the run and is no label. */
const isOverlongGroup = (start: number, end: number): boolean =>
  end - start > 4 && end - start < MAX_WORD && isAllHex(start, end);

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
    if (digitsEnd(start) === fieldEnd && matchAfterFields(row, start)) return true;
    if (text[start - 2] === COLON || isGroup(wordStart(start - 1), start - 1)) return false;
  }
  if (hidesFirstGroup(start, fieldEnd) && matchFrom(row, fieldEnd - 4, WORD)) {
    if (rows[row + DOUBT] === WORD && followsLoneLetter(row) && !isLetter(text[rows[row + END]]))
      rows[row + DOUBT] = SURE;
    return true;
  }
  return matchAfterLabel(row, fieldEnd + 1);
}

/** Whether a label such as `i2001` is likelier a letter that touches the address's first group. */
function hidesFirstGroup(labelStart: number, labelEnd: number): boolean {
  const group = labelEnd - 4;
  if (group <= labelStart || !isLetter(text[group - 1]) || !isAllHex(group, labelEnd)) return false;
  if (!isDigit(text[group]) && !isDigit(text[labelEnd - 1])) return false; // "interface:64:ff9b::1"
  if (isAssignedStart(firstWordAt(labelEnd + 1)) && !isAssignedStart(firstWordAt(group))) return false; // "-L8080:2a01:…"
  const nextLength = wordEnd(labelEnd + 1) - labelEnd - 1;
  return nextLength > 0 && (nextLength < 4 || group === labelStart + 1);
}

function matchAfterLabel(row: number, start: number): boolean {
  const isScopeOperator = text[start] === COLON && text[start + 1] !== COLON;
  return !isScopeOperator && matchUnlabelled(row, start);
}

/** Drops a leading colon that is punctuation. */
function matchUnlabelled(row: number, start: number): boolean {
  if (text[start] !== COLON) {
    // No count starts as `0:0` does, and Java writes many addresses so.
    const mayHaveFields = !(text[start] === ZERO && text[start + 1] === COLON && text[start + 2] === ZERO);
    return (mayHaveFields && matchAfterFields(row, start)) || matchFrom(row, start, SURE);
  }
  const isPunctuation =
    text[start + 1] !== COLON || (text[start + 2] === COLON && isHex(text[start + 3]) && !isWildcardPort(start + 3));
  return matchFrom(row, isPunctuation ? start + 1 : start, SURE);
}

/** The first word of the value whose text starts at `start`, as far as its first group tells; or 0. */
export function firstWordAt(start: number): number {
  if (text[start + 4] !== COLON) return text[start + 7] === COLON && hasText(text, start, '64:ff9b:') ? NAT64_WORD : 0;
  const high = hexPair(text, start);
  const low = hexPair(text, start + 2);
  return (high | low) < 0 ? 0 : (high << 24) | (low << 16);
}

const startsLocal = (start: number): boolean =>
  text[start] === COLON &&
  (hasText(text, start, '::ffff:') || (hasText(text, start, '::1') && !isWord(text[start + 3])));

/** Fills the row if the run's first fields are line numbers, offsets, a time, a port or labels such as `dc1`, and an address follows them. */
function matchAfterFields(row: number, start: number): boolean {
  if (isAssignedStart(firstWordAt(start))) {
    // Line 2001 of a file: only a run that is too long for an address has a number to spare.
    return isAssignedStart(firstWordAt(start + 5)) && !readsWhole(start) && matchFrom(row, start + 5, SURE);
  }
  let pseudonym = ABSENT;
  let field = start;
  let hasLabel = false;
  for (let fields = 0; fields < MAX_FIELDS && field - start < MAX_FIELDS_LENGTH; fields++) {
    const end = wordEnd(field);
    const isNumber = end > field && digitsEnd(field) === end;
    if (text[end] !== COLON || !(isNumber || isGroup(field, end))) break;
    // Four digits are a label only where they start as a name does, and no whole address starts with them.
    const isName = isLetter(text[field]) && isLetter(text[field + 1]) && !(hasEightGroups(field) && readsWhole(field));
    if (!isNumber && end - field === 4 && !isName) break;
    hasLabel = hasLabel || !isNumber;
    const isShort = end - field < 4;
    field = end + 1;
    const word = firstWordAt(field);
    if ((isAssignedStart(word) || startsLocal(field)) && matchFrom(row, field, SURE)) return true;
    // A pseudonym starts anywhere, but has eight groups.
    if (
      pseudonym === ABSENT &&
      !hasLabel &&
      isShort &&
      word !== 0 &&
      hasEightGroups(field) &&
      readDelimitedRun(field) >= 0
    )
      pseudonym = field;
  }
  return pseudonym !== ABSENT && matchFrom(row, pseudonym, SURE);
}

/** A last field may be a port, unless the run stands where grep puts a line number. */
function readsWhole(start: number): boolean {
  const end = readDelimitedRun(start);
  const hasPort = end >= 0 && text[end] === COLON && isDigit(text[end + 1]);
  return end >= 0 && !(hasPort && (startsLine(start) || text[start - 1] === COLON));
}

export function hasEightGroups(start: number): boolean {
  let at = start;
  for (let group = 0; group < 8; group++) {
    const end = wordEnd(at);
    if (!isGroup(at, end) || (group < 7 && text[end] !== COLON)) return false;
    at = end + 1;
  }
  return true;
}

/** netstat's `::1:5432`. No address in use lies there. */
function isLoopbackWithPort(start: number, end: number): boolean {
  if (end - start > 8 || !hasText(text, start, '::1:') || ENDS_NO_PORT[text[end]] === 1) return false;
  return (
    digitsEnd(start + 4) === end &&
    readNumber(start + 4, MAX_PORT) >= MIN_DOTTED_PORT &&
    !(text[end] === COLON && isDigit(text[end + 1]))
  );
}

/** Whether what follows ":::" is a port, as netstat prints it. ":::1" is far likelier a colon and the loopback address. */
function isWildcardPort(start: number): boolean {
  const end = digitsEnd(start);
  return readNumber(start, MAX_PORT) > 1 && !(text[end] === COLON && isHex(text[end + 1]));
}

function doubtOfGroups(row: number): number {
  const doubt = lookAlikeDoubt(row);
  if (doubt !== SURE) return doubt;
  const shape = shapeOfIPv6(rows, row, rows[row + END] - rows[row + START]);
  return shape === ORDINARY ? SURE : weigh(row, shape, CODE);
}

function matchFrom(row: number, start: number, edgeDoubt: number): boolean {
  let end = readIPv6(start, start + MAX_RUN);
  if (end < 0 || CONTINUES_RUN[text[end]] === 1) end = readDelimitedRun(start);
  if (end < 0) return false;
  if (isLoopbackWithPort(start, end)) end = readIPv6(start, start + 3);

  const dotted = reading[HAS_DOTTED_TAIL] === 1;
  copyValue(reading, 0, rows, row);
  attach(row, IPV6, start, end, dotted);
  const doubt = dotted ? doubtAfterDottedAddress(row) : doubtOfGroups(row);
  rows[row + DOUBT] = firstDoubt(doubt, edgeDoubt);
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

/** As `matchIPv6`, for a value with a decimal digit that a lane has put in the row. It gives up on all but plain edges. */
export function matchUsualIPv6(row: number, start: number, end: number): boolean {
  const isApart = (BINDS_FIELD[text[start - 1]] | CONTINUES_RUN[text[end]]) === 0 && text[start - 1] !== COLON;
  if (!isApart || !isAssignedStart(rows[row])) return false;
  attach(row, IPV6, start, end, false);
  rows[row + DOUBT] = SURE;
  return true;
}
