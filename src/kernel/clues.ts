// Clues are to the opt-in rules what anchors are to addresses: the few places where one of them can apply.
// `isClue` alone says what a clue is, and may let too much through. A pass before it only spares it most places.

import {
  AT_SIGN,
  BACKSLASH,
  byteSet,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  EQUALS,
  HYPHEN,
  hasText,
  hexPair,
  isDigit,
  isHex,
  isLetter,
  isLineEnd,
  LOWER_CASE_BIT,
  NOT_ASCII,
  OPEN_BRACE,
  PERCENT,
  SLASH,
  SPACE,
  ZERO,
} from './ascii.js';
import { anchors, fixedBytes, pairsFrom, skipDigits, skipHex, text } from './memory.js';

/** A defanged or escaped character, or a byte past ASCII after a digit, which may start a wide dot. */
export const DISGUISE_CLUE = 0;
/** The same, or a byte past ASCII. */
export const CHARACTER_CLUE = 1;
/** The hyphen of a dashed address, the brace of a tuple, the first comma of FTP's six numbers, or a dot that `marksForm`. */
export const FORM_CLUE = 2;
/** An escape or a soft break of quoted-printable. */
export const EQUALS_CLUE = 3;
/** A dot before a letter, an `@`, or the colon of `://`. */
export const NAME_CLUE = 4;
/** The `p` of `ip6.arpa`, for version 1. */
export const REVERSE_CLUE = 5;
/** The first separator of four numbers, one after four hex digits, or one in a part of an address. */
export const SEPARATOR_CLUE = 6;
/** Those of them that may spell a known address: spellings/screen.ts. */
export const KNOWN_SEPARATOR_CLUE = 7;
/** The first separator of four numbers. */
export const TOKEN_CLUE = 8;
/** The rest are starts of runs of hex digits, and have no pair: of 8, 12 or 32 or an integer, and of a table's row or a socket address. */
export const HEX_CLUE = 9;
export const TABLE_CLUE = 10;
export const KNOWN_HEX_CLUE = 11;

/** Two for each clue: what its first byte can be, and its second. */
// biome-ignore format: a table
const PAIRS: readonly string[] = [
  '[({<\\%', 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.:@/\\0235',
  '[({<\\%', '',
  '-{,.', '0123456789abcdefABCDEF- "]',
  '=', '0123456789ABCDEF\r\n',
  '.@:', '',
  'pP', '6',
  '-_,.:x', '0123456789abcdefABCDEF-_ ',
  '-_,.:x', '0123456789abcdefABCDEF-_ ',
  '-_,.x', '0123456789 ',
];
export const SET_SIZE = 16;
/** Each set as 16 bytes, by a member's low four bits, with a bit for its high four. */
export const BYTE_SETS = fixedBytes(288);
for (let set = 0; set < PAIRS.length; set++) {
  // An empty set is no condition.
  for (let index = 0; index < SET_SIZE && PAIRS[set].length === 0; index++) BYTE_SETS[SET_SIZE * set + index] = 255;
  for (let index = 0; index < PAIRS[set].length; index++) {
    const byte = PAIRS[set].charCodeAt(index);
    BYTE_SETS[SET_SIZE * set + (byte & 15)] |= 1 << (byte >> 4);
  }
}

export const DEFANGED_MARKS = byteSet('.:@/');
const CLOSERS = byteSet('])}');
export const WORD_CLOSERS = byteSet('])}>');
const BACKSLASHED = byteSet('.:uUxX');
const ESCAPED_MARKS = byteSet('%.:[]/');
export const GROUP_SEPARATORS = byteSet(':-_');
export const ESCAPE_MARKS = byteSet('%#\\xu');
export const COLUMN_ENDS = byteSet(': \t\\#');
const MASK_MARKS = byteSet('*#xX');
const PART_JOINERS = byteSet('-_');
const KEY_REACH = 20;
const MAX_DEFANGED_WORD = 8;
const LESS_THAN = 0x3c;
const LOWER_A = 0x61;
const PAIR_IP = 0x6970;
const PAIR_AD = 0x6164;

