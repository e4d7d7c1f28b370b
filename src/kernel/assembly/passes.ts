// Stage 1 in AssemblyScript: finds the anchors, the few positions that can lie in an address.
// src/core/scan/backend/scalar.ts is the same in plain loops; read it first. In short:
//
//   for each position:
//     "." between digits, with two more dots each 2 to 4 bytes on               is an anchor (IPv4)
//     ":" whose chain of colons, each 2 to 5 bytes on, has six or reaches "::"  is an anchor (IPv6)
//     "[" before "v"                                                            is an anchor (IPvFuture)
//
// Here a 64-bit mask holds one bit for each of 64 bytes, first byte lowest:
//
//   text             at 12:30:45 from 10.0.0.1 ok
//   dots             ...................1.1.1....
//   chain(dots)      ...................1.1......   dots with a dot 2 to 4 bytes on
//   chain of that    ...................1........   the anchor
//
// The last 16 bytes of a mask are only looked ahead into, so a block is 48 bytes and nothing carries between masks.

import { BYTE_SETS, keepClues, SET_SIZE } from '../clues';
import { PADDING } from '../layout';

export { findRows } from '../find-rows';
export { printAddresses } from '../print-addresses';
export { foldRepeats } from '../repeats';
export { findVersion1Rows } from '../version-1/find-rows';

const BLOCK: usize = 48;
const BLOCK_BITS: u64 = 0xffff_ffff_ffff;
const DOT: u8 = 0x2e;
const COLON: u8 = 0x3a;
const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SECTION_SIGN: i16 = 0xa7;
/** A bit for each high half of ASCII; the low four bits; and the low seven. */
// biome-ignore format: a table
const CLUE_CONSTANTS = memory.data<u8>([
  1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0,
  15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
  127, 127, 127, 127, 127, 127, 127, 127, 127, 127, 127, 127, 127, 127, 127, 127,
]);
const FUTURE_BYTES = memory.data<u8>([0x5b, 0x20, 0x76]);

let isFreeOfZeros = true;

function equal(bytes: v128, byte: u8): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte));
}

function bits(lanes: v128): u64 {
  return u64(u32(i8x16.bitmask(lanes)));
}

/** The bits of `members` that have a bit of `next` 2 to 4 places on. */
function dotChain(members: u64, next: u64): u64 {
  return members & (((next | (next >> 1)) >> 2) | (next >> 4));
}

/** The same for 2 to 5 places. */
function colonChain(members: u64, next: u64): u64 {
  const pairs = next | (next >> 1);
  return members & ((pairs >> 2) | (pairs >> 4));
}

/** The colons that start a chain of `length`, or a shorter one that ends in "::". */
function colonRuns(colons: u64, length: i32): u64 {
  const doubles = colons & (colons >> 1);
  let runs = doubles | colonChain(colons, colons);
  runs = doubles | colonChain(colons, runs);
  runs = doubles | colonChain(colons, runs);
  if (length === 4) return runs;
  runs = doubles | colonChain(colons, runs);
  return doubles | colonChain(colons, runs);
}

/** Moves a mask on by a block: its look-ahead becomes its first 16 bits. */
function nextMask(mask: u64, second: v128, third: v128, fourth: v128, byte: u8): u64 {
  const low = (mask >> 48) | (bits(equal(second, byte)) << 16);
  return low | (bits(equal(third, byte)) << 32) | (bits(equal(fourth, byte)) << 48);
}

function isDigit(at: usize): u32 {
  return u32(u32(load<u8>(at)) - 0x30 <= 9);
}

/**
 * Writes one u64 for each block that may hold an anchor: the block's number, then 48 bits of positions.
 * Hits are too irregular to predict, so it always stores and moves on only after a hit.
 */
