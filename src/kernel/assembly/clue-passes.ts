// Finds the places that may be clues. src/core/scan/backend/scalar-opt-in.ts has that in plain loops.
//
// A log is full of dots, colons and hyphens. So each clue that redaction needs is first sought in the bits of
// byte-classes.ts, two blocks at a time as anchors are, and then in clue-filters.ts. Both may keep more, but never less.

import {
  BYTE_SETS,
  CHARACTER_CLUE,
  DISGUISE_CLUE,
  EQUALS_CLUE,
  FORM_CLUE,
  HEX_CLUE,
  NAME_CLUE,
  REVERSE_CLUE,
  SEPARATOR_CLUE,
  SET_SIZE,
  TOKEN_CLUE,
} from '../clues';
import { ANCHORS_OFFSET, HITS_OFFSET } from '../layout';
import { siftClues } from '../spellings/sift-clues';
import { BLOCK, BLOCK_BITS, chainsOfFour, storeHits, twoBlocksAt } from './anchors';
import {
  BRACES,
  DASHES,
  DIGITS,
  DOTS,
  ESCAPES,
  FOUND,
  GROUP_JOINERS,
  HEX_DIGITS,
  NUMBER_JOINERS,
  noteClasses,
  OF_DISGUISES,
  OF_JOINERS,
  OF_NUMBERS,
  OPENERS,
} from './byte-classes';
import { dropUnlikely, noteFound } from './clue-filters';
import { bits, equal } from './vectors';

/** A bit for each high half of ASCII. */
const HIGH_BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0]);
const LOW_BITS = memory.data<u8>([15]);

/** The bits for the first `size` bytes from `at` on, but none from `to` on. */
function inRange(at: usize, to: usize, size: usize): u64 {
  return u64(-1) >> u64(64 - min<usize>(to - at, size));
}

/** Stores the places of the lowest four bits whether they are there or not, so that a usual block takes no branch. */
function storePlaces(anchor: usize, at: usize, found: u64): usize {
  const end = anchor + (usize(popcnt(found)) << 2);
  do {
    store<u32>(anchor, u32(at + usize(ctz(found))));
    found &= found - 1;
    store<u32>(anchor, u32(at + usize(ctz(found))), 4);
    found &= found - 1;
    store<u32>(anchor, u32(at + usize(ctz(found))), 8);
    found &= found - 1;
    store<u32>(anchor, u32(at + usize(ctz(found))), 12);
    found &= found - 1;
    anchor += 16;
  } while (found !== 0);
  return end;
}

/** The bytes that are not in a set of ../clues.ts. A byte's low four bits choose a byte of it, and the high four a bit. */
function outsiders(bytes: v128, set: v128, lowBits: v128, highBits: v128): v128 {
  const row = i8x16.swizzle(set, v128.and(bytes, lowBits));
  return v128.andnot(i8x16.swizzle(highBits, v128.and(i16x8.shr_u(bytes, 4), lowBits)), row);
}

function pairsAt(at: usize, firstSet: v128, secondSet: v128, lowBits: v128, highBits: v128, barred: v128): u64 {
  const first = inline.always(outsiders(v128.load(at), firstSet, lowBits, highBits));
  const second = inline.always(outsiders(v128.load(at, 1), secondSet, lowBits, highBits));
  return bits(equal(v128.or(v128.or(first, second), v128.and(v128.load(at), barred)), 0));
}

/** The places of a clue's pairs. This serves any clue. */
function notePairs(from: usize, to: usize, clue: i32, anchors: usize): usize {
  const sets = changetype<usize>(BYTE_SETS) + 2 * SET_SIZE * clue;
  const firstSet = v128.load(sets);
  const secondSet = v128.load(sets + SET_SIZE);
  const barred = i8x16.splat(clue === CHARACTER_CLUE ? 0 : -128);
  const highBits = v128.load(HIGH_BITS);
  const lowBits = v128.load8_splat(LOW_BITS);
  let anchor = anchors;
  for (let at = from; at < to; at += 64) {
    let found = inline.always(pairsAt(at, firstSet, secondSet, lowBits, highBits, barred));
    found |= inline.always(pairsAt(at + 16, firstSet, secondSet, lowBits, highBits, barred)) << 16;
    found |= inline.always(pairsAt(at + 32, firstSet, secondSet, lowBits, highBits, barred)) << 32;
    found |= inline.always(pairsAt(at + 48, firstSet, secondSet, lowBits, highBits, barred)) << 48;
    anchor = inline.always(storePlaces(anchor, at, found & inRange(at, to, 64)));
  }
  return anchor;
}

