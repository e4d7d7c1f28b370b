// Stage 1 in AssemblyScript: finds the anchors, the few positions that can lie in an address.
// src/core/scan/backend/scalar.ts is the same in plain loops; read it first. In short:
//
//   for each position:
//     "." between digits, with two more dots each 2 to 4 bytes on               is an anchor (IPv4)
//     ":" whose chain of colons, each 2 to 5 bytes on, has six or reaches "::"  is an anchor (IPv6)
//     "[" before "v"                                                            is an anchor (IPvFuture)
//
// One loop stores a bit for each dot and colon of a slice, and a second finds the chains in those bits:
//
//   text             at 12:30:45 from 10.0.0.1 ok
//   dots             ...................1.1.1....
//   chain(dots)      ...................1.1......   dots with a dot 2 to 4 bytes on
//   chain of that    ...................1........   a candidate
//
// It takes 64 bits for a block of 48 bytes. The last 16 are only looked ahead into, so nothing carries between blocks.
// `isAnchor` settles a candidate, which a lane that has read an address there need not ask.

import { PADDING } from '../layout';
import { bits, equal } from './vectors';

export const BLOCK: usize = 48;
/** A hit is a block's number above these bits, which are its candidates. */
export const BLOCK_BITS: u64 = 0xffff_ffff_ffff;
/** A whole number of pairs of blocks, and of 64 bytes. Its text and its bits stay in the nearest cache. */
export const SLICE: usize = 96 * 192;
const DOT_BITS = memory.data(i32(SLICE / 8) + 32, 16);
const COLON_BITS = memory.data(i32(SLICE / 8) + 32, 16);
export const DOT: u8 = 0x2e;
export const COLON: u8 = 0x3a;
const LF: u8 = 0x0a;
const OPEN_BRACKET: u8 = 0x5b;
const LOWER_V: u8 = 0x76;
/** V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register. */
const CONSTANTS = memory.data<u8>([0x2e, 0x3a, 0x5b, 0x76, 0x20]);

let isFreeOfZeros = true;

export function mayHaveMetZero(): bool {
  return !isFreeOfZeros;
}

export function forgetZeros(): void {
  isFreeOfZeros = true;
}

function startsFuture(at: usize): bool {
  return load<u8>(at) === OPEN_BRACKET && (load<u8>(at + 1) | 0x20) === LOWER_V;
}

/** Notes each "[v" as if it were "::", which makes it a candidate. */
function noteFutures(from: usize, to: usize): void {
  for (let at = from; at < to; at += 16) {
    const isBeforeV = equal(v128.or(v128.load(at, 1), i8x16.splat(0x20)), LOWER_V);
    const futures = u32(bits(v128.and(equal(v128.load(at), OPEN_BRACKET), isBeforeV)));
    const place = COLON_BITS + ((at - from) >> 3);
    if (futures !== 0) store<u32>(place, load<u32>(place) | futures | (futures << 1));
  }
}

/** Fills `DOT_BITS` and `COLON_BITS` for [from, to) and the 16 bytes after it. */
function noteMarks(from: usize, to: usize): void {
  const dot = v128.load8_splat(CONSTANTS, 0);
  const colon = v128.load8_splat(CONSTANTS, 1);
  const bracket = v128.load8_splat(CONSTANTS, 2);
  const lowerV = v128.load8_splat(CONSTANTS, 3);
  const lowerCaseBit = v128.load8_splat(CONSTANTS, 4);
  let least = dot;
  let futures = i8x16.splat(0);
  for (let at = from, place: usize = 0; at < to + 16; at += 32, place += 4) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    store<u16>(place, i8x16.bitmask(i8x16.eq(first, dot)), DOT_BITS);
    store<u16>(place, i8x16.bitmask(i8x16.eq(second, dot)), DOT_BITS + 2);
    store<u16>(place, i8x16.bitmask(i8x16.eq(first, colon)), COLON_BITS);
    store<u16>(place, i8x16.bitmask(i8x16.eq(second, colon)), COLON_BITS + 2);
    least = i8x16.min_u(least, i8x16.min_u(first, second));
    const inFirst = v128.and(i8x16.eq(first, bracket), i8x16.eq(v128.or(v128.load(at, 1), lowerCaseBit), lowerV));
    const inSecond = v128.and(i8x16.eq(second, bracket), i8x16.eq(v128.or(v128.load(at, 17), lowerCaseBit), lowerV));
    futures = v128.or(futures, v128.or(inFirst, inSecond));
  }
  if (!i8x16.all_true(least)) isFreeOfZeros = false;
  if (v128.any_true(futures)) noteFutures(from, to);
}

/** In each half: the bits of `dots` that have a bit of `next` 2 to 4 places on. */
function dotChain(dots: v128, next: v128): v128 {
  return v128.and(dots, v128.or(i64x2.shr_u(v128.or(next, i64x2.shr_u(next, 1)), 2), i64x2.shr_u(next, 4)));
}

