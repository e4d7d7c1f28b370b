// Finds the values of one field in a line of JSON, with no path kept. ../fields/lines.ts is the authority, and gets each
// line that is not written the usual way.

import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  isLineEnd,
  NOT_ASCII,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from '../ascii';
import { LITERAL_BYTES } from '../fields/lines';
import { CLUE, CLUE_LENGTH, NAME } from '../fields/state';
import { FIELDS_OFFSET } from '../layout';
import { fieldBytes, findStop, text } from '../memory';
import { bits } from './vectors';

const UNUSUAL = -1;
/** In place of the number of the name's bytes that a path has matched. */
const ELSEWHERE = -2;
const MAX_VALUES = 64;
const MAX_USUAL_DEPTH = 32;
/** The start and the end of each value. */
export const VALUES = memory.data(8 * MAX_VALUES, 8);
/** For each open bracket: twice the bytes matched, plus 1 for an array. */
const OPENED = memory.data(4 * MAX_USUAL_DEPTH, 4);
const CONSTANTS = memory.data<u8>([0x20, 0x0e, 0x7b, 0x7c, 0xf0]);
/** `null`, as one word. */
const NULL = 0x6c6c756e;

/** Where the latest line last has the clue, in any letter case, or an escape that could spell it. */
export let lastClue = 0;
/** Whether that line has a zero byte, or so many brackets that it may be nested too deep. */
export let isOdd = false;

function hasClueAt(at: i32): bool {
  const others = i8x16.ne(v128.or(v128.load(at), v128.load8_splat(CONSTANTS)), v128.load(FIELDS_OFFSET + CLUE));
  return i32(ctz(~0xffff | i8x16.bitmask(others))) >= fieldBytes[CLUE_LENGTH];
}

/** Sets `lastClue` and `isOdd`, and returns the line's end. */
export function surveyLine(from: i32): i32 {
  const span = fieldBytes[CLUE_LENGTH] - 1;
  const lowerCaseBit = v128.load8_splat(CONSTANTS, 0);
  const afterLineEnds = v128.load8_splat(CONSTANTS, 1);
  const bracket = v128.load8_splat(CONSTANTS, 2);
  const backslash = v128.load8_splat(CONSTANTS, 3);
  const first = v128.load8_splat(FIELDS_OFFSET + CLUE);
  const last = v128.load8_splat(FIELDS_OFFSET + CLUE + span);
  let brackets = i8x16.splat(0);
  lastClue = 0;
  isOdd = false;
  let block = from;
  while (true) {
    const low = v128.load(block);
    const high = v128.load(block, 16);
    const lowFolded = v128.or(low, lowerCaseBit);
    const highFolded = v128.or(high, lowerCaseBit);
    brackets = i8x16.sub_sat_s(i8x16.sub_sat_s(brackets, i8x16.eq(lowFolded, bracket)), i8x16.eq(highFolded, bracket));
    const lowClues = v128.and(
      i8x16.eq(lowFolded, first),
      i8x16.eq(v128.or(v128.load(block + span), lowerCaseBit), last),
    );
    const highClues = v128.and(
      i8x16.eq(highFolded, first),
      i8x16.eq(v128.or(v128.load(block + span, 16), lowerCaseBit), last),
    );
    const lowOthers = v128.or(i8x16.eq(lowFolded, backslash), i8x16.eq(i8x16.min_u(low, afterLineEnds), low));
    const highOthers = v128.or(i8x16.eq(highFolded, backslash), i8x16.eq(i8x16.min_u(high, afterLineEnds), high));
    let places = u32(bits(v128.or(lowClues, lowOthers)) | (bits(v128.or(highClues, highOthers)) << 16));
    for (; places !== 0; places &= places - 1) {
      const at = block + i32(ctz(places));
      const byte = text[at];
      if (isLineEnd(byte)) {
        // Too deep a line has 16 brackets or more in some place of the vector.
        if (v128.any_true(v128.and(brackets, v128.load8_splat(CONSTANTS, 4)))) isOdd = true;
        return at;
      }
      if (byte === 0) isOdd = true;
      if (byte === BACKSLASH ? text[at + 1] !== QUOTE : inline.always(hasClueAt(at))) lastClue = at;
    }
    block += 32;
  }
}