/** The bits that have one of `marks` so many places on. */
function ahead(marks: v128, distance: i32): v128 {
  return i64x2.shr_u(marks, distance);
}

/** The bits that come right after one of a class. Those of the 8 bytes before the block count too. */
function after(place: usize): v128 {
  return ahead(twoBlocksAt(place - 1), 7);
}

function afterFour(place: usize): v128 {
  const marks = twoBlocksAt(place - 1);
  const pairs = v128.and(marks, ahead(marks, 1));
  return ahead(v128.and(pairs, ahead(pairs, 2)), 4);
}

/** The bits that have one of `next` 2 to 5 places on. */
function nearBefore(next: v128): v128 {
  const pairs = v128.or(next, ahead(next, 1));
  return v128.or(ahead(pairs, 2), ahead(pairs, 4));
}

/** The bits of `links` that have one of `next` after a number of up to three digits, which may follow a space. */
function beforeNumber(links: v128, digits: v128, next: v128): v128 {
  const one = v128.and(digits, ahead(next, 1));
  const upToTwo = v128.and(digits, ahead(v128.or(next, one), 1));
  const upToThree = v128.and(digits, ahead(v128.or(next, upToTwo), 1));
  return v128.and(links, v128.or(ahead(upToThree, 1), ahead(upToThree, 2)));
}

/**
 * A joiner after a digit, if short numbers lead from it to two more.
 *
 *   text      2026-03-01 10_0_0_7 v1.2.3
 *   joiners   ....1..1.....1.1.1....1.1.
 *   found     .............1............
 */
function joinedNumbersAt(place: usize, joiners: v128): v128 {
  const digits = twoBlocksAt(DIGITS + place);
  const second = inline.always(beforeNumber(joiners, digits, joiners));
  return inline.always(beforeNumber(v128.and(joiners, after(DIGITS + place)), digits, second));
}

/**
 * A dash among four numbers or hex groups, but not after a year; a brace before a number and a dash; and a dot that has a
 * digit on just one side, stands apart before one, or lies among single digits as in `3.6.1.2.1.`.
 *
 *   text      2026-03-01-12 ip-10-0-0-7 10.0.0.7 10. 0
 *   numbers   ...................1....................
 *   lopsided  .....................................1..
 */
function formsAt(place: usize): v128 {
  const digits = twoBlocksAt(DIGITS + place);
  const dashes = twoBlocksAt(DASHES + place);
  const dots = twoBlocksAt(DOTS + place);
  const numbers = v128.andnot(inline.always(joinedNumbersAt(place, dashes)), inline.always(afterFour(DIGITS + place)));
  const chains = inline.always(chainsOfFour(dashes, v128.and(dashes, ahead(dashes, 1))));
  const groups = v128.and(chains, inline.always(afterFour(HEX_DIGITS + place)));
  const beforeDigit = ahead(digits, 1);
  const beforeDash = v128.or(nearBefore(dashes), ahead(dashes, 6));
  const afterDigit = after(DIGITS + place);
  const braces = v128.and(v128.and(twoBlocksAt(BRACES + place), beforeDigit), beforeDash);
  const apart = v128.andnot(v128.or(ahead(digits, 2), ahead(digits, 3)), afterDigit);
  const arcs = v128.and(ahead(twoBlocksAt(DOTS + place - 1), 6), v128.and(ahead(dots, 2), ahead(dots, 4)));
  const oddDots = v128.and(dots, v128.or(v128.xor(afterDigit, beforeDigit), v128.or(apart, arcs)));
  return v128.or(v128.or(numbers, groups), v128.or(braces, oddDots));
}

/**
 * A joiner between numbers that leads to one more; a dot that starts hex digits and leads to a dot, or has one two places
 * on; and a joiner of groups after four hex digits.
 *
 *   text      12:30:45.123 v1.2.3 10_0_0_7 2001:db8:
 *   chains    ...............1......1.1.............
 *   groups    .................................1....
 */
function separatorsAt(place: usize): v128 {
  const digits = twoBlocksAt(DIGITS + place);
  const joiners = twoBlocksAt(NUMBER_JOINERS + place);
  const dots = twoBlocksAt(DOTS + place);
  const chains = inline.always(beforeNumber(v128.and(joiners, after(DIGITS + place)), digits, joiners));
  const parts = v128.and(v128.andnot(ahead(digits, 1), after(HEX_DIGITS + place)), nearBefore(dots));
  const groups = v128.and(twoBlocksAt(GROUP_JOINERS + place), inline.always(afterFour(HEX_DIGITS + place)));
  return v128.or(v128.or(chains, groups), v128.and(dots, v128.or(parts, ahead(dots, 2))));
}

