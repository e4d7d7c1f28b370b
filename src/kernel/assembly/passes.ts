// The WebAssembly kernel's exports, and its simple passes. src/core/scan/backend/scalar.ts has those in plain loops.

import { BYTE_SETS, keepClues, SET_SIZE } from '../clues';
import { COLON, DOT } from './anchors';
import { bits, equal } from './vectors';

export { foldRepeats } from '../repeats';
export { findVersion1Rows } from '../version-1/find-rows';
export { findAnchors, mayHaveMetZero, padAndProbe } from './anchors';
export { findAddresses, printAddresses } from './lane-rows';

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

/** The bytes that are not in a set of ../clues.ts. A byte's low four bits choose a byte of it, and the high four a bit. */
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

function hexBits(at: usize): u64 {
  const bytes = v128.load(at);
  const digits = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(0x30)), i8x16.splat(10));
  const letters = i8x16.lt_u(i8x16.sub(v128.or(bytes, i8x16.splat(0x20)), i8x16.splat(0x61)), i8x16.splat(6));
  return bits(v128.or(digits, letters));
}

/**
 * As `findClues`, for the starts of runs of 8 or more hex digits. Of 64 bits, 56 are decided and 8 looked ahead into.
 *
 *   text        id 0a1b2c3d4e x
 *   hex         .1.1111111111..
 *   eights      ...111.........
 *   starts      ...1...........
 */
export function findHexRuns(from: usize, to: usize, anchors: usize): i32 {
  let anchor = anchors;
  for (let at = from; at < to; at += 56) {
    let hex = inline.always(hexBits(at - 1)) | (inline.always(hexBits(at + 15)) << 16);
    hex |= (inline.always(hexBits(at + 31)) << 32) | (inline.always(hexBits(at + 47)) << 48);
    let eights = hex & (hex >> 1);
    eights &= eights >> 2;
    eights &= eights >> 4;
    const inRange = u64(-1) >> u64(64 - min<usize>(to - at, 56));
    for (let starts = (eights >> 1) & ~hex & inRange; starts !== 0; starts &= starts - 1) {
      store<u32>(anchor, u32(at + usize(ctz(starts))));
      anchor += 4;
    }
  }
  return i32((anchor - anchors) >> 2);
}

/** The bytes that are a CR, or an LF that does not follow one. */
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
