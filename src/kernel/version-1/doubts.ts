// What version 1 passes by, where today's rules weigh evidence.

import {
  BACKSLASH,
  byteSet,
  hasText,
  isLetter,
  isLineEnd,
  isWord,
  LOWER_CASE_BIT,
  LOWER_V,
  SLASH,
  TAB,
  TILDE,
} from '../ascii.js';
import { fixedBytes, rows, text } from '../memory.js';
import { CODE, END, IPV4_WORD, MARKS, START, SURE, VERSION } from '../rows.js';
import { hasPortOrPrefix } from './attachments.js';
import { blanksEnd, blanksStart, hasNoSuffix, isAloneOnLine, lookAlikeDoubt } from './look-alikes.js';
import { isAnyWordBefore, isWordBefore, startsLine, wordEndsAt, wordStart } from './words.js';

const MAX_SEPARATORS = 64;
/** Not `,` `;` or `|`, which end a field: the next field does not belong to the key. */
const SEPARATORS = byteSet(' \t:="\'\\.-_/>([');
const KEY_ENDINGS = ['version', 'revision', 'boot image'];
const KEY_WORDS = ['ver', 'rv', 'firmware'];
/** The last two letters of every key, hashed. Most words before an address are ruled out by one look here. */
const KEY_TAILS = fixedBytes(1024);
const tailHash = (first: number, second: number): number => ((first & 31) << 5) | (second & 31);
function markTails(keys: readonly string[]): void {
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    KEY_TAILS[tailHash(key.charCodeAt(key.length - 2), key.charCodeAt(key.length - 1))] = 1;
  }
}
markTails(KEY_ENDINGS);
markTails(KEY_WORDS);

/** Endings, so that HeadlessChrome and YaBrowser count. */
const BROWSER_ENDINGS = ['chrome', 'chromium', 'firefox', 'safari', 'browser', 'webkit'];
const BROWSER_WORDS = ['edg', 'edga', 'edgios', 'crios', 'fxios', 'opr', 'opera', 'vivaldi', 'brave', 'electron'];
const CAPITAL_E = 0x45;

function isOneOf(end: number, endings: readonly string[], words: readonly string[]): boolean {
  for (let index = 0; index < endings.length; index++) {
    if (hasText(text, end - endings[index].length, endings[index])) return true;
  }
  return isAnyWordBefore(end, words);
}

function followsVersionKey(start: number): boolean {
  let keyEnd = start | 0;
  while (SEPARATORS[text[keyEnd - 1]] === 1 && start - keyEnd < MAX_SEPARATORS) keyEnd--;
  return KEY_TAILS[tailHash(text[keyEnd - 2], text[keyEnd - 1])] === 1 && isOneOf(keyEnd, KEY_ENDINGS, KEY_WORDS);
}

function followsProductName(nameEnd: number, ipv4: number): boolean {
  if (!wordEndsAt(nameEnd)) return false;
  if (ipv4 << 8 === 0 && ipv4 !== 0) return isLetter(text[wordStart(nameEnd)]);
  // Java prints "host/address", and "edge" in lower case is a common host name.
  if (text[nameEnd - 4] === CAPITAL_E && isWordBefore(nameEnd, 'edge')) return true;
  return isLetter(text[nameEnd - 1]) && isOneOf(nameEnd, BROWSER_ENDINGS, BROWSER_WORDS);
}

function looksLikeVersion(row: number): boolean {
  const start = rows[row + START];
  const before = text[start - 1];
  if (before === TILDE) return text[start - 2] === TILDE;
  if ((before | LOWER_CASE_BIT) === LOWER_V && !wordEndsAt(start - 1)) return true;
  if (hasPortOrPrefix(row)) return false;
  return followsVersionKey(start) || (before === SLASH && followsProductName(start - 1, rows[row + IPV4_WORD]));
}

export const ipv4Doubt = (row: number): number => (looksLikeVersion(row) ? VERSION : SURE);

const KEY_MARKS = byteSet('=:');
const VALUE_OPENERS = byteSet('"\'(,;|');
const VALUE_CLOSERS = byteSet('"\'),;|');
const ADDRESS_WORDS = ['on', 'via', 'from', 'to', 'address', 'addr', 'host', 'gateway'];

/** A bare "::" after a key, between quotes or field separators, or where an address is announced. */
function isValue(start: number, end: number): boolean {
  const before = blanksStart(start);
  if (KEY_MARKS[text[before - 1]] === 1 || hasText(text, end, ':*')) return true;
  const next = text[end] === BACKSLASH ? text[end + 1] : text[end];
  if (VALUE_OPENERS[text[start - 1]] === 1 && (VALUE_CLOSERS[next] === 1 || isLineEnd(next))) return true;
  if (startsLine(start) && VALUE_CLOSERS[next] === 1) return true;
  if (hasText(text, start - 1, '>::</') || (hasText(text, end, ' port') && !isWord(text[end + 5]))) return true;
  return before < start && isAnyWordBefore(before, ADDRESS_WORDS);
}

/** A tab or a wide gap follows, or comes before the end of the line. Aligned code has its gap before "::" only. */
function isTableCell(start: number, end: number): boolean {
  const before = blanksStart(start);
  const after = blanksEnd(end);
  if (before === start && !startsLine(start)) return false;
  if (text[end] === TAB || after - end >= 2) return true;
  return isLineEnd(text[after]) && (text[start - 1] === TAB || start - before >= 2);
}

export function ipv6Doubt(row: number): number {
  const doubt = lookAlikeDoubt(row);
  if (doubt !== SURE) return doubt;
  const start = rows[row + START];
  const end = rows[row + END];
  if (end - start > 2 || !hasNoSuffix(row) || rows[row + MARKS] !== 0) return SURE;
  return isValue(start, end) || isTableCell(start, end) || isAloneOnLine(row) ? SURE : CODE;
}
