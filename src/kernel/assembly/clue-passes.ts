// The passes that find clues. src/core/scan/backend/scalar.ts has them in plain loops.
//
// A place costs `keepClues` as much as some 50 bytes cost a pass, and a log is full of dots, colons and hyphens. So each
// clue that redaction needs has a pass of its own, which drops what cannot be that clue. It may keep more, but never less.

import {
  BYTE_SETS,
  CHARACTER_CLUE,
  DISGUISE_CLUE,
  EQUALS_CLUE,
  FORM_CLUE,
  isHexClue,
  KNOWN_SEPARATOR_CLUE,
  SEPARATOR_CLUE,
  SET_SIZE,
  TOKEN_CLUE,
} from '../clues';
import { HITS_OFFSET } from '../layout';
import { siftClues } from '../spellings/sift-clues';
import { bits, equal, members } from './vectors';

/** V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register. First, a bit for each high half of ASCII. */
const HIGH_BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0]);
const LOW_BITS = memory.data<u8>([15]);
const LOWER_CASE_BIT = memory.data<u8>([0x20]);
/** `.`, a space, `{`, `=`, `G` and `<`. */
const MARKS = memory.data<u8>([0x2e, 0x20, 0x7b, 0x3d, 0x47, 0x3c]);
/** For `within`: what moves the last digit to 127, the byte below the first one then, and the same for `a` to `f`. */
const RANGES = memory.data<u8>([127 - 0x39, 127 - 10, 127 - 0x66, 127 - 6]);
/** For `members`. The first has `%({|`, which is what `%([{\` are with the bit of lower case. */
const DISGUISE_STARTS = memory.data<u8>([1, 0, 0, 0, 0, 0x25, 0, 0, 0x28, 0, 0, 0x7b, 0x7c, 0, 0, 0]);
/** `,-` */
const FORM_JOINERS = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x2c, 0x2d, 0, 0]);
/** `x,-._` */
const NUMBER_JOINERS = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0x78, 0, 0, 0, 0x2c, 0x2d, 0x2e, 0x5f]);
/** `:-_` */
const GROUP_JOINERS = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x3a, 0, 0, 0x2d, 0, 0x5f]);

/** A pass that looks around has 64 bits of each mask: 4 behind the block, 48 for it, and 12 ahead. */
const BEHIND: usize = 4;
const BLOCK: usize = 48;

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

/** Notes a block and its places, without a branch. A block with no place is overwritten by the next. */
function storeHit(hit: usize, block: usize, found: u64): usize {
  const places = found << 16;
  store<u64>(hit, places | u64(block));
  return hit + (usize(places !== 0) << 3);
}

