// E-mail addresses in text: docs/rules.md, "Names".

import { latin1Text } from '#platform';
import { AT_SIGN, BACKSLASH, byteSet, isLineEnd, isWord, OPEN_BRACKET, PERCENT, QUOTE } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { EMAIL_KIND } from '../../../kernel/rows.js';
import { MAX_DOMAIN } from '../../names/domain.js';
import { MAX_LOCAL, readEmail } from '../../names/email.js';
import { Refusal } from '../../names/refusal.js';
import { bareRow, type Row } from './found.js';
import { ALL_LETTERS_AND_DIGITS, hostNameEnd, LETTER_OR_DIGIT, NAME_BYTES, runEnd, runStart } from './name-edges.js';
import { endsUserinfo, literalEnd } from './urls.js';
import { plainText, type View } from './view.js';

/** The other special characters, `/ ? & | { }` and the grave accent, far more often part a field from the one before. */
const LOCAL_BYTES = byteSet(`${ALL_LETTERS_AND_DIGITS}.!#$'*+-=^_~`);
const MAX_KEY = 64;
/** A key, unless it is a tag that mail servers put before a local part; then what cannot start one. */
const BEFORE_LOCAL = /^(?:.*\.\.)?[^\w\x81\x82]*(?:(?!srs[01]=|m?s?prvs\d?=|btv1=)[\w.-]+=)?[^\w\x81\x82]*/i;
/** What stands between two strings of JSON. */
const JSON_STRUCTURE = byteSet(',:]} ');

function quotedStart(at: number): number {
  let start = at - 2;
  while (at - start < MAX_LOCAL && !isLineEnd(text[start]) && (text[start] !== QUOTE || text[start - 1] === BACKSLASH))
    start--;
  return text[start] === QUOTE && !isWord(text[start - 1]) && JSON_STRUCTURE[text[start + 1]] === 0 ? start : at;
}

function localStart(at: number): number {
  if (text[at - 1] === QUOTE) return quotedStart(at);
  let start = runStart(at, LOCAL_BYTES, MAX_KEY + MAX_LOCAL);
  // A percent sign belongs to it where it is no escape: "user%example.org@relay.example".
  while (text[start - 1] === PERCENT && at - start <= MAX_LOCAL)
    start = runStart(start - 1, LOCAL_BYTES, MAX_KEY + MAX_LOCAL);
  return start + (BEFORE_LOCAL.exec(latin1Text(text, start, at))?.[0].length ?? 0);
}

/** The e-mail address whose `@` is at `at`. */
export function matchEmail(view: View, at: number): Row | undefined {
  const end = text[at + 1] === OPEN_BRACKET ? literalEnd(at + 1) : hostNameEnd(at + 1, NAME_BYTES, MAX_DOMAIN);
  if (end === at + 1 || endsUserinfo(at)) return undefined;
  const start = localStart(at);
  // Letters past ASCII are taken in the local part (RFC 6531), or the address would be cut at them.
  const local = latin1Text(text, start, at).replace(/[\x81\x82]/g, 'x');
  return readEmail(local + plainText(view, at, end)) instanceof Refusal ? undefined : bareRow(EMAIL_KIND, start, end);
}

/** Whether the name that ends at `end` lies in a local part or a userinfo, as in "john.doe@example.com". */
export function precedesAtSign(end: number): boolean {
  const at = runEnd(end, LOCAL_BYTES, MAX_LOCAL);
  return text[at] === AT_SIGN && (LETTER_OR_DIGIT[text[at + 1]] === 1 || text[at + 1] === OPEN_BRACKET);
}

export const followsLocalPart = (start: number): boolean =>
  text[start - 1] === AT_SIGN && (LOCAL_BYTES[text[start - 2]] === 1 || text[start - 2] === QUOTE);
