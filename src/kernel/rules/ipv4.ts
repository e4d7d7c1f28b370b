// Where an IPv4 address starts and ends: docs/rules.md, "IPv4".

import { LEADING_ZERO_AT, readDottedQuad, reading } from '../address/automata.js';
import { setIPv4 } from '../address/value.js';
import { byteSet, DIGITS, DOT, HYPHEN, hasText, isDigit, isLetter, isWord, LETTERS } from '../ascii.js';
import { rows, text } from '../memory.js';
import {
  ABSENT,
  DOUBT,
  END,
  FIVE_PARTS,
  HOSTNAME,
  IPV4,
  IPV4_WORD,
  LEADING_ZEROS,
  PORT,
  PREFIX,
  START,
  SURE,
  VERSION,
  WORD,
} from '../rows.js';
import { attach } from './attachments.js';
import { firstDoubt, weigh } from './evidence.js';
import { shapeOfIPv4 } from './shapes.js';
import { startsWithInterface } from './snmp.js';
import { digitsEnd, escapeEndsAt, MAX_WORD, wordEndsAt } from './words.js';

const MAX_LABEL = 63;
// biome-ignore format: a list
const FILE_ENDINGS: readonly string[] = ['gz', 'bz2', 'xz', 'zst', 'zip', 'tar', 'tgz', 'log', 'txt', 'json', 'csv', 'xml', 'pcap', 'cfg', 'conf', 'bak'];
const BEFORE_OPTION = byteSet(' \t\n\r"\'');
/** Bytes before a number that may make it part of something else: a word, an escape or a dotted number. */
const BINDS_NUMBER = byteSet(`${LETTERS}${DIGITS}%#.\\`);

/** Whether a digit and a dot come before `start`, so that a number there continues a dotted one. */
export function continuesDottedNumber(start: number): boolean {
  return text[start - 1] === DOT && isDigit(text[start - 2]) && !escapeEndsAt(start - 1);
}

/** Whether `.number.digit` stands at `at`. */
export function twoMoreNumbersFollow(at: number): boolean {
  if (text[at] !== DOT || !isDigit(text[at + 1])) return false;
  const end = digitsEnd(at + 1);
  return text[end] === DOT && isDigit(text[end + 1]);
}

/** Whether the dotted labels from `dot` on end as a file's name does, and as no host's. */
export function endsAsFileName(dot: number): boolean {
  let last = dot + 1;
  let end = last;
  for (; end - dot <= MAX_LABEL; end++) {
    if (text[end] === DOT && isWord(text[end + 1])) last = end + 1;
    else if (!isWord(text[end]) && text[end] !== HYPHEN) break;
  }
  // A rotated log has a number last.
  if (digitsEnd(last) === end) return hasText(text, last - 5, '.log.');
  for (let index = 0; index < FILE_ENDINGS.length; index++)
    if (end - last === FILE_ENDINGS[index].length && hasText(text, last, FILE_ENDINGS[index])) return true;
  return false;
}

/** Whether one letter touches the address as an option does in `-h192.0.2.1`, or a route's status in `*>i192.0.2.0/24`. */
export function followsLoneLetter(row: number): boolean {
  const letter = rows[row + START] - 1;
  if (!isLetter(text[letter]) || isWord(text[letter - 1])) return false;
  return text[letter - 1] === HYPHEN ? BEFORE_OPTION[text[letter - 2]] === 1 : rows[row + PREFIX] !== ABSENT;
}

/** The doubt that the text after a dotted address raises. */
export function doubtAfterDottedAddress(row: number): number {
  const end = rows[row + END];
  if (text[end] !== DOT) return isLetter(text[end]) ? WORD : SURE;
  if (!isWord(text[end + 1])) return SURE;
  let labelEnd = end + 1;
  while (labelEnd - end <= MAX_LABEL && (isWord(text[labelEnd]) || text[labelEnd] === HYPHEN)) labelEnd++;
  const numberEnd = digitsEnd(end + 1);
  // In "192.0.2.1.443-192.0.2.2.80" the hyphen joins two endpoints, not a label.
  const isNumber = numberEnd > end + 1 && !isLetter(text[numberEnd]);
  if (text[labelEnd] === DOT && (isNumber ? isLetter(text[labelEnd + 1]) : isWord(text[labelEnd + 1])))
    return endsAsFileName(end) ? SURE : HOSTNAME;
  return isNumber && rows[row + PORT] === ABSENT ? FIVE_PARTS : SURE;
}

/** The start of the first octet where the byte before it is in `BINDS_NUMBER`, or `ABSENT`. */
function boundNumberStart(firstDot: number): number {
  let start = firstDot;
  while (firstDot - start < 4 && isDigit(text[start - 1]) && !escapeEndsAt(start)) start--;
  if (!continuesDottedNumber(start)) return startsWithInterface(start) ? ABSENT : start;
  let index = start - 1;
  while (start - index < MAX_WORD && isDigit(text[index - 1])) index--;
  return startsWithInterface(index) ? start : ABSENT;
}

/** Fills the row if an IPv4 address has its first dot at `firstDot`. */
export function matchIPv4(row: number, firstDot: number): boolean {
  let start = firstDot - 1;
  if (isDigit(text[start - 1])) start -= isDigit(text[start - 2]) ? 2 : 1;
  const isBound = BINDS_NUMBER[text[start - 1]] === 1;
  if (isBound) start = boundNumberStart(firstDot);
  if (start === ABSENT) return false;
  const end = readDottedQuad(start);
  if (end < 0 || twoMoreNumbersFollow(end)) return false;

  setIPv4(rows, row, reading[IPV4_WORD]);
  attach(row, IPV4, start, end, true);
  const verdict = weigh(row, shapeOfIPv4(reading[IPV4_WORD]), VERSION);
  let doubt = doubtAfterDottedAddress(row);
  if (doubt === SURE) {
    if (isBound && wordEndsAt(start) && !followsLoneLetter(row)) doubt = WORD;
    else if (reading[LEADING_ZERO_AT] >= 0) doubt = LEADING_ZEROS;
  }
  rows[row + DOUBT] = firstDoubt(verdict, doubt);
  return true;
}

/** As `matchIPv4`, for a value that a lane has put in the row. It gives up where an edge needs a second look. */
export function matchUsualIPv4(row: number, shape: number, start: number, end: number): boolean {
  if (BINDS_NUMBER[text[start - 1]] === 1 || isWord(text[end])) return false;
  attach(row, IPV4, start, end, true);
  rows[row + DOUBT] = weigh(row, shape, VERSION);
  return true;
}
