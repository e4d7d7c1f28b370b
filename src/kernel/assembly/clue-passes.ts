// The passes that find clues. src/core/scan/backend/scalar.ts has them in plain loops. A byte past ASCII is in every
// set here, but starts a pair only for `CHARACTER_CLUE`.

import { BYTE_SETS, CHARACTER_CLUE, keepClues, SET_SIZE } from '../clues';
import { bits, equal } from './vectors';

/** V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register. First, a bit for each high half of ASCII. */
const HIGH_BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0]);
const LOW_BITS = memory.data<u8>([15]);
const HEX_SET = memory.data<u8>([8, 0x58, 0x58, 0x58, 0x58, 0x58, 0x58, 8, 8, 8, 0, 0, 0, 0, 0, 0]);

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

/** As `findAnchors`, for one kind of clue. */
export function findClues(from: usize, to: usize, clue: i32, anchors: usize): i32 {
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
    anchor = inline.always(storePlaces(anchor, at, found & (u64(-1) >> u64(64 - min<usize>(to - at, 64)))));
  }
  return keepClues(clue, i32((anchor - anchors) >> 2));
}

function hexBits(at: usize, hexSet: v128, lowBits: v128, highBits: v128): u64 {
  const bytes = v128.load(at);
  return bits(v128.andnot(equal(inline.always(outsiders(bytes, hexSet, lowBits, highBits)), 0), bytes));
}

/**
 * As `findClues`, for the starts of runs of 8 or more hex digits. Of 64 bits, 56 are decided and 8 looked ahead into.
 *
 *   text        id 0a1b2c3d4e x
 *   hex         .1.1111111111..
 *   eights      ...111.........
 *   starts      ...1...........
 */
export function findHexRuns(from: usize, to: usize, clue: i32, anchors: usize): i32 {
  const hexSet = v128.load(HEX_SET);
  const highBits = v128.load(HIGH_BITS);
  const lowBits = v128.load8_splat(LOW_BITS);
  let anchor = anchors;
  for (let at = from; at < to; at += 56) {
    let hex =
      inline.always(hexBits(at - 1, hexSet, lowBits, highBits)) |
      (inline.always(hexBits(at + 15, hexSet, lowBits, highBits)) << 16);
    hex |=
      (inline.always(hexBits(at + 31, hexSet, lowBits, highBits)) << 32) |
      (inline.always(hexBits(at + 47, hexSet, lowBits, highBits)) << 48);
    let eights = hex & (hex >> 1);
    eights &= eights >> 2;
    eights &= eights >> 4;
    const inRange = u64(-1) >> u64(64 - min<usize>(to - at, 56));
    anchor = inline.always(storePlaces(anchor, at, (eights >> 1) & ~hex & inRange));
  }
  return keepClues(clue, i32((anchor - anchors) >> 2));
}
