// Most places that clue-passes.ts finds are no clues, and `isClue` would mispredict a branch on each. These tests take no
// branch. They drop only what `isClue`, `isHexClue` or `siftClues` would drop.

import { BACKSLASH, COMMA, CR, DOT, hexPair, isDigit, isLetter, isWord, PERCENT, ZERO } from '../ascii';
import {
  COLUMN_ENDS,
  DEFANGED_MARKS,
  DISGUISE_CLUE,
  EQUALS_CLUE,
  ESCAPE_MARKS,
  HEX_CLUE,
  isHexClue,
  KNOWN_SEPARATOR_CLUE,
  LONGEST_HEX_RUN,
  mayHoldKey,
  QUOTED,
  TABLE_CLUE,
  WORD_CLOSERS,
} from '../clues';
import { ANCHORS_OFFSET } from '../layout';
import { rows, text } from '../memory';
import { DOUBT, END, formOf, IPV4, IPV6, KIND, PLAIN_FORM, ROW_SIZE, START } from '../rows';
import { mayStartGroups } from '../spellings/screen';
import { DIGITS, FOUND, HEX_DIGITS } from './byte-classes';
import { bits, members } from './vectors';

const COLONS = memory.data<u8>([0x3a]);
const LOW_BITS = memory.data<u8>([15]);
/** For `members`: `#%\\`, with which an escape starts. */
const ESCAPE_SET = memory.data<u8>([1, 0, 0, 0x23, 0, 0x25, 0, 0, 0, 0, 0, 0, 0x5c, 0, 0, 0]);

/** At least 56 bits of a class, from that for `at` on. */
function classFrom(bytes: usize, at: i32): u64 {
  return load<u64>(bytes + (at >> 3)) >> u64(at & 7);
}

/** Fills `FOUND` with the wanted addresses, but for one that more of its own separators and a word may follow. */
export function noteFound(from: usize, to: usize, rowsEnd: i32, doubts: i32): void {
  memory.fill(FOUND + (from >> 3), 0, ((to - from) >> 3) + 2);
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
    const start = rows[row + START];
    const end = rows[row + END];
    const isDotted = i32(rows[row + KIND] === IPV4) & i32(formOf(rows, row) === PLAIN_FORM);
    const mayGoOn = i32(isWord(text[end + 1])) & (i32(text[end] === DOT) | (isDotted ^ 1));
    const isFound = i32(rows[row + KIND] <= IPV6) & (doubts >> rows[row + DOUBT]) & (mayGoOn ^ 1);
    const span = ((u64(1) << u64(min(end - start, 56))) - 1) * u64(isFound);
    store<u64>(start >> 3, load<u64>(start >> 3, FOUND) | (span << u64(start & 7)), FOUND);
  }
}

function mayBeDisguise(at: i32): i32 {
  // A scheme's closer stands before the first colon.
  const colon = at + ctz(i8x16.bitmask(i8x16.eq(v128.load(at), v128.load8_splat(COLONS))) | 0x800);
  const closesWord =
    WORD_CLOSERS[text[at + 3]] | WORD_CLOSERS[text[at + 4]] | (WORD_CLOSERS[text[colon - 1]] & i32(colon - at < 11));
  const first = text[at];
  const isEscape = i32(first === PERCENT) | i32(first === BACKSLASH) | ((first >> 7) & i32(isDigit(text[at - 1])));
  return isEscape | DEFANGED_MARKS[text[at + 1]] | (i32(isLetter(text[at + 1])) & closesWord);
}

function mayBeQuoted(at: i32): i32 {
  const byte = hexPair(text, at + 1);
  return i32(text[at + 1] <= CR) | (i32(byte >= 0) & (QUOTED[byte & 255] | ((byte >> 7) & 1)));
}

/** The bits that come after a number of up to three digits, which starts at a bit of `starts`. */
function pastNumber(starts: u32, digits: u32): u32 {
  return (digits + (starts & digits)) & ~digits & ((starts << 1) | (starts << 2) | (starts << 3));
}

