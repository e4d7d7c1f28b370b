// The WebAssembly kernel's exports, and its simple passes. src/core/scan/backend/scalar.ts has those in plain loops.

// AssemblyScript starts modules in the order of their imports, and the layout must come after this.
import '../ascii';
import { COLON, DOT } from './anchors';
import { bits, equal } from './vectors';

export { addDashedHosts } from '../dashed-ipv4';
export { labelRows } from '../fields/label-rows';
export { keepWanted } from '../keep-wanted';
export { foldRepeats } from '../repeats';
export { noteTokens } from '../spellings/note-tokens';
export { findVersion1Rows } from '../version-1/find-rows';
export { findAnchors, mayHaveMetZero, padAndProbe } from './anchors';
export { forgetClasses } from './byte-classes';
export { findClues } from './clue-passes';
export { searchField } from './field-search';
export { findAddresses, printAddresses } from './lane-rows';
export { countPlainBreaks } from './plain-breaks';

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SECTION_SIGN: i16 = 0xa7;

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

/** Copies [from, to) of the memory. It may write up to 32 bytes more. */
export function copyBytes(target: usize, from: usize, to: usize): void {
  let at = from;
  do {
    v128.store(target + at - from, v128.load(at));
    v128.store(target + at - from, v128.load(at, 16), 16);
    at += 32;
  } while (at < to);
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
