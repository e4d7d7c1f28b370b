// biome-ignore-all lint/suspicious/noShadowRestrictedNames: these types take the places of JavaScript's

// What stands in for ../memory.ts in WebAssembly: its arrays, as bare addresses with no bounds checks.
// The build compiles it under that file's name, and imports its types into every shared file.

import { ANCHORS_OFFSET, CUE_TABLE_OFFSET, FIELDS_OFFSET, PRINT_OFFSET, ROWS_OFFSET, WIDE_OFFSET } from './layout';

export namespace Math {
  export function clz32(value: i32): i32 {
    return clz(value);
  }
}

@unmanaged
export class Uint8Array {
  @inline @operator('[]') get(index: i32): i32 {
    return load<u8>(changetype<usize>(this) + index);
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + index, value);
  }
}

@unmanaged
export class Int32Array {
  @inline @operator('[]') get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (index << 2));
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (index << 2), value);
  }
}

@unmanaged
class Uint16Array {
  @inline @operator('[]') get(index: i32): i32 {
    return load<u16>(changetype<usize>(this) + (index << 1));
  }
}

@unmanaged
export class DataView {
  @inline setUint8(index: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + index, value);
  }

  @inline setInt32(index: i32, value: i32, littleEndian: bool): void {
    store<i32>(changetype<usize>(this) + index, littleEndian ? value : bswap(value));
  }
}

export const printArea = changetype<DataView>(PRINT_OFFSET);
export const text = changetype<Uint8Array>(0);
export const anchors = changetype<Int32Array>(ANCHORS_OFFSET);
export const rows = changetype<Int32Array>(ROWS_OFFSET);
export const cueTable = changetype<Int32Array>(CUE_TABLE_OFFSET);
export const cueTransitions = changetype<Uint16Array>(CUE_TABLE_OFFSET);
export const wideText = changetype<Uint8Array>(WIDE_OFFSET);
export const fieldWords = changetype<Int32Array>(FIELDS_OFFSET);
export const fieldBytes = changetype<Uint8Array>(FIELDS_OFFSET);

/** V8 rebuilds a constant vector at each use, but loads one in a step. */
const LINE_ENDS = memory.data<u8>([0x0a, 0x0d]);

export function findStop(from: i32, to: i32, first: i32, second: i32): i32 {
  for (let at = from; at < to; at += 16) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(i8(first))), i8x16.eq(bytes, i8x16.splat(i8(second))));
    const ends = v128.or(i8x16.eq(bytes, v128.load8_splat(LINE_ENDS)), i8x16.eq(bytes, v128.load8_splat(LINE_ENDS, 1)));
    const stops = i8x16.bitmask(v128.or(marks, ends));
    if (stops !== 0) return min(at + ctz(stops), to);
  }
  return max(from, to);
}

/** What moves the last digit to 127, and the byte below the first one then; the same for `a` to `f`; the bit of lower case. */
const RANGES = memory.data<u8>([127 - 0x39, 127 - 10, 127 - 0x66, 127 - 6, 0x20]);

export function digitsIn(bytes: v128): v128 {
  return i8x16.gt_s(i8x16.add(bytes, v128.load8_splat(RANGES, 0)), v128.load8_splat(RANGES, 1));
}

export function skipDigits(from: i32, to: i32): i32 {
  let at = from;
  do {
    const length = ctz(~i8x16.bitmask(digitsIn(v128.load(at))));
    at += length;
    if (length < 16) break;
  } while (at < to);
  return min(at, to);
}

export function skipHex(from: i32, to: i32): i32 {
  let at = from;
  do {
    const lowerCase = v128.or(v128.load(at), v128.load8_splat(RANGES, 4));
    const letters = i8x16.gt_s(i8x16.add(lowerCase, v128.load8_splat(RANGES, 2)), v128.load8_splat(RANGES, 3));
    const length = ctz(~i8x16.bitmask(v128.or(letters, digitsIn(v128.load(at)))));
    at += length;
    if (length < 16) break;
  } while (at < to);
  return min(at, to);
}

export function pairsFrom(from: i32, pair: i32): i32 {
  const lowerCaseBit = v128.load8_splat(RANGES, 4);
  const firsts = i8x16.eq(v128.or(v128.load(from), lowerCaseBit), i8x16.splat(i8(pair >> 8)));
  return i8x16.bitmask(v128.and(firsts, i8x16.eq(v128.or(v128.load(from, 1), lowerCaseBit), i8x16.splat(i8(pair)))));
}

export function copyRow(target: i32, row: i32): void {
  v128.store(target << 2, v128.load(row << 2, ROWS_OFFSET), ROWS_OFFSET);
  v128.store(target << 2, v128.load(row << 2, ROWS_OFFSET + 16), ROWS_OFFSET + 16);
  v128.store(target << 2, v128.load(row << 2, ROWS_OFFSET + 32), ROWS_OFFSET + 32);
  v128.store(target << 2, v128.load(row << 2, ROWS_OFFSET + 48), ROWS_OFFSET + 48);
}

export function copyText(target: i32, from: i32, to: i32): void {
  let at = from;
  do {
    v128.store(FIELDS_OFFSET + target + at - from, v128.load(at));
    at += 16;
  } while (at < to);
}

export function isSameInFields(first: i32, second: i32, length: i32): bool {
  for (let at = 0; at < length; at += 16) {
    const others = i8x16.bitmask(i8x16.ne(v128.load(first + at, FIELDS_OFFSET), v128.load(second + at, FIELDS_OFFSET)));
    if (others !== 0) return at + ctz(others) >= length;
  }
  return true;
}

export function unsigned(value: i32): u32 {
  return u32(value);
}

// Never called: the build gives each table its address.
export function fixedBytes(_count: i32): Uint8Array {
  return unreachable();
}

export function fixedWords(_count: i32): Int32Array {
  return unreachable();
}