/** Turns the hits into places. */
function placesOfHits(hitsEnd: usize, from: usize, to: usize, anchors: usize): usize {
  let anchor = anchors;
  for (let hit: usize = HITS_OFFSET; hit < hitsEnd; hit += 8) {
    const at = from + usize(load<u16>(hit)) * BLOCK;
    anchor = inline.always(storePlaces(anchor, at, (load<u64>(hit) >> 16) & inRange(at, to, BLOCK)));
  }
  return anchor;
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

function within(bytes: v128, shift: v128, below: v128): v128 {
  return i8x16.gt_s(i8x16.add(bytes, shift), below);
}

/** A bracket, a backslash, a percent sign, or a byte past ASCII: `bits` takes the top bit of each byte. */
function disguiseBits(at: usize, starts: v128, lowBits: v128, lowerCaseBit: v128, angle: v128): u64 {
  const bytes = v128.load(at);
  const marks = v128.or(members(v128.or(bytes, lowerCaseBit), starts, lowBits), i8x16.eq(bytes, angle));
  // Of a run of bytes past ASCII, only the first can follow a digit.
  return bits(v128.or(marks, v128.andnot(bytes, v128.load(at - 1))));
}

function noteDisguises(from: usize, to: usize, anchors: usize): usize {
  const starts = v128.load(DISGUISE_STARTS);
  const lowBits = v128.load8_splat(LOW_BITS);
  const lowerCaseBit = v128.load8_splat(LOWER_CASE_BIT);
  const angle = v128.load8_splat(MARKS, 5);
  let anchor = anchors;
  for (let at = from; at < to; at += 64) {
    let found = inline.always(disguiseBits(at, starts, lowBits, lowerCaseBit, angle));
    found |= inline.always(disguiseBits(at + 16, starts, lowBits, lowerCaseBit, angle)) << 16;
    found |= inline.always(disguiseBits(at + 32, starts, lowBits, lowerCaseBit, angle)) << 32;
    found |= inline.always(disguiseBits(at + 48, starts, lowBits, lowerCaseBit, angle)) << 48;
    anchor = inline.always(storePlaces(anchor, at, found & inRange(at, to, 64)));
  }
  return anchor;
}

/** An equals sign before a byte below `G`, as digits and line ends are. */
function equalsBits(at: usize, equals: v128, limit: v128): u64 {
  return bits(v128.and(i8x16.eq(v128.load(at), equals), i8x16.lt_s(v128.load(at, 1), limit)));
}

function noteEquals(from: usize, to: usize, anchors: usize): usize {
  const equals = v128.load8_splat(MARKS, 3);
  const limit = v128.load8_splat(MARKS, 4);
  let anchor = anchors;
  for (let at = from; at < to; at += 64) {
    let found =
      inline.always(equalsBits(at, equals, limit)) | (inline.always(equalsBits(at + 16, equals, limit)) << 16);
    found |=
      (inline.always(equalsBits(at + 32, equals, limit)) << 32) |
      (inline.always(equalsBits(at + 48, equals, limit)) << 48);
    if (found !== 0) anchor = inline.always(storePlaces(anchor, at, found & inRange(at, to, 64)));
  }
  return anchor;
}

/** Moves a mask on by a block, given the 48 bytes that come into sight. */
function movedOn(mask: u64, first: v128, second: v128, third: v128): u64 {
  return (mask >> 48) | (bits(first) << 16) | (bits(second) << 32) | (bits(third) << 48);
}

/** The bits of `marks` that have a bit of `next` 2 to 5 places on. */
function chain(marks: u64, next: u64): u64 {
  const pairs = next | (next >> 1);
  return marks & ((pairs >> 2) | (pairs >> 4));
}

/**
 * Keeps a brace before a digit; a hyphen or a comma that leads to two more or to a double one; and a dot that has a digit on just
 * one side, stands between spaces, or lies among single digits as in `3.6.1.2.1.`. Dates and plain addresses drop out.
 *
 *   text      2026-03-01 ip-10-0-0-7 10.0.0.7 10. 0
 *   joiners   ....1..1.....1..1.1.1................
 *   chains    .............1..1....................
 *   dots      .........................1.1.1....1..
 *   lopsided  ..................................1..
 */
function noteForms(from: usize, to: usize, anchors: usize): usize {
  const dot = v128.load8_splat(MARKS, 0);
  const space = v128.load8_splat(MARKS, 1);
  const brace = v128.load8_splat(MARKS, 2);
  const shift = v128.load8_splat(RANGES, 0);
  const below = v128.load8_splat(RANGES, 1);
  const joinerSet = v128.load(FORM_JOINERS);
  const lowBits = v128.load8_splat(LOW_BITS);
  const head = v128.load(from - BEHIND);
  let digits = bits(within(head, shift, below)) << 48;
  let dots = bits(i8x16.eq(head, dot)) << 48;
  let joiners = bits(members(head, joinerSet, lowBits)) << 48;
  let others = bits(inline.always(bracesAndLoneDots(from - BEHIND, dot, space, brace))) << 48;
  let hit: usize = HITS_OFFSET;
  for (let at = from, block: usize = 0; at < to; at += BLOCK, block++) {
    const ahead = at - BEHIND + 16;
    const a = v128.load(ahead);
    const b = v128.load(ahead, 16);
    const c = v128.load(ahead, 32);
    digits = movedOn(digits, within(a, shift, below), within(b, shift, below), within(c, shift, below));
    dots = movedOn(dots, i8x16.eq(a, dot), i8x16.eq(b, dot), i8x16.eq(c, dot));
    joiners = movedOn(
      joiners,
      members(a, joinerSet, lowBits),
      members(b, joinerSet, lowBits),
      members(c, joinerSet, lowBits),
    );
    others = movedOn(
      others,
      inline.always(bracesAndLoneDots(ahead, dot, space, brace)),
      inline.always(bracesAndLoneDots(ahead + 16, dot, space, brace)),
      inline.always(bracesAndLoneDots(ahead + 32, dot, space, brace)),
    );
    const doubles = joiners & (joiners >> 1);
    const chains = (doubles | chain(joiners, doubles | chain(joiners, joiners))) & ~(joiners << 1);
    const lopsided = dots & ((digits << 1) ^ (digits >> 1));
    const arcs = dots & (dots << 2) & (dots >> 2) & (dots >> 4);
    const found = (chains | lopsided | arcs | (others & (dots | (digits >> 1)))) >> BEHIND;
    hit = inline.always(storeHit(hit, block, found));
  }
  return placesOfHits(hit, from, to, anchors);
}

function bracesAndLoneDots(at: usize, dot: v128, space: v128, brace: v128): v128 {
  const bytes = v128.load(at);
  return v128.or(i8x16.eq(bytes, brace), v128.and(i8x16.eq(bytes, dot), i8x16.eq(v128.load(at - 1), space)));
}

function hexDigits(
  bytes: v128,
  digitShift: v128,
  digitBelow: v128,
  letterShift: v128,
  letterBelow: v128,
  lowerCaseBit: v128,
): v128 {
  return v128.or(within(bytes, digitShift, digitBelow), within(v128.or(bytes, lowerCaseBit), letterShift, letterBelow));
}

/**
 * Keeps a joiner of numbers that follows a hex digit and leads to one more; a dot that starts hex digits and leads to a dot;
 * and a joiner of groups after four hex digits.
 *
 *   text      12:30:45.123 v1.2.3 10_0_0_7 2001:db8:
 *   numbers   ........1......1.1....1.1.1...........
 *   chains    ...............1......1.1.............
 *   groups    .................................1....
 */
function noteSeparators(from: usize, to: usize, anchors: usize): usize {
  const dot = v128.load8_splat(MARKS, 0);
  const digitShift = v128.load8_splat(RANGES, 0);
  const digitBelow = v128.load8_splat(RANGES, 1);
  const letterShift = v128.load8_splat(RANGES, 2);
  const letterBelow = v128.load8_splat(RANGES, 3);
  const lowerCaseBit = v128.load8_splat(LOWER_CASE_BIT);
  const numberSet = v128.load(NUMBER_JOINERS);
  const groupSet = v128.load(GROUP_JOINERS);
  const lowBits = v128.load8_splat(LOW_BITS);
  const head = v128.load(from - BEHIND);
  let hex = bits(hexDigits(head, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit)) << 48;
  let numbers = bits(members(head, numberSet, lowBits)) << 48;
  let groups = bits(members(head, groupSet, lowBits)) << 48;
  let dots = bits(i8x16.eq(head, dot)) << 48;
  let hit: usize = HITS_OFFSET;
  for (let at = from, block: usize = 0; at < to; at += BLOCK, block++) {
    const ahead = at - BEHIND + 16;
    const a = v128.load(ahead);
    const b = v128.load(ahead, 16);
    const c = v128.load(ahead, 32);
    hex = movedOn(
      hex,
      hexDigits(a, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit),
      hexDigits(b, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit),
      hexDigits(c, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit),
    );
    numbers = movedOn(
      numbers,
      members(a, numberSet, lowBits),
      members(b, numberSet, lowBits),
      members(c, numberSet, lowBits),
    );
    groups = movedOn(
      groups,
      members(a, groupSet, lowBits),
      members(b, groupSet, lowBits),
      members(c, groupSet, lowBits),
    );
    dots = movedOn(dots, i8x16.eq(a, dot), i8x16.eq(b, dot), i8x16.eq(c, dot));
    const links = numbers & (hex << 1);
    const pairs = hex & (hex << 1);
    const chains = chain(links, links) | chain(dots & ~(hex << 1) & (hex >> 1), dots);
    const found = (chains | (groups & (pairs << 1) & (pairs << 3))) >> BEHIND;
    hit = inline.always(storeHit(hit, block, found));
  }
  return placesOfHits(hit, from, to, anchors);
}

/** The bits of `links` that have one of `next` after a number of up to three digits, which may follow a space. */
function beforeNumber(links: u64, digits: u64, next: u64): u64 {
  const numbers = digits & ((next | (digits & ((next | (digits & (next >> 1))) >> 1))) >> 1);
  return links & ((numbers >> 1) | (numbers >> 2));
}

/**
 * Keeps a joiner after a digit, if short numbers lead from it to two more.
 *
 *   text      2026-03-01 10_0_0_7 v1.2.3
 *   links     ....1..1.....1.1.1....1.1.
 *   found     .............1............
 */
function noteJoinedNumbers(from: usize, to: usize, anchors: usize): usize {
  const shift = v128.load8_splat(RANGES, 0);
  const below = v128.load8_splat(RANGES, 1);
  const joinerSet = v128.load(NUMBER_JOINERS);
  const lowBits = v128.load8_splat(LOW_BITS);
  const head = v128.load(from - BEHIND);
  let digits = bits(within(head, shift, below)) << 48;
  let joiners = bits(members(head, joinerSet, lowBits)) << 48;
  let hit: usize = HITS_OFFSET;
  for (let at = from, block: usize = 0; at < to; at += BLOCK, block++) {
    const ahead = at - BEHIND + 16;
    const a = v128.load(ahead);
    const b = v128.load(ahead, 16);
    const c = v128.load(ahead, 32);
    digits = movedOn(digits, within(a, shift, below), within(b, shift, below), within(c, shift, below));
    joiners = movedOn(
      joiners,
      members(a, joinerSet, lowBits),
      members(b, joinerSet, lowBits),
      members(c, joinerSet, lowBits),
    );
    const links = joiners & (digits << 1);
    const found = inline.always(beforeNumber(links, digits, inline.always(beforeNumber(links, digits, links))));
    hit = inline.always(storeHit(hit, block, found >> BEHIND));
  }
  return placesOfHits(hit, from, to, anchors);
}

function noteCandidates(from: usize, to: usize, clue: i32, anchors: usize): usize {
  if (clue === DISGUISE_CLUE) return noteDisguises(from, to, anchors);
  if (clue === EQUALS_CLUE) return noteEquals(from, to, anchors);
  if (clue === FORM_CLUE) return noteForms(from, to, anchors);
  if (clue === TOKEN_CLUE) return noteJoinedNumbers(from, to, anchors);
  if (clue === SEPARATOR_CLUE || clue === KNOWN_SEPARATOR_CLUE) return noteSeparators(from, to, anchors);
  return notePairs(from, to, clue, anchors);
}

/** As `findAnchors`, for one kind of clue. */
export function findClues(from: usize, to: usize, clue: i32, rowsEnd: i32, doubts: i32, anchors: usize): i32 {
  const count = i32((noteCandidates(from, to, clue, anchors) - anchors) >> 2);
  return siftClues(clue, count, rowsEnd, doubts);
}

/**
 * As `findClues`, for the starts of runs of 8 or more hex digits.
 *
 *   text        id 0a1b2c3d4e x
 *   hex         .1.1111111111..
 *   eights      ...111.........
 *   starts      ...1...........
 */
export function findHexRuns(from: usize, to: usize, clue: i32, rowsEnd: i32, doubts: i32, anchors: usize): i32 {
  const digitShift = v128.load8_splat(RANGES, 0);
  const digitBelow = v128.load8_splat(RANGES, 1);
  const letterShift = v128.load8_splat(RANGES, 2);
  const letterBelow = v128.load8_splat(RANGES, 3);
  const lowerCaseBit = v128.load8_splat(LOWER_CASE_BIT);
  const head = v128.load(from - BEHIND);
  let hex = bits(hexDigits(head, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit)) << 48;
  let hit: usize = HITS_OFFSET;
  for (let at = from, block: usize = 0; at < to; at += BLOCK, block++) {
    const ahead = at - BEHIND + 16;
    const a = v128.load(ahead);
    const b = v128.load(ahead, 16);
    const c = v128.load(ahead, 32);
    hex = movedOn(
      hex,
      hexDigits(a, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit),
      hexDigits(b, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit),
      hexDigits(c, digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit),
    );
    let eights = hex & (hex >> 1);
    eights &= eights >> 2;
    eights &= eights >> 4;
    const starts = (eights & ~(hex << 1)) >> BEHIND;
    hit = inline.always(storeHit(hit, block, starts));
  }
  const anchor = placesOfHits(hit, from, to, anchors);
  let kept = anchors;
  for (let place = anchors; place < anchor; place += 4) {
    const start = load<u32>(place);
    // Two vectors after the first 8 digits reach `LONGEST_HEX_RUN`.
    const near = hexDigits(v128.load(start, 8), digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit);
    const far = hexDigits(v128.load(start, 24), digitShift, digitBelow, letterShift, letterBelow, lowerCaseBit);
    store<u32>(kept, start);
    if (inline.always(isHexClue(clue, start, start + 8 + i32(ctz(~(bits(near) | (bits(far) << 16))))))) kept += 4;
  }
  return siftClues(clue, i32((kept - anchors) >> 2), rowsEnd, doubts);
}
