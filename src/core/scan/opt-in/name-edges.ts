// Where a name starts and ends in a view.

import { byteSet, DIGITS, DOT, isWord, LETTERS, NOT_ASCII } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { escapeEndsAt } from '../../../kernel/rules/words.js';
import { OTHER_LETTER, UNSPACED_LETTER } from './view.js';

export const ALL_LETTERS_AND_DIGITS = LETTERS + DIGITS + String.fromCharCode(OTHER_LETTER, UNSPACED_LETTER);
export const LETTER_OR_DIGIT = byteSet(ALL_LETTERS_AND_DIGITS);
/** With `_`, so that no name is cut out of an identifier. */
export const NAME_BYTES = byteSet(`${ALL_LETTERS_AND_DIGITS}-_.`);
const ESCAPE_MARKS = byteSet('%\\#[;');
/** `\uHHHH` is the longest after its mark. */
const MAX_ESCAPE = 5;

/** Whether Latin text meets text that is written without spaces at `at`. */
export function changesScript(at: number): boolean {
  if ((text[at] | text[at - 1]) < NOT_ASCII) return false;
  return text[at] === UNSPACED_LETTER ? isWord(text[at - 1]) : text[at - 1] === UNSPACED_LETTER && isWord(text[at]);
}

/** The end of the run of `members` from `start`. It stops just past `max` bytes. */
export function runEnd(start: number, members: Uint8Array, max: number): number {
  let end = start;
  while (end - start <= max && members[text[end]] === 1 && (end === start || !changesScript(end))) end++;
  return end;
}

/** The start of the run of `members` that ends at `end`, less the rest of an escape. It stops just past `max` bytes. */
export function runStart(end: number, members: Uint8Array, max: number): number {
  let start = end;
  while (end - start <= max && members[text[start - 1]] === 1 && !changesScript(start)) start--;
  if (ESCAPE_MARKS[text[start - 1]] === 0) return start;
  for (let at = start + 1; at <= Math.min(end, start + MAX_ESCAPE); at++) if (escapeEndsAt(at)) return at;
  return start;
}

export function withoutLeadingMarks(start: number, end: number): number {
  let at = start;
  while (at < end && LETTER_OR_DIGIT[text[at]] === 0) at++;
  return at;
}

function withoutTrailingMarks(start: number, end: number): number {
  let at = end;
  while (at > start && LETTER_OR_DIGIT[text[at - 1]] === 0) at--;
  return at;
}

export const hasTwoDots = (at: number): boolean => text[at] === DOT && text[at + 1] === DOT;

/** The end of the host name at `start`. Two dots end it, and so does punctuation at its end. */
export function hostNameEnd(start: number, members: Uint8Array, max: number): number {
  let end = start;
  while (members[text[end]] === 1 && !hasTwoDots(end) && (end === start || !changesScript(end))) {
    if (++end - start > max) return start;
  }
  return withoutTrailingMarks(start, end);
}
