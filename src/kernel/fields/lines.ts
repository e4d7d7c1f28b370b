// Follows JSON and `key=value` through a text, and keeps the path of the field at hand. It can stop at any byte.
// JSON is held to its grammar, but for a comma before a closing bracket, and any word or number as a literal.

import {
  BACKSLASH,
  byteSet,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DIGITS,
  EQUALS,
  hasText,
  isBlank,
  isLineEnd,
  LETTERS,
  LF,
  NOT_ASCII,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from '../ascii.js';
import { fieldWords, findStop, text } from '../memory.js';
import {
  AT,
  appendToPath,
  BROKEN,
  breakRecord,
  CLOSER,
  DEPTH,
  FAILS_CLOSED,
  FLAGS,
  hasFlag,
  IS_CEF,
  IS_DOCUMENT,
  IS_TOO_DEEP,
  MAX_DEPTH,
  MODE,
  NEXT_ROW,
  OUTSIDE,
  PATH_LENGTH,
  RECORD_ROW,
  SPANS_LINES,
  STACK,
  startKey,
  startRecord,
  VALUE_START,
} from './state.js';

/** In the value of a pair. */
export const BARE = 2;
export const QUOTED = 3;
/** In JSON, from here on. */
export const IN_STRING = 4;
export const IN_LITERAL = 5;
export const IN_KEY = 6;
const BEFORE_KEY = 7;
const BEFORE_COLON = 8;
const BEFORE_VALUE = 9;
const AFTER_VALUE = 10;

const APOSTROPHE = 0x27;
const BAR = 0x7c;
const MAX_KEY = 128;
const KEY_BYTES = byteSet(`${LETTERS}${DIGITS}_.-@/`);
export const LITERAL_BYTES = byteSet(`${LETTERS}${DIGITS}+-.`);
/** What can stand before a pair's key; and within a bare value, what starts another pair. */
const BEFORE_PAIR = byteSet(' \t\r\n,;|[(>{:"');
export const BETWEEN_PAIRS = byteSet(' \t\r\n,;|');

/** Where the key that ends at `end` starts. */
function keyStart(end: number): number {
  let start = end;
  while (end - start < MAX_KEY && (KEY_BYTES[text[start - 1]] === 1 || text[start - 1] >= NOT_ASCII)) start--;
  return start;
}

const startsLine = (at: number): boolean => isLineEnd(text[at - 1]) || hasText(text, at - 3, '\xef\xbb\xbf');

/** Takes the pair with its `=` at `at`. Returns where its value starts. */
function startPair(start: number, at: number): number {
  // The first key of CEF and LEEF follows a bar. Their values may hold blanks.
  if (text[start - 1] === BAR && fieldWords[MODE] === OUTSIDE) fieldWords[FLAGS] |= IS_CEF;
  fieldWords[PATH_LENGTH] = 0;
  // A byte order mark is no part of the first key.
  appendToPath(hasText(text, start, '\xef\xbb\xbf') ? start + 3 : start, at);
  const first = text[at + 1];
  const isQuoted = (first === QUOTE || first === APOSTROPHE) && !hasFlag(IS_CEF);
  fieldWords[CLOSER] = first;
  fieldWords[MODE] = isQuoted ? QUOTED : BARE;
  fieldWords[VALUE_START] = isQuoted ? at + 2 : at + 1;
  return fieldWords[VALUE_START];
}

/** Whether the bracket at `at` starts JSON, and is not just a part of the text. */
function startsJson(at: number): boolean {
  let next = at + 1;
  while (next - at < MAX_KEY && isBlank(text[next])) next++;
  const isAlone = isLineEnd(text[next]) && hasFlag(IS_DOCUMENT);
  if (isAlone) fieldWords[FLAGS] |= SPANS_LINES;
  if (text[at] === OPEN_BRACE) return isAlone || text[next] === QUOTE;
  return (
    isAlone || text[next] === QUOTE || text[next] === OPEN_BRACE || (text[next] === OPEN_BRACKET && startsLine(at))
  );
}

function open(byte: number): number {
  const depth = fieldWords[DEPTH];
  if (depth === MAX_DEPTH) {
    fieldWords[FLAGS] |= IS_TOO_DEEP;
    return BROKEN;
  }
  fieldWords[STACK + depth] = 2 * fieldWords[PATH_LENGTH] + (byte === OPEN_BRACKET ? 1 : 0);
  fieldWords[DEPTH] = depth + 1;
  return byte === OPEN_BRACKET ? BEFORE_VALUE : BEFORE_KEY;
}

/** The mode after a mark of JSON's structure, or `BROKEN`. */
function modeAfter(mode: number, byte: number): number {
  const top = fieldWords[STACK + fieldWords[DEPTH] - 1];
  const isInArray = (top & 1) === 1;
  if (byte === COMMA && mode === AFTER_VALUE) return isInArray ? BEFORE_VALUE : BEFORE_KEY;
  if (byte === COLON) return mode === BEFORE_COLON ? BEFORE_VALUE : BROKEN;
  if (byte === OPEN_BRACE || byte === OPEN_BRACKET) return mode === BEFORE_VALUE ? open(byte) : BROKEN;
  if (byte !== (isInArray ? CLOSE_BRACKET : CLOSE_BRACE)) return BROKEN;
  if (mode !== AFTER_VALUE && mode !== (isInArray ? BEFORE_VALUE : BEFORE_KEY)) return BROKEN;
  fieldWords[PATH_LENGTH] = top >> 1;
  fieldWords[DEPTH]--;
  return fieldWords[DEPTH] === 0 ? OUTSIDE : AFTER_VALUE;
}

/**
 * Passes over the members that are written the usual way, `"key":"text",` or `"key":12,`, and goes into `"key":{`. The
 * loop below does the same a step at a time, and takes over where this returns: before a key.
 */
function skipUsualMembers(from: number, to: number): number {
  let at = from;
  while (text[at] === QUOTE) {
    const keyEnd = findStop(at + 1, to, QUOTE, BACKSLASH);
    if (text[keyEnd] !== QUOTE || text[keyEnd + 1] !== COLON) break;
    let end = keyEnd + 2;
    const first = text[end];
    if (first === OPEN_BRACE && end < to && fieldWords[DEPTH] < MAX_DEPTH) {
      startKey(fieldWords[STACK + fieldWords[DEPTH] - 1] >> 1);
      appendToPath(at + 1, keyEnd);
      open(first);
      at = end + 1;
      continue;
    }
    if (first === QUOTE) end = findStop(end + 1, to, QUOTE, BACKSLASH);
    else while (end < to && LITERAL_BYTES[text[end]] === 1) end++;
    if (first === QUOTE ? text[end++] !== QUOTE : end === keyEnd + 2) break;
    // The last member of an inner object.
    const isLast =
      text[end] === CLOSE_BRACE && fieldWords[DEPTH] > 1 && (fieldWords[STACK + fieldWords[DEPTH] - 2] & 1) === 0;
    if (isLast) end++;
    if (end >= to || text[end] !== COMMA) break;
    if (isLast) fieldWords[DEPTH]--;
    at = end + 1;
  }
  return at;
}

/** Reads JSON up to `to`, a line end, or its own end. */
function readJson(from: number, to: number): number {
  let at = from;
  let mode = fieldWords[MODE];
  while (at < to && mode >= IN_STRING) {
    if (mode === IN_STRING || mode === IN_KEY) {
      const stop = findStop(at, to, QUOTE, BACKSLASH);
      const byte = stop < to ? text[stop] : SPACE;
      const end = byte !== BACKSLASH ? stop : isLineEnd(text[stop + 1]) ? stop + 1 : stop + 2;
      if (mode === IN_KEY) appendToPath(at, end);
      at = end;
      if (isLineEnd(byte)) break;
      if (byte !== QUOTE) continue;
      // Most strings have their colon or comma right after them.
      const isJoined = mode === IN_KEY && text[at + 1] === COLON && at + 1 < to;
      mode = isJoined ? BEFORE_VALUE : mode === IN_KEY ? BEFORE_COLON : AFTER_VALUE;
      at += isJoined ? 2 : 1;
    } else if (mode === IN_LITERAL) {
      while (at < to && LITERAL_BYTES[text[at]] === 1) at++;
      if (at < to) mode = AFTER_VALUE;
    } else {
      if (mode === BEFORE_KEY) at = skipUsualMembers(at, to);
      if (at >= to) break;
      const byte = text[at];
      if (byte === QUOTE) {
        if (mode === BEFORE_KEY) startKey(fieldWords[STACK + fieldWords[DEPTH] - 1] >> 1);
        mode = mode === BEFORE_KEY ? IN_KEY : mode === BEFORE_VALUE ? IN_STRING : BROKEN;
        fieldWords[VALUE_START] = at + 1;
      } else if (isLineEnd(byte)) break;
      else if (mode === BEFORE_VALUE && LITERAL_BYTES[byte] === 1) {
        mode = IN_LITERAL;
        continue;
      } else if (!isBlank(byte)) mode = modeAfter(mode, byte);
      if (mode === BROKEN) breakJson(at);
      else at++;
    }
  }
  // A document may be followed by the next, which is then read from its own start.
  fieldWords[MODE] = mode === BROKEN && startsLine(at) && !hasFlag(IS_TOO_DEEP) ? restart() : mode;
  return at;
}

function breakJson(at: number): void {
  breakRecord(at);
  fieldWords[FLAGS] &= ~SPANS_LINES;
}

function restart(): number {
  fieldWords[DEPTH] = 0;
  fieldWords[PATH_LENGTH] = 0;
  fieldWords[FLAGS] &= ~IS_CEF;
  return OUTSIDE;
}

/** Reads the text outside of values, up to the start of one. */
function readOutside(from: number, to: number): number {
  const at = text[from] === OPEN_BRACKET && startsLine(from) ? from : findStop(from, to, EQUALS, OPEN_BRACE);
  if (at === to || isLineEnd(text[at])) return at;
  if (text[at] === EQUALS) {
    const start = keyStart(at);
    return start < at && text[at + 1] !== EQUALS && BEFORE_PAIR[text[start - 1]] === 1 ? startPair(start, at) : at + 1;
  }
  fieldWords[PATH_LENGTH] = 0;
  if (startsJson(at)) fieldWords[MODE] = open(text[at]);
  return at + 1;
}

function readBare(from: number, to: number): number {
  const first = text[from];
  if (from === fieldWords[VALUE_START] && (first === OPEN_BRACE || first === OPEN_BRACKET) && startsJson(from)) {
    fieldWords[MODE] = open(first);
    return from + 1;
  }
  const at = findStop(from, to, EQUALS, hasFlag(IS_CEF) ? EQUALS : SPACE);
  if (at === to || isLineEnd(text[at])) return at;
  if (text[at] === SPACE) fieldWords[MODE] = OUTSIDE;
  const start = text[at] === EQUALS ? keyStart(at) : at;
  return start < at && BETWEEN_PAIRS[text[start - 1]] === 1 ? startPair(start, at) : at + 1;
}

function readQuoted(from: number, to: number): number {
  const at = findStop(from, to, fieldWords[CLOSER], BACKSLASH);
  if (at === to || isLineEnd(text[at])) return at;
  if (text[at] === BACKSLASH) return isLineEnd(text[at + 1]) ? at + 1 : at + 2;
  fieldWords[MODE] = OUTSIDE;
  return at + 1;
}

function endLine(at: number): void {
  const mode = fieldWords[MODE];
  if (mode === IN_LITERAL) fieldWords[MODE] = AFTER_VALUE;
  const goesOn = hasFlag(SPANS_LINES) && (mode === IN_LITERAL || mode > IN_KEY);
  if (!goesOn && mode >= QUOTED) breakJson(at);
  if (!goesOn) fieldWords[MODE] = restart();
  if (!hasFlag(IS_DOCUMENT)) fieldWords[FLAGS] &= ~IS_TOO_DEEP;
  startRecord(at + 1);
}

/** Reads on up to `to`, or a little further where an escape goes past it. */
export function readLines(to: number): void {
  let at = fieldWords[AT];
  let isAtLineEnd = true;
  while (at < to) {
    // The rest of a line matters only if a match is in it, or if it can show that an earlier one's record is broken.
    const hasMatch = hasFlag(FAILS_CLOSED) && fieldWords[RECORD_ROW] < fieldWords[NEXT_ROW];
    if (isAtLineEnd && !hasMatch && !hasFlag(IS_DOCUMENT)) {
      const end = findStop(at, to, LF, LF);
      if (end < to) {
        at = end;
        fieldWords[MODE] = OUTSIDE;
      }
    }
    const mode = fieldWords[MODE];
    isAtLineEnd = isLineEnd(text[at]);
    if (isAtLineEnd) endLine(at++);
    else if (mode >= IN_STRING) at = readJson(at, to);
    else if (mode === OUTSIDE) at = readOutside(at, to);
    else if (mode === BARE) at = readBare(at, to);
    else at = mode === QUOTED ? readQuoted(at, to) : findStop(at, to, LF, LF);
  }
  fieldWords[AT] = at;
}