/** Whether a backslash goes on at `at` as `\.`, `\:`, `\u002e`, `\x2e`, `\056` or `\072` does. */
const mayBeEscape = (at: number): boolean =>
  BACKSLASHED[text[at]] === 1 || hasText(text, at, '056') || hasText(text, at, '072');

function mayBeDisguise(at: number): boolean {
  const byte = text[at];
  if (byte === PERCENT) return hexPair(text, at + 1) >= 0 && ESCAPED_MARKS[hexPair(text, at + 1)] === 1;
  // Markup is full of other words in angle brackets.
  if (byte === LESS_THAN)
    return (
      text[at + 1] === DOT ||
      text[at + 1] === COLON ||
      text[at + 1] === AT_SIGN ||
      hasText(text, at + 1, 'dot>') ||
      hasText(text, at + 1, 'at>')
    );
  if (byte === BACKSLASH) return mayBeEscape(at + (text[at + 1] === BACKSLASH ? 2 : 1));
  // Paths stand in brackets too.
  if (text[at + 1] === SLASH) return CLOSERS[text[at + 2]] === 1 || isDigit(text[at - 1]);
  if (DEFANGED_MARKS[text[at + 1]] === 1) return true;
  let end = at + 1;
  while (end - at <= MAX_DEFANGED_WORD && isLetter(text[end])) end++;
  if (CLOSERS[text[end]] === 0) return false;
  // `(at)`, `[dot]` or `[http]://`.
  return hasText(text, at + 1, 'at') || hasText(text, at + 1, 'dot') || (end > at + 1 && hasText(text, end + 1, '://'));
}

/** Whether short hex groups lead from this hyphen to seven in all, or to a double one. */
function startsHyphenChain(first: number): boolean {
  let hyphen = first;
  for (let met = 1; met < 7; met++) {
    let next = hyphen + 1;
    if (text[next] === HYPHEN) return true;
    while (next - hyphen <= 4 && isHex(text[next])) next++;
    if (text[next] !== HYPHEN) return false;
    hyphen = next;
  }
  return true;
}

export const followsFullGroup = (at: number): boolean => (hexPair(text, at - 4) | hexPair(text, at - 2)) >= 0;
const followsShortNumber = (at: number): boolean => isDigit(text[at - 1]) && skipDigits(at - 4, at) < at;

/** The first group of IPv6 has four digits, and no octet has. */
const mayJoinHost = (hyphen: number): boolean =>
  (followsFullGroup(hyphen) && startsHyphenChain(hyphen)) || (followsShortNumber(hyphen) && leadsToNumbers(hyphen, 3));

/** Whether the separator at `first` and others like it lead to so many numbers of up to three digits. */
export function leadsToNumbers(first: number, count: number): boolean {
  let at = first;
  for (let number = 0; number < count; number++) {
    if (text[at] !== text[first]) return false;
    const start = text[at] === COMMA && text[at + 1] === SPACE ? at + 2 : at + 1;
    at = start;
    while (at - start < 3 && isDigit(text[at])) at++;
    if (at === start) return false;
  }
  return !isDigit(text[at]);
}

/** A dot with a space or a closing bracket beside it, the one in `ip6.arpa`, or one after the name or the first arcs of an SNMP object. */
function marksForm(at: number): boolean {
  if (isDigit(text[at + 1])) {
    if (isDigit(text[at - 1])) return text[at - 1] === ZERO + 6 && hasText(text, at - 3, '3.6.1.2.1.');
    return text[at - 1] === SPACE ? isDigit(text[at - 2]) : isLetter(text[at - 1]) && startsLongIndex(at);
  }
  if (text[at + 1] === CLOSE_BRACKET) return isDigit(text[at - 1]) && isDigit(text[at + 2]);
  if (text[at + 1] === SPACE && text[at - 1] === SPACE) return isDigit(text[at + 2]) || isDigit(text[at + 3]);
  if (text[at + 1] === SPACE) return isDigit(text[at - 1]) && isDigit(text[at + 2]);
  return text[at - 1] === ZERO + 6 && (hasText(text, at - 3, 'ip6') || hasText(text, at - 4, 'ipv6'));
}