/**
 * A token is a short number and three more, all with the same joiner. A part is the start of a run of two or three.
 * So dates and times drop out, unless an escape before them may have lent them digits.
 */
function mayBeKnown(at: i32): i32 {
  const joiner = v128.load8_splat(at);
  const joiners = u32(bits(i8x16.eq(v128.load(at), joiner)));
  const digits = u32(classFrom(DIGITS, at));
  const second = pastNumber(2, digits) & joiners;
  const third = pastNumber(second << 1, digits);
  const fourth = ((third & joiners) << 1) & digits;
  const isToken = i32(pastNumber(fourth, digits) !== 0);
  const isPart = i32(second !== 0) & i32(fourth === 0);
  const before = ~u32(classFrom(DIGITS, at - 8) << 24);
  const start = at - i32(clz(before));
  const isFirst = i32(text[start - 1] !== text[at]) | i32(!isDigit(text[start - 2]));
  const escapes = members(v128.load(at - 16), v128.load(ESCAPE_SET), v128.load8_splat(LOW_BITS));
  const isOdd = i32(bits(escapes) >> 3 !== 0) | i32(text[at] === COMMA);
  const isInDots = i32(text[at] === DOT) & (i32(start === at) | i32(isLetter(text[at + 3])));
  return (i32(at - start < 4) & (isToken | (isPart & isFirst))) | isOdd | isInDots | mayStartGroups(at);
}

function hexRunLength(start: i32): i32 {
  return min(i32(ctz(~classFrom(HEX_DIGITS, start))), LONGEST_HEX_RUN);
}

function mayBeHexClue(clue: i32, start: i32): i32 {
  const length = inline.always(hexRunLength(start));
  const mayBeAddress = i32(length === 8) | i32(length === 32) | ESCAPE_MARKS[text[start - 1]];
  if (clue === TABLE_CLUE)
    return (mayBeAddress & COLUMN_ENDS[text[start + length]]) | (i32(length >= 16) & i32(text[start] === ZERO));
  return mayBeAddress | i32(length === 12) | (i32(length <= 10) & inline.always(mayHoldKey(start)));
}

function mayBeClue(clue: i32, at: i32): i32 {
  if (clue === DISGUISE_CLUE) return inline.always(mayBeDisguise(at));
  if (clue === EQUALS_CLUE) return inline.always(mayBeQuoted(at));
  return clue === KNOWN_SEPARATOR_CLUE ? inline.always(mayBeKnown(at)) : inline.always(mayBeHexClue(clue, at));
}

/** Inlined with a constant `clue`, it becomes a loop of that clue's own. */
function keepLikely(clue: i32, end: usize): usize {
  let kept: usize = ANCHORS_OFFSET;
  for (let place = kept; place < end; place += 4) {
    const at = load<i32>(place);
    store<i32>(kept, at);
    kept += inline.always(mayBeClue(clue, at)) << 2;
  }
  return kept;
}

function keepHexClues(clue: i32, end: usize): usize {
  let kept: usize = ANCHORS_OFFSET;
  for (let place = kept; place < end; place += 4) {
    const start = load<i32>(place);
    store<i32>(kept, start);
    if (isHexClue(clue, start, start + hexRunLength(start))) kept += 4;
  }
  return kept;
}

/** Takes the places in `anchors`, up to the address `end`, and returns where those that it keeps end. */
export function dropUnlikely(clue: i32, end: usize): usize {
  if (clue === DISGUISE_CLUE) return inline.always(keepLikely(DISGUISE_CLUE, end));
  if (clue === EQUALS_CLUE) return inline.always(keepLikely(EQUALS_CLUE, end));
  if (clue === KNOWN_SEPARATOR_CLUE) return inline.always(keepLikely(KNOWN_SEPARATOR_CLUE, end));
  if (clue === TABLE_CLUE) return keepHexClues(clue, inline.always(keepLikely(TABLE_CLUE, end)));
  return clue >= HEX_CLUE ? keepHexClues(clue, inline.always(keepLikely(HEX_CLUE, end))) : end;
}
