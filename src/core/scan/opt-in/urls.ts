// URLs in text: docs/rules.md, "Names".

import { latin1Text } from '#platform';
import {
  AT_SIGN,
  byteSet,
  CLOSE_BRACKET,
  COLON,
  DIGITS,
  DOT,
  hasText,
  isDigit,
  isLetter,
  isWord,
  LETTERS,
  OPEN_BRACKET,
  SLASH,
  SUB_DELIMITERS,
  UNRESERVED_CHARACTERS,
} from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { DEFANGED_FORM, URL_KIND } from '../../../kernel/rows.js';
import { digitsEnd, wordEndsAt } from '../../../kernel/rules/words.js';
import { tryParse } from '../../address/parse.js';
import { MAX_DOMAIN } from '../../names/domain.js';
import { DEFANGED_SCHEME, isBracketedScheme } from './defang.js';
import { bareRow, type Row, withForm } from './found.js';
import { MAX_URL } from './limits.js';
import { ALL_LETTERS_AND_DIGITS, changesScript, hostNameEnd, runEnd, runStart } from './name-edges.js';
import { UNSPACED_LETTER } from './view.js';

const MAX_SCHEME = 32;
const MAX_USERINFO = 256;
const QUESTION_MARK = 0x3f;
const APOSTROPHE = 0x27;

const SCHEME_BYTES = byteSet(`${LETTERS}${DIGITS}+-`);
const SCHEME_MASKS = byteSet('*_#');
const SCHEME_CLOSERS = byteSet(')]}>');
/** `[h][t][t][p]s`. */
const MAX_BRACKETED_SCHEME = 13;
const USERINFO_BYTES = byteSet(`${UNRESERVED_CHARACTERS}!$&*+=%:`);
export const HOST_BYTES = byteSet(`${ALL_LETTERS_AND_DIGITS}-_.%`);
const LITERAL_BYTES = byteSet(`${UNRESERVED_CHARACTERS}${SUB_DELIMITERS}%:`);
const PATH_STARTS = byteSet('/?#');
const PLAIN_PATH_BYTES = byteSet(`${ALL_LETTERS_AND_DIGITS}-._~!$&'*+,;=%:@/?#`);
/** Browsers send these unescaped in a query. */
const QUERY_BYTES = byteSet('|^');
const OPENERS = '([{';
const CLOSERS = ')]}';
const TRAILING_PUNCTUATION = byteSet(".,;:!?'*");
/** After one of these, a URL is a value in the URL before it. */
const NESTING_MARKS = byteSet('=/?&#');

/** Where the host starts, in the authority that starts at `authority`. */
export function hostStart(authority: number): number {
  const end = runEnd(authority, USERINFO_BYTES, MAX_USERINFO);
  return text[end] === AT_SIGN ? end + 1 : authority;
}

/** Whether the `@` at `at` ends the userinfo of a URL. */
export const endsUserinfo = (at: number): boolean =>
  hasText(text, runStart(at, USERINFO_BYTES, MAX_USERINFO) - 3, '://');

/** The end of the literal that opens at `start`, or else `start`. */
export function literalEnd(start: number): number {
  const end = runEnd(start + 1, LITERAL_BYTES, MAX_DOMAIN);
  return text[end] === CLOSE_BRACKET && tryParse(latin1Text(text, start, end + 1)) ? end + 1 : start;
}

/** Where `h[tt]p` or `h**p` starts, given the start of its tail. For any other scheme that is `tail`. */
function defangedSchemeStart(tail: number, colon: number): number {
  if (tail === colon || (SCHEME_CLOSERS[text[tail - 1]] | SCHEME_MASKS[text[tail - 1]]) === 0) return tail;
  for (let start = colon - MAX_BRACKETED_SCHEME; start < tail; start++) {
    const scheme = latin1Text(text, start, colon);
    if (!wordEndsAt(start) && (isBracketedScheme(scheme) || DEFANGED_SCHEME.test(`${scheme}:`))) return start;
  }
  return tail;
}

/** The start of the URL whose `://` is at `colon`; or `colon`, where it has no scheme or lies in another URL. */
function urlStart(colon: number): number {
  let start = runStart(colon, SCHEME_BYTES, MAX_SCHEME);
  if (colon - start > MAX_SCHEME) return colon;
  while (start < colon && !isLetter(text[start])) start++;
  start = defangedSchemeStart(start, colon);
  return NESTING_MARKS[text[start - 1]] === 1 && liesInPath(start) ? colon : start;
}

/** Whether the path or query of an earlier URL runs up to `start`. */
function liesInPath(start: number): boolean {
  let openBrackets = 0;
  let hasPath = false;
  for (let at = start - 1; start - at < MAX_URL && openBrackets >= 0; at--) {
    const byte = text[at];
    if (hasText(text, at - 2, '://')) return openBrackets === 0 && hasPath;
    hasPath ||= PATH_STARTS[byte] === 1;
    if (PLAIN_PATH_BYTES[byte] === 1 || QUERY_BYTES[byte] === 1) continue;
    if (!(OPENERS + CLOSERS).includes(String.fromCharCode(byte))) return false;
    openBrackets += CLOSERS.includes(String.fromCharCode(byte)) ? 1 : -1;
  }
  return false;
}

/** The end of path, query and fragment; or `path`, where the URL is too long. */
function pathEnd(start: number, path: number): number {
  const openers: number[] = [];
  let hasQuery = false;
  let end = path;
  for (; ; end++) {
    if (end - start > MAX_URL) return path;
    const byte = text[end];
    if (isWord(byte)) continue;
    hasQuery ||= byte === QUESTION_MARK;
    const nextUrl = byte === COLON && hasText(text, end, '://') ? urlStart(end) : end;
    if (nextUrl < end) {
      end = Math.max(path, nextUrl);
      break;
    }
    if ((byte === APOSTROPHE && text[start - 1] === APOSTROPHE) || (byte === UNSPACED_LETTER && changesScript(end)))
      break;
    if (PLAIN_PATH_BYTES[byte] === 1 || (hasQuery && QUERY_BYTES[byte] === 1)) continue;
    const character = String.fromCharCode(byte);
    if (OPENERS.includes(character)) openers.push(end);
    else if (
      openers.length > 0 &&
      character === CLOSERS[OPENERS.indexOf(String.fromCharCode(text[openers[openers.length - 1]]))]
    )
      openers.pop();
    else break;
  }
  end = Math.min(end, openers[0] ?? end);
  while (end > path && TRAILING_PUNCTUATION[text[end - 1]] === 1) end--;
  return end;
}

/** The URL whose `://` is at `colon`. */
export function matchUrl(colon: number): Row | undefined {
  const start = urlStart(colon);
  if (start === colon) return undefined;
  const host = hostStart(colon + 3);
  const hostEnd = text[host] === OPEN_BRACKET ? literalEnd(host) : hostNameEnd(host, HOST_BYTES, MAX_DOMAIN);
  let end = text[hostEnd] === DOT && text[hostEnd + 1] === SLASH ? hostEnd + 1 : hostEnd;
  if (hostEnd > host && text[end] === COLON && isDigit(text[end + 1])) end = digitsEnd(end + 1);
  if (hostEnd > host ? PATH_STARTS[text[end]] === 1 : text[end] === SLASH) end = pathEnd(start, end);
  // With no host, as in "file:///x", there must be a path.
  if (hostEnd <= host && end <= host + 1) return undefined;
  const row = bareRow(URL_KIND, start, end);
  return runEnd(start, SCHEME_BYTES, MAX_SCHEME) < colon ? withForm(row, DEFANGED_FORM) : row;
}
