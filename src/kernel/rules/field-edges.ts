// Where one JSON member or key=value pair ends and the next begins: docs/rules.md, "Evidence keeps to its own field".

import { BACKSLASH, byteSet, COLON, COMMA, DIGITS, EQUALS, isBlank, isLineEnd, LETTERS } from '../ascii.js';
import { text } from '../memory.js';

const MAX_KEY = 48;
const MAX_LEAD = 8;
const SEPARATORS = byteSet(' \t,;&|');
const QUOTES = byteSet('"\'');
/** Between a comma and the next key's quote, which has backslashes where JSON is quoted in JSON. */
const MEMBER_LEAD = byteSet(' \t{[\\');
const MEMBER_KEY = byteSet(`${LETTERS}${DIGITS}_.-@$#/:() `);
const PAIR_KEY_START = byteSet(`${LETTERS}_`);
const PAIR_KEY = byteSet(`${LETTERS}${DIGITS}_.-`);

function startsPair(start: number): boolean {
  if (PAIR_KEY_START[text[start]] === 0) return false;
  let end = start + 1;
  while (end - start < MAX_KEY && PAIR_KEY[text[end]] === 1) end++;
  return text[end] === EQUALS && text[end + 1] !== EQUALS;
}

function startsMember(start: number): boolean {
  let quote = start;
  while (quote - start < MAX_LEAD && MEMBER_LEAD[text[quote]] === 1) quote++;
  if (QUOTES[text[quote]] === 0) return false;
  let end = quote + 1;
  while (end - quote <= MAX_KEY && MEMBER_KEY[text[end]] === 1) end++;
  const keyEnd = end;
  while (end - keyEnd < MAX_LEAD && text[end] === BACKSLASH) end++;
  return text[end] === text[quote] && text[isBlank(text[end + 1]) ? end + 2 : end + 1] === COLON;
}

/** Whether the byte at `at` parts two fields: it is a separator, and a key follows it. */
export const partsFields = (at: number): boolean =>
  SEPARATORS[text[at]] === 1 && (startsPair(at + 1) || (text[at] === COMMA && startsMember(at + 1)));

/** Whether a comma stands before [start, end), and a comma or the line's end after it. */
export const fillsCell = (start: number, end: number): boolean =>
  text[start - 1] === COMMA && (text[end] === COMMA || isLineEnd(text[end]));
