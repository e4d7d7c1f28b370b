// Whether an address comes right after a key, however the log joins the two.

import { latin1Text } from '#platform';
import {
  BACKSLASH,
  byteSet,
  hasText,
  isLineEnd,
  isWord,
  LOWER_CASE_BIT,
  NOT_ASCII,
  SLASH,
  UNDERSCORE,
} from '../../../kernel/ascii.js';
import { wordEndsAt } from '../../../kernel/rules/words.js';
import { quote } from '../../address/address.js';
import { badOption } from '../../errors.js';
import { type Window, writtenText } from '../window.js';

const JOINING_CHARACTERS = ' \t=:"\'`\\<>([{/';
const JOINERS = byteSet(JOINING_CHARACTERS);
/** The same marks as escapes, and a terminal's colours. */
const ESCAPED_JOINER =
  /(?:\\t|%3[ad]|%2[02]|\\x22|\\u00(?:22|27|3[cde])|#011|&(?:quot|gt|#34|#39|apos);|(?:.|\\u001b|\\x1b|#033)\[[\d;]{0,16}m)$/i;
const ESCAPE_ENDS = byteSet('tadADcCeE0127;m');
const LONGEST_ESCAPE = 24;
/** Together these stay within the reach of the rules. */
const MAX_JOIN = 128;
const MAX_KEY = 32;
const MAX_ASCII_KEY = 96;
const LESS_THAN = 0x3c;
const isAsciiKey = (key: string): boolean => /^[ -~]*$/.test(key);

/** Lower case, and without the marks that would join them anyway. */
export function planKeys(keys: string | readonly string[]): string[] {
  const words = [keys].flat().flatMap((list) => String(list).split(','));
  if (words.length === 0) throw badOption('keys needs a word');
  return words.map((word) => {
    const key = word.replace(/^[\s"']+|[\s=:"'>]+$/g, '').toLowerCase();
    if (key === '' || key.length > (isAsciiKey(key) ? MAX_ASCII_KEY : MAX_KEY))
      throw badOption(`${quote(word)} is too ${key === '' ? 'short' : 'long'} for a key`);
    return key;
  });
}

function endsInKey(window: Window, end: number, key: string): boolean {
  const { text } = window;
  const start = end - key.length;
  if (
    text[end - 1] < NOT_ASCII &&
    (text[end - 1] | LOWER_CASE_BIT) !== (key.charCodeAt(key.length - 1) | LOWER_CASE_BIT)
  )
    return false;
  if (!hasText(text, start, key)) {
    const before = isAsciiKey(key)
      ? ''
      : writtenText(window, characterStart(window, end - 4 * key.length - 4), end).toLowerCase();
    return before.endsWith(key) && !/[\p{Ll}\d_]$/u.test(before.slice(0, -key.length));
  }
  const closesElement = text[start - 1] === SLASH && text[start - 2] === LESS_THAN;
  return !closesElement && !(isWord(text[start]) && (wordEndsAt(start) || text[start - 1] === UNDERSCORE));
}

function characterStart({ source, unitBytes, textStart }: Window, near: number): number {
  let at = Math.max(textStart, near);
  while (unitBytes === 1 && at < near + 3 && source[at] >> 6 === 2) at++;
  return at;
}

/** The length of the joining mark that ends at `end`, or 0. */
function joinerLength(text: Uint8Array, end: number): number {
  const byte = text[end - 1];
  if (JOINERS[byte] === 1) return 1;
  if (ESCAPE_ENDS[byte] === 0 || (isWord(byte) && wordEndsAt(end) && text[end - 2] !== BACKSLASH)) return 0;
  return ESCAPED_JOINER.exec(latin1Text(text, end - LONGEST_ESCAPE, end))?.[0].length ?? 0;
}

/** `start` is where the match begins, with its bracket. */
export function followsKey(window: Window, start: number, keys: readonly string[]): boolean {
  let end = start;
  for (let length = 1; length > 0 && start - end <= MAX_JOIN; end -= length) length = joinerLength(window.text, end);
  if (start - end > MAX_JOIN || isLineEnd(window.text[end - 1])) return false;
  for (const key of keys) if (endsInKey(window, end, key)) return true;
  return false;
}

/** The word that `followsKey` would take for the key of a match. */
export function keyBefore(window: Window, start: number): string | undefined {
  const before = latin1Text(window.text, start - MAX_KEY, start);
  const key = /([a-z][\w.-]*)[ \t=:"'`\\<>([{/]+$/i.exec(before)?.[1];
  return key !== undefined && followsKey(window, start, [key.toLowerCase()]) ? key : undefined;
}