function startsLongIndex(dot: number): boolean {
  let dots = 0;
  for (let at = dot; at - dot < 40 && (isDigit(text[at]) || text[at] === DOT); at++) if (text[at] === DOT) dots++;
  return dots >= 6;
}

/** The first of two dots among short numbers, as in `10.20.4` or `10.20.*`, or the dot before a reverse zone's last nibble. */
function marksPart(dot: number): boolean {
  if (hasText(text, dot + 2, '.ip6.')) return true;
  let start = dot;
  while (dot - start < 3 && isDigit(text[start - 1])) start--;
  let end = dot + 1;
  while (end - dot <= 3 && isDigit(text[end])) end++;
  return start < dot && end > dot + 1 && text[end] === DOT && !(text[start - 1] === DOT && isDigit(text[start - 2]));
}

/** The first of two hyphens or underscores among short numbers, as in `10-20-4`. */
export function marksJoinedPart(at: number): boolean {
  if (PART_JOINERS[text[at]] === 0) return false;
  let start = at;
  while (at - start < 4 && isDigit(text[start - 1])) start--;
  if (start === at || at - start === 4 || (text[start - 1] === text[at] && isDigit(text[start - 2]))) return false;
  return leadsToNumbers(at, 2);
}

/** The dot after a mask, as in `x.100.77`, or an escaped one, as in `10\.20\.4`. */
function marksOddPart(dot: number): boolean {
  if (text[dot - 1] !== BACKSLASH) return MASK_MARKS[text[dot - 1]] === 1 && leadsToNumbers(dot, 2);
  let end = dot + 1;
  while (end - dot <= 3 && isDigit(text[end])) end++;
  return isDigit(text[dot - 2]) && end > dot + 1 && text[end] === BACKSLASH && text[end + 1] === DOT;
}

function maySeparate(at: number): boolean {
  if (!isHex(text[at - 1])) return text[at] === DOT && marksOddPart(at);
  if (text[at] === DOT ? marksPart(at) : marksJoinedPart(at)) return true;
  if (text[at] !== COLON && isDigit(text[at - 1]) && leadsToNumbers(at, 3)) return true;
  return GROUP_SEPARATORS[text[at]] === 1 && isHex(text[at - 2]) && hexPair(text, at - 4) >= 0;
}

/** What encoders of quoted-printable do escape. With more, a wrong number such as `=256.1.1.1` would give an address. */
export const QUOTED = byteSet('=.: \t\r\n",;<>@[]_/');

/** The byte that the escape at an equals sign stands for, or -1. */
export function quotedByteAt(mark: number): number {
  const byte = hexPair(text, mark + 1);
  if (byte < 0 || text[mark + 1] >= LOWER_A || text[mark + 2] >= LOWER_A) return -1;
  // `=80` to `=9F` only continue a character.
  if (byte >= NOT_ASCII) return byte >= 0xa0 || text[mark - 3] === EQUALS ? byte : -1;
  return QUOTED[byte] === 1 ? byte : -1;
}

function mayBeName(at: number): boolean {
  if (text[at] === COLON) return text[at + 1] === SLASH && text[at + 2] === SLASH;
  return text[at] === AT_SIGN || (text[at] === DOT && (isLetter(text[at + 1]) || text[at + 1] >= NOT_ASCII));
}

/** An escape such as `%20` can lend a run its first digits. */
const hasDigits = (start: number, end: number, digits: number): boolean =>
  end - start === digits || (end - start > digits && end - start <= digits + 4 && ESCAPE_MARKS[text[start - 1]] === 1);

/** 1 if `ip` or `ad` stands in the 32 bytes before `start`. */
export const mayHoldKey = (start: number): number =>
  (pairsFrom(start - 32, PAIR_IP) |
    pairsFrom(start - 16, PAIR_IP) |
    pairsFrom(start - 32, PAIR_AD) |
    pairsFrom(start - 16, PAIR_AD)) ===
  0
    ? 0
    : 1;