/**
 * The start of a run of 8 or more hex digits.
 *
 *   text        id 0a1b2c3d4e x
 *   hex         .1.1111111111..
 *   eights      ...111.........
 *   starts      ...1...........
 */
function hexRunsAt(place: usize): v128 {
  const hex = twoBlocksAt(HEX_DIGITS + place);
  const twos = v128.and(hex, ahead(hex, 1));
  const fours = v128.and(twos, ahead(twos, 2));
  return v128.andnot(v128.and(fours, ahead(fours, 4)), after(HEX_DIGITS + place));
}

function candidatesAt(place: usize, clue: i32): v128 {
  if (clue === DISGUISE_CLUE) return twoBlocksAt(OPENERS + place);
  if (clue === EQUALS_CLUE) return twoBlocksAt(ESCAPES + place);
  if (clue === FORM_CLUE) return inline.always(formsAt(place));
  if (clue === HEX_CLUE) return inline.always(hexRunsAt(place));
  const joined =
    clue === TOKEN_CLUE
      ? inline.always(joinedNumbersAt(place, twoBlocksAt(NUMBER_JOINERS + place)))
      : inline.always(separatorsAt(place));
  return v128.andnot(joined, twoBlocksAt(FOUND + place));
}

/** As `findHits`. Inlined with a constant `clue`, it becomes a loop of that clue's own. */
function findHitsOf(first: usize, to: usize, clue: i32): usize {
  let hit: usize = HITS_OFFSET;
  let blockNumber: u64 = 0;
  for (let place = first >> 3; place << 3 < to; place += BLOCK / 4) {
    hit = inline.always(storeHits(hit, inline.always(candidatesAt(place, clue)), blockNumber));
    blockNumber += 2 * (BLOCK_BITS + 1);
  }
  return hit;
}

function findClueHits(first: usize, to: usize, clue: i32): usize {
  if (clue === DISGUISE_CLUE) return inline.always(findHitsOf(first, to, DISGUISE_CLUE));
  if (clue === EQUALS_CLUE) return inline.always(findHitsOf(first, to, EQUALS_CLUE));
  if (clue === FORM_CLUE) return inline.always(findHitsOf(first, to, FORM_CLUE));
  if (clue === TOKEN_CLUE) return inline.always(findHitsOf(first, to, TOKEN_CLUE));
  if (clue >= HEX_CLUE) return inline.always(findHitsOf(first, to, HEX_CLUE));
  return inline.always(findHitsOf(first, to, SEPARATOR_CLUE));
}

/** Turns the hits into places, and returns where they end. */
function placesOfHits(hitsEnd: usize, first: usize, from: usize, to: usize): usize {
  let anchor: usize = ANCHORS_OFFSET;
  if (load<u16>(HITS_OFFSET, 6) === 0) store<u8>(HITS_OFFSET, load<u8>(HITS_OFFSET) & (0xff << u8(from - first)));
  for (let hit: usize = HITS_OFFSET; hit < hitsEnd; hit += 8) {
    const block = first + usize(load<u16>(hit, 6)) * BLOCK;
    if (block < to) anchor = inline.always(storePlaces(anchor, block, load<u64>(hit) & inRange(block, to, BLOCK)));
  }
  return anchor;
}

/** Fills `anchors` with the clues of one kind in [from, to), and returns their count. For the rest, see `siftClues`. */
export function findClues(from: usize, to: usize, clue: i32, rowsEnd: i32, doubts: i32): i32 {
  let end: usize;
  if (clue === CHARACTER_CLUE || clue === NAME_CLUE || clue === REVERSE_CLUE)
    end = notePairs(from, to, clue, ANCHORS_OFFSET);
  else {
    noteClasses(from, to, clue === DISGUISE_CLUE || clue === EQUALS_CLUE ? OF_DISGUISES : OF_NUMBERS);
    if (clue >= SEPARATOR_CLUE && clue < HEX_CLUE) {
      noteClasses(from, to, OF_JOINERS);
      noteFound(from, to, rowsEnd, doubts);
    }
    const first = from & ~7;
    end = dropUnlikely(clue, placesOfHits(findClueHits(first, to, clue), first, from, to));
  }
  return siftClues(clue, i32((end - ANCHORS_OFFSET) >> 2), rowsEnd, doubts);
}