function findHits(from: usize, to: usize, hits: usize): usize {
  // V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register.
  const bracket = v128.load8_splat(FUTURE_BYTES, 0);
  const lowerCaseBit = v128.load8_splat(FUTURE_BYTES, 1);
  const lowerV = v128.load8_splat(FUTURE_BYTES, 2);
  let hit = hits;
  let first = v128.load(from);
  let dots = bits(equal(first, DOT)) << 48;
  let colons = bits(equal(first, COLON)) << 48;
  let blockNumber: u64 = 0;
  let least = first;
  for (let at = from; at < to; at += BLOCK) {
    const second = v128.load(at, 16);
    const third = v128.load(at, 32);
    const fourth = v128.load(at, 48);
    dots = inline.always(nextMask(dots, second, third, fourth, DOT));
    colons = inline.always(nextMask(colons, second, third, fourth, COLON));
    // Four colons are more than a time of day has, and as many as the look-ahead can see.
    let found = inline.always(dotChain(dots, dotChain(dots, dots))) | inline.always(colonRuns(colons, 4));

    const futures0 = v128.and(i8x16.eq(first, bracket), i8x16.eq(v128.or(v128.load(at, 1), lowerCaseBit), lowerV));
    const futures1 = v128.and(i8x16.eq(second, bracket), i8x16.eq(v128.or(v128.load(at, 17), lowerCaseBit), lowerV));
    const futures2 = v128.and(i8x16.eq(third, bracket), i8x16.eq(v128.or(v128.load(at, 33), lowerCaseBit), lowerV));
    if (v128.any_true(v128.or(v128.or(futures0, futures1), futures2))) {
      found |= bits(futures0) | (bits(futures1) << 16) | (bits(futures2) << 32);
    }

    least = i8x16.min_u(least, i8x16.min_u(i8x16.min_u(second, third), fourth));
    found &= BLOCK_BITS;
    store<u64>(hit, found | blockNumber);
    hit += usize(found !== 0) << 3;
    blockNumber += BLOCK_BITS + 1;
    first = fourth;
  }
  isFreeOfZeros = i8x16.all_true(least);
  return hit;
}

export function mayHaveMetZero(): bool {
  return !isFreeOfZeros;
}

/** Six colons are more than a MAC address has. */
function isColonAnchor(at: usize): u32 {
  const colons = bits(equal(v128.load(at), COLON)) | (bits(equal(v128.load(at, 16), COLON)) << 16);
  return u32(inline.always(colonRuns(colons, 6)) & 1);
}

/** Writes the anchors in [from, to) to `anchors` as i32, in order, and returns their count. */
export function findAnchors(from: usize, to: usize, anchors: usize, hits: usize): i32 {
  let anchor = anchors;
  const hitsEnd = findHits(from, to, hits);
  for (let hit = hits; hit < hitsEnd; hit += 8) {
    const block = from + usize(load<u64>(hit) >> 48) * BLOCK;
    let found = load<u64>(hit) & BLOCK_BITS;
    do {
      const at = block + usize(ctz(found));
      const byte = load<u8>(at);
      let keep = u32(at < to);
      if (byte === DOT) keep &= isDigit(at - 1) & isDigit(at + 1);
      else if (byte === COLON) keep &= isColonAnchor(at);
      store<u32>(anchor, u32(at));
      anchor += keep << 2;
      found &= found - 1;
    } while (found !== 0);
  }
  return i32((anchor - anchors) >> 2);
}

/** Puts line feeds on both sides of a short text, and tells whether it may have an anchor. */
export function padAndProbe(from: usize, to: usize, hits: usize): bool {
  v128.store(from - PADDING, i8x16.splat(LF));
  v128.store(to, i8x16.splat(LF));
  for (let at = to + PADDING; at < to + 64; at += 16) v128.store(at, i8x16.splat(LF));
  return findHits(from, to, hits) !== hits;
}

/** Lanes that are not in a set of ../clues.ts. A byte's low four bits choose a byte of it, and the high four a bit. */
function outsiders(bytes: v128, set: usize, lowBits: v128, highBits: v128): v128 {
  const row = i8x16.swizzle(v128.load(set), v128.and(bytes, lowBits));
  const bit = i8x16.swizzle(highBits, v128.and(i16x8.shr_u(bytes, 4), lowBits));
  const pastAscii = v128.andnot(v128.and(bytes, v128.load(set, 16)), v128.load(CLUE_CONSTANTS, 32));
  return equal(v128.or(v128.and(row, bit), pastAscii), 0);
}

/** As `findAnchors`, for one kind of clue. */
export function findClues(from: usize, to: usize, clue: i32, anchors: usize): i32 {
  const sets = changetype<usize>(BYTE_SETS) + 2 * SET_SIZE * clue;
  const highBits = v128.load(CLUE_CONSTANTS);
  const lowBits = v128.load(CLUE_CONSTANTS, 16);
  let anchor = anchors;
  for (let at = from; at < to; at += 64) {
    let found: u64 = 0;
    for (let part: usize = 0; part < 64; part += 16) {
      const first = inline.always(outsiders(v128.load(at + part), sets, lowBits, highBits));
      const second = inline.always(outsiders(v128.load(at + part, 1), sets + SET_SIZE, lowBits, highBits));
      found |= (bits(v128.or(first, second)) ^ 0xffff) << u64(part);
    }
    for (found &= u64(-1) >> u64(64 - min<usize>(to - at, 64)); found !== 0; found &= found - 1) {
      store<u32>(anchor, u32(at + usize(ctz(found))));
      anchor += 4;
    }
  }
  return keepClues(clue, i32((anchor - anchors) >> 2));
}