/** Whether `ip` or `addr` stands shortly before `start`. */
export function mayFollowKey(start: number): boolean {
  if (mayHoldKey(start) === 0 || isLetter(text[start - 1])) return false;
  for (let at = start - 3; start - at <= KEY_REACH && !isLineEnd(text[at + 2]); at--) {
    const pair = ((text[at] | LOWER_CASE_BIT) << 8) | text[at + 1] | LOWER_CASE_BIT;
    if (pair === PAIR_IP || (pair === PAIR_AD && hasText(text, at, 'addr'))) return true;
  }
  return false;
}

/** A longer run of hex digits is taken to end after so many. */
export const LONGEST_HEX_RUN = 40;

/** The family of a `sockaddr` is 2 or 10, in either byte order. */
function startsSocketAddress(start: number): boolean {
  const family = hexPair(text, start) + hexPair(text, start + 2);
  return text[start] === ZERO && text[start + 2] === ZERO && (family === 2 || family === 10);
}

/** After its first address, a row of /proc/net has a port and a blank, or a column of at most 8 digits and then one of less. */
function mayGoOnAsRow(end: number): boolean {
  if (text[end] === COLON) return skipHex(end + 1, end + 6) === end + 5 && COLUMN_ENDS[text[end + 5]] === 1;
  if (text[end] !== SPACE || text[end + 1] === SPACE) return true;
  const second = skipHex(end + 1, end + 10);
  if (second === end + 1 || second === end + 10 || COLUMN_ENDS[text[second]] === 0) return false;
  return second < end + 9 || text[second] !== SPACE || skipHex(second + 1, second + 6) < second + 6;
}

/** As `isClue`, for the run of 8 or more hex digits in [start, end). */
export function isHexClue(clue: number, start: number, end: number): boolean {
  const mayBeAddress = hasDigits(start, end, 8) || hasDigits(start, end, 32);
  if (clue !== TABLE_CLUE)
    return mayBeAddress || end - start === 12 || (end - start <= 10 && isDigit(text[start]) && mayFollowKey(start));
  if (end - start >= 16 && startsSocketAddress(start)) return true;
  return mayBeAddress && COLUMN_ENDS[text[end]] === 1 && mayGoOnAsRow(end);
}

const isInSet = (set: number, byte: number): boolean =>
  byte >= NOT_ASCII || ((BYTE_SETS[SET_SIZE * set + (byte & 15)] >> (byte >> 4)) & 1) === 1;

/** A byte past ASCII is in every set, but starts a pair only for `CHARACTER_CLUE`, or as a wide dot may. */
export const startsPair = (clue: number, at: number): boolean =>
  text[at] >= NOT_ASCII
    ? clue === CHARACTER_CLUE || (clue === DISGUISE_CLUE && isDigit(text[at - 1]))
    : isInSet(2 * clue, text[at]) && isInSet(2 * clue + 1, text[at + 1]);

function isClue(clue: number, at: number): boolean {
  if (!startsPair(clue, at)) return false;
  if (text[at] >= NOT_ASCII) return true;
  if (text[at + 1] >= NOT_ASCII && clue !== CHARACTER_CLUE && clue !== NAME_CLUE) return false;
  if (clue <= CHARACTER_CLUE) return mayBeDisguise(at);
  if (clue === EQUALS_CLUE) return isLineEnd(text[at + 1]) || quotedByteAt(at) >= 0;
  if (clue === NAME_CLUE) return mayBeName(at);
  if (clue === SEPARATOR_CLUE) return maySeparate(at);
  if (clue === TOKEN_CLUE) return isDigit(text[at - 1]) && leadsToNumbers(at, 3);
  if (text[at] === DOT) return marksForm(at);
  if (text[at] === OPEN_BRACE) return isDigit(text[at + 1]) && text[skipDigits(at + 1, at + 6)] === COMMA;
  if (text[at] === COMMA) return followsShortNumber(at) && leadsToNumbers(at, 5);
  return text[at] !== HYPHEN || mayJoinHost(at);
}

/** Keeps the clues among the first `count` places in `anchors`, and returns their count. */
export function keepClues(clue: number, count: number): number {
  let kept = 0;
  for (let index = 0; index < count; index++) if (isClue(clue, anchors[index])) anchors[kept++] = anchors[index];
  return kept;
}