/** The quote that closes the string whose text starts at `from`, or else `end`. */
function stringEnd(from: i32, end: i32): i32 {
  let at = findStop(from, end, QUOTE, BACKSLASH);
  while (at < end && text[at] === BACKSLASH) at = findStop(min(at + 2, end), end, QUOTE, BACKSLASH);
  return at;
}

/** The bytes of the name that are matched after the key in [start, end), in an object that has matched `matched`. */
function matchKey(start: i32, end: i32, matched: i32, nameLength: i32): i32 {
  if (start === end) return UNUSUAL;
  let place = matched === 0 ? 0 : matched + 1;
  for (let at = start; at < end; at++, place++) {
    const byte = text[at];
    const wanted = place < nameLength ? fieldBytes[NAME + place] : DOT;
    if (byte === wanted && place < nameLength) continue;
    return (byte | SPACE) === (wanted | SPACE) || byte === BACKSLASH || byte >= NOT_ASCII ? UNUSUAL : ELSEWHERE;
  }
  return place === nameLength || fieldBytes[NAME + place] === DOT ? place : ELSEWHERE;
}

function skipSpace(at: i32): i32 {
  return text[at] === SPACE ? at + 1 : at;
}

/** Fills `VALUES` with the strings of the field at `NAME` in the line [from, end). Returns their count, or -1. */
export function findValues(from: i32, end: i32, nameLength: i32): i32 {
  if (text[from] !== OPEN_BRACE || text[from + 1] !== QUOTE) return UNUSUAL;
  let count = 0;
  let depth = 1;
  let top = 0;
  let at = from + 1;
  while (true) {
    let matched = top >> 1;
    if ((top & 1) === 0) {
      if (text[at] !== QUOTE) return UNUSUAL;
      if (depth === 1 && at > lastClue) return count;
      const keyEnd = inline.always(stringEnd(at + 1, end));
      if (keyEnd === end || text[keyEnd + 1] !== COLON) return UNUSUAL;
      if (matched !== ELSEWHERE) matched = inline.always(matchKey(at + 1, keyEnd, matched, nameLength));
      if (matched === UNUSUAL) return UNUSUAL;
      at = skipSpace(keyEnd + 2);
    }
    const first = text[at];
    if (first === QUOTE) {
      const close = inline.always(stringEnd(at + 1, end));
      if (close === end) return UNUSUAL;
      if (matched === nameLength) {
        if (count === MAX_VALUES) return UNUSUAL;
        store<i32>(VALUES + 8 * count, at + 1);
        store<i32>(VALUES + 8 * count++, close, 4);
      }
      at = close + 1;
    } else if (first === OPEN_BRACE || first === OPEN_BRACKET) {
      if (depth === MAX_USUAL_DEPTH || (first === OPEN_BRACE && matched === nameLength)) return UNUSUAL;
      // A closing bracket is two after its opening one.
      if (text[at + 1] !== first + 2) {
        store<i32>(OPENED + 4 * depth++, top);
        top = 2 * matched + i32(first === OPEN_BRACKET);
        at++;
        continue;
      }
      at += 2;
    } else {
      const start = at;
      while (LITERAL_BYTES[text[at]] === 1) at++;
      if (at === start || (matched === nameLength && (at !== start + 4 || load<i32>(start) !== NULL))) return UNUSUAL;
    }
    for (; text[at] !== COMMA; at++) {
      if (text[at] !== ((top & 1) === 1 ? CLOSE_BRACKET : CLOSE_BRACE)) return UNUSUAL;
      if (--depth === 0) return at > lastClue ? count : UNUSUAL;
      top = load<i32>(OPENED + 4 * depth);
    }
    at = skipSpace(at + 1);
  }
}