/** Lanes that hold a CR, or an LF that does not follow one. */
function lineEnds(at: usize): v128 {
  const bytes = v128.load(at);
  return v128.or(equal(bytes, CR), v128.andnot(equal(bytes, LF), equal(v128.load(at - 1), CR)));
}

export function countLineEnds(from: usize, to: usize): i32 {
  let count: u64 = 0;
  for (let at = from; at < to; at += 64) {
    let ends = bits(inline.always(lineEnds(at))) | (bits(inline.always(lineEnds(at + 16))) << 16);
    ends |= (bits(inline.always(lineEnds(at + 32))) << 32) | (bits(inline.always(lineEnds(at + 48))) << 48);
    count += popcnt(ends << u64(64 - min<usize>(to - at, 64)));
  }
  return i32(count);
}

function asciiUnits(at: usize, bigEndian: bool): v128 {
  const pairs = v128.load(at);
  const units = bigEndian ? v128.or(i16x8.shl(pairs, 8), i16x8.shr_u(pairs, 8)) : pairs;
  return v128.bitselect(units, i16x8.min_u(units, i16x8.splat(0x80)), i16x8.eq(units, i16x8.splat(SECTION_SIGN)));
}

/** May write up to 15 bytes past `to`. */
export function narrow(from: usize, to: usize, wide: usize, bigEndian: bool): bool {
  let others: u64 = 0;
  for (let at = from; at < to; at += 16) {
    const first = inline.always(asciiUnits(wide + 2 * at, bigEndian));
    const second = inline.always(asciiUnits(wide + 2 * at + 16, bigEndian));
    const bytes = i8x16.narrow_i16x8_u(first, second);
    v128.store(at, bytes);
    others |= bits(bytes) << u64(64 - min<usize>(to - at, 16));
  }
  return others === 0;
}

/** Whether the 128 bytes at `at` hold a zero. Even in a binary file, many blocks have none. */
function hasZero(at: usize): bool {
  const low = i8x16.min_u(
    i8x16.min_u(v128.load(at), v128.load(at, 16)),
    i8x16.min_u(v128.load(at, 32), v128.load(at, 48)),
  );
  const high = i8x16.min_u(
    i8x16.min_u(v128.load(at, 64), v128.load(at, 80)),
    i8x16.min_u(v128.load(at, 96), v128.load(at, 112)),
  );
  return !i8x16.all_true(i8x16.min_u(low, high));
}

export function findWideMark(from: usize, to: usize, places: u32): usize {
  for (let block = from; block < to; block += 128) {
    if (!inline.always(hasZero(block + 1))) continue;
    for (let at = block; at < block + 128; at += 16) {
      const bytes = v128.load(at);
      const isBetweenZeros = equal(v128.or(v128.load(at - 1), v128.load(at + 1)), 0);
      const marks =
        u32(i8x16.bitmask(v128.and(v128.or(equal(bytes, DOT), equal(bytes, COLON)), isBetweenZeros))) & places;
      if (marks !== 0) return min(at + usize(ctz(marks)), to);
    }
  }
  return to;
}

function lineEndBits(at: usize): u32 {
  const bytes = v128.load(at);
  return u32(i8x16.bitmask(v128.or(equal(bytes, CR), equal(bytes, LF))));
}

export function findLineEnd(from: usize, to: usize): usize {
  for (let at = from; at < to; at += 32) {
    const ends = inline.always(lineEndBits(at)) | (inline.always(lineEndBits(at + 16)) << 16);
    if (ends !== 0) return min(at + usize(ctz(ends)), to);
  }
  return to;
}

export function findLineStart(from: usize, to: usize): usize {
  for (let at = to; at > from; at -= 32) {
    const ends = inline.always(lineEndBits(at - 32)) | (inline.always(lineEndBits(at - 16)) << 16);
    if (ends !== 0) return max(at - usize(clz(ends)), from);
  }
  return from;
}