/** The same for 2 to 5 places, but a colon of `doubles` needs no next one. */
function colonChain(colons: v128, doubles: v128, next: v128): v128 {
  const pairs = v128.or(next, i64x2.shr_u(next, 1));
  return v128.or(doubles, v128.and(colons, v128.or(i64x2.shr_u(pairs, 2), i64x2.shr_u(pairs, 4))));
}

/** The colons that start a chain of four, or a shorter one that ends in "::". */
export function chainsOfFour(colons: v128, doubles: v128): v128 {
  const two = inline.always(colonChain(colons, doubles, colons));
  return inline.always(colonChain(colons, doubles, inline.always(colonChain(colons, doubles, two))));
}

export function twoBlocksAt(place: usize): v128 {
  return v128.load64_lane(place + BLOCK / 8, v128.load64_zero(place), 1);
}

/** Hits are too irregular to predict, so it always stores, and moves on only after a hit. Returns where the next goes. */
export function storeHits(hit: usize, candidates: v128, blockNumber: u64): usize {
  const first = u64(i64x2.extract_lane(candidates, 0)) & BLOCK_BITS;
  const second = u64(i64x2.extract_lane(candidates, 1)) & BLOCK_BITS;
  store<u64>(hit, first | blockNumber);
  const next = hit + (usize(first !== 0) << 3);
  store<u64>(next, second | (blockNumber + BLOCK_BITS + 1));
  return next + (usize(second !== 0) << 3);
}

/** Writes a hit for each block of [from, to) that has a candidate, and returns where they end. The last may lie past `to`. */
export function findHits(from: usize, to: usize, hits: usize): usize {
  let hit = hits;
  let blockNumber: u64 = 0;
  for (let slice = from; slice < to; slice += SLICE) {
    const length = min(SLICE, to - slice);
    noteMarks(slice, slice + length);
    for (let place: usize = 0; place << 3 < length; place += BLOCK / 4) {
      const dots = inline.always(twoBlocksAt(DOT_BITS + place));
      const colons = inline.always(twoBlocksAt(COLON_BITS + place));
      // Four colons are more than a time of day has, and as many as the look-ahead can see.
      const candidates = v128.or(
        inline.always(dotChain(dots, inline.always(dotChain(dots, dots)))),
        inline.always(chainsOfFour(colons, v128.and(colons, i64x2.shr_u(colons, 1)))),
      );
      hit = inline.always(storeHits(hit, candidates, blockNumber));
      blockNumber += 2 * (BLOCK_BITS + 1);
    }
  }
  return hit;
}

/** The candidates of a hit in the latest slice that are dots. */
export function dotsOf(hit: u64): u64 {
  return hit & BLOCK_BITS & load<u64>(DOT_BITS + usize(hit >> 48) * (BLOCK / 8));
}

function isDigit(at: usize): bool {
  return u32(load<u8>(at)) - 0x30 <= 9;
}

/** Six colons are more than a MAC address has. */
function startsSixColons(at: usize): bool {
  const colons = i64x2.splat(bits(equal(v128.load(at), COLON)) | (bits(equal(v128.load(at, 16), COLON)) << 16));
  const doubles = v128.and(colons, i64x2.shr_u(colons, 1));
  const five = inline.always(colonChain(colons, doubles, inline.always(chainsOfFour(colons, doubles))));
  return (i32x4.extract_lane(inline.always(colonChain(colons, doubles, five)), 0) & 1) === 1;
}

export function isAnchor(candidate: usize): bool {
  const byte = load<u8>(candidate);
  if (byte === DOT) return isDigit(candidate - 1) && isDigit(candidate + 1);
  return byte === COLON ? load<u8>(candidate + 1) === COLON || startsSixColons(candidate) : startsFuture(candidate);
}

/** Writes the anchors in [from, to) to `anchors` as i32, in order, and returns their count. */
export function findAnchors(from: usize, to: usize, anchors: usize, hits: usize): i32 {
  let anchor = anchors;
  forgetZeros();
  const hitsEnd = findHits(from, to, hits);
  for (let hit = hits; hit < hitsEnd; hit += 8) {
    const block = from + usize(load<u64>(hit) >> 48) * BLOCK;
    for (let found = load<u64>(hit) & BLOCK_BITS; found !== 0; found &= found - 1) {
      const at = block + usize(ctz(found));
      store<u32>(anchor, u32(at));
      anchor += usize(at < to && isAnchor(at)) << 2;
    }
  }
  return i32((anchor - anchors) >> 2);
}

/** Puts line feeds on both sides of a short text, and tells whether it may have an anchor. */
export function padAndProbe(from: usize, to: usize, hits: usize): bool {
  v128.store(from - PADDING, i8x16.splat(LF));
  for (let at = to; at < to + 48; at += 16) v128.store(at, i8x16.splat(LF));
  const hitsEnd = findHits(from, to, hits);
  // The bits past the text are those of an earlier one.
  return hitsEnd !== hits && usize(load<u64>(hits) >> 48) * BLOCK + usize(ctz(load<u64>(hits))) < to - from;
}
