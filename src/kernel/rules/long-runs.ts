// Runs of groups that are too long to be one address: docs/rules.md, "Long runs".

import { readIPv6, reading } from '../address/automata.js';
import { copyValue } from '../address/value.js';
import { COLON, hasText, hexValue, isHex, isLetter, isWord } from '../ascii.js';
import { fixedWords, rows, text } from '../memory.js';
import { ABSENT, DOUBT, IPV6, LONG_RUN, SURE } from '../rows.js';
import { attach, beginRow, MAX_PORT, readNumber } from './attachments.js';
import { continuesDottedNumber, twoMoreNumbersFollow } from './ipv4.js';
import { firstWordAt, hasEightGroups, isGroup } from './ipv6.js';
import { isAssignedStart } from './shapes.js';
import { wordEnd, wordStart } from './words.js';

/** Three addresses with their ports. What is longer is a key or a dump. */
const MAX_LONG_RUN = 140;
/** A window finds a match only where it has an anchor this close to its start. */
const MAX_ANCHOR_DISTANCE = 64;
const FEWEST_FULL_GROUPS = 4;

/** Where the run that `findRun` found last starts and ends. */
const run = fixedWords(2);

const isField = (start: number, end: number): boolean => start === end || isGroup(start, end);

function findRun(anchor: number): boolean {
  let start = anchor + 1;
  while (text[start - 1] === COLON && anchor - start < MAX_LONG_RUN) {
    const field = wordStart(start - 1);
    if (!isField(field, start - 1) || continuesDottedNumber(field)) break;
    start = field;
  }
  let end = anchor;
  while (text[end] === COLON && end - start <= MAX_LONG_RUN) {
    const fieldEnd = wordEnd(end + 1);
    if (!isField(end + 1, fieldEnd) || twoMoreNumbersFollow(fieldEnd)) break;
    end = fieldEnd;
  }
  if (text[end - 1] === COLON && text[end - 2] !== COLON) end--;
  run[0] = start;
  run[1] = end;
  return end - start <= MAX_LONG_RUN && start < end;
}

/** Java writes the loopback and the wildcard address with all their zeros. */
const startsInUse = (field: number): boolean =>
  isAssignedStart(firstWordAt(field)) || hasText(text, field, '0:0:0:0:0:0:0:');

function nextInUse(start: number): number {
  let field = start;
  while (field < run[1] && !startsInUse(field)) field = wordEnd(field) + 1;
  return field;
}

/** Where the address that starts at `field` ends, or `ABSENT` if that is not clear. */
function clearEnd(field: number): number {
  const end = run[1];
  if (!hasEightGroups(field)) {
    // Groups can follow "::", but a port of five digits cannot be one.
    const isBeforePort = text[end] === COLON && text[end - 1] !== COLON && readNumber(end + 1, MAX_PORT) >= 10000;
    return isBeforePort && readIPv6(field, end) === end ? end : ABSENT;
  }
  let last = field - 1;
  for (let group = 0; group < 8; group++) last = wordEnd(last + 1);
  if (last >= end) return last === end ? end : ABSENT;
  const second = wordEnd(field) + 1;
  if (text[last + 1] === COLON || (isAssignedStart(firstWordAt(second)) && hasEightGroups(second))) return ABSENT;
  const isApart = wordEnd(last + 1) === end || readNumber(last + 1, MAX_PORT) !== ABSENT || startsInUse(last + 1);
  return isApart ? last : ABSENT;
}

function hasElision(start: number): boolean {
  for (let at = start; at + 1 < run[1]; at++) if (text[at] === COLON && text[at + 1] === COLON) return true;
  return false;
}

/** A pseudonym starts anywhere. Fingerprints have pairs of digits, and lists of numbers no letter. */
function looksLikeGroups(): boolean {
  let fullGroups = 0;
  let hasLetter = false;
  for (let field = run[0]; field < run[1]; field = wordEnd(field) + 1) if (wordEnd(field) - field === 4) fullGroups++;
  for (let at = run[0]; at < run[1]; at++) if (isLetter(text[at])) hasLetter = true;
  return hasLetter && fullGroups >= FEWEST_FULL_GROUPS && hasEightGroups(run[0]);
}

/** Its value is the first eight groups as they stand, for the filters. */
function coverRun(row: number, start: number, anchor: number): boolean {
  if (anchor - start > MAX_ANCHOR_DISTANCE) return false;
  // If "::" stayed, it would make an IPv6 address of a dotted one behind it.
  beginRow(row, IPV6, start, hasText(text, run[1], '::') ? run[1] + 2 : run[1]);
  rows[row + DOUBT] = LONG_RUN;
  let at = start;
  for (let group = 0; group < 8; group++) {
    let value = 0;
    for (; at < run[1] && isHex(text[at]); at++) value = (value << 4) | hexValue(text[at]);
    rows[row + (group >> 1)] = (group & 1) === 0 ? value << 16 : rows[row + (group >> 1)] | value;
    at++;
  }
  return true;
}

/** Fills the row with the first address in the run that ends after `anchor`, or else with what is left of the run. */
export function matchInLongRun(row: number, anchor: number): boolean {
  if (!findRun(anchor)) return false;
  let field = nextInUse(run[0]);
  if (field >= run[1] || !(hasEightGroups(field) || hasElision(field)))
    return looksLikeGroups() && coverRun(row, run[0], anchor);
  // What stands before "::" is no label, but the start of an address.
  const elided = field - 2 >= run[0] && text[field - 2] === COLON ? field : ABSENT;
  if (elided === run[0] + 2 && !isWord(text[run[0] - 1])) return coverRun(row, run[0], anchor);
  while (field < run[1] && (hasEightGroups(field) || hasElision(field))) {
    // The last address of a run may be a short one.
    const isLast = readIPv6(field, run[1]) === run[1] && text[run[1] - 1] !== COLON;
    const end = isLast && text[run[1]] !== COLON ? run[1] : clearEnd(field);
    if (end === ABSENT) return coverRun(row, field === elided ? run[0] : field, anchor);
    if (end > anchor && readIPv6(field, end) === end) {
      copyValue(reading, 0, rows, row);
      attach(row, IPV6, field, end, false);
      rows[row + DOUBT] = SURE;
      return true;
    }
    field = nextInUse(end + 1);
  }
  return false;
}
