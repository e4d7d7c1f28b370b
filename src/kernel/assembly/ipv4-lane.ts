// Reads the usual IPv4 address with no branch on the data. ../address/automata.ts is the authority, and gets all else.
//
//   text      192.0.2.17 ok...   one load, from the first digit
//   key       ...1.1.1..1.....   the dots, and the first byte that is neither dot nor digit
//
// Four octets of one to three digits give 81 keys. A perfect hash leads to the key's pattern, whose shuffle puts each
// octet's digits in four bytes of their own, last octet first:
//
//   shuffled  017. 002. 000. 192.   times 100, 10, 1, 0 and summed
//
// An octet is right if it is at most 255, and at least the pattern's 0, 10 or 100, which rules a leading zero out.

import { ABSENT } from '../rows';
import { bits } from './vectors';

const PATTERN_COUNT = 81;
/** In a pattern: the shuffle, the least value of each octet, and the key. */
const LEAST: usize = 16;
const KEY: usize = 32;
const PATTERN_SIZE: usize = 48;
/** The first has the key 0, which no text has. */
const PATTERNS = memory.data((PATTERN_COUNT + 1) * i32(PATTERN_SIZE), 16);
const PATTERN_BY_HASH = memory.data(256);
const PLACE_VALUES = memory.data<u16>([100, 10, 1, 0, 100, 10, 1, 0], 16);
const CONSTANTS = memory.data<u8>([0x30, 9, 0x2e]);
const NO_BYTE = 0x80;

function hashOf(key: u32): usize {
  return (key * 0xcf7800) >> 24;
}

for (let number = 0; number < PATTERN_COUNT; number++) {
  const pattern = PATTERNS + (number + 1) * PATTERN_SIZE;
  let key: u32 = 0;
  for (let octet = 3, at = 0, lengths = number; octet >= 0; octet--, at++, lengths /= 3) {
    const length = (lengths % 3) + 1;
    store<u32>(pattern + 4 * octet, NO_BYTE * 0x01010101);
    for (let digit = 3 - length; digit < 3; digit++) store<u8>(pattern + 4 * octet + digit, at++);
    store<i32>(pattern + LEAST + 4 * octet, length === 1 ? 0 : length === 2 ? 10 : 100);
    key |= 1 << at;
  }
  store<u32>(pattern + KEY, key);
  store<u8>(PATTERN_BY_HASH + hashOf(key), number + 1);
}

function digitValues(at: usize): v128 {
  return i8x16.sub(v128.load(at), v128.load8_splat(CONSTANTS, 0));
}

function digitBits(values: v128): u32 {
  return u32(bits(i8x16.le_u(values, v128.load8_splat(CONSTANTS, 1))));
}

/** Where the digits before `end` start. */
export function digitsStart(end: i32): i32 {
  return end - i32(clz(~(inline.always(digitBits(inline.always(digitValues(end - 16)))) << 16)));
}

/** Stores the address at `start` as one word at `value`, and returns its end; or `ABSENT`. No digit or dot follows it. */
export function readUsualIPv4(start: i32, value: usize): i32 {
  const values = inline.always(digitValues(start));
  const dots = u32(bits(i8x16.eq(v128.load(start), v128.load8_splat(CONSTANTS, 2))));
  const length = ctz(~(inline.always(digitBits(values)) | dots));
  const key = (dots & ((1 << length) - 1)) | (1 << length);
  const pattern = PATTERNS + usize(load<u8>(PATTERN_BY_HASH + inline.always(hashOf(key)))) * PATTERN_SIZE;

  const digits = i8x16.swizzle(values, v128.load(pattern));
  const places = v128.load(PLACE_VALUES);
  const low = i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(digits), places);
  const high = i32x4.dot_i16x8_s(i16x8.extend_high_i8x16_u(digits), places);
  const octets = i32x4.extadd_pairwise_i16x8_u(i16x8.narrow_i32x4_u(low, high));
  const halves = i16x8.narrow_i32x4_u(octets, octets);
  v128.store32_lane(value, i8x16.narrow_i16x8_u(halves, halves), 0);

  const faults = v128.or(i32x4.lt_s(octets, v128.load(pattern, LEAST)), i32x4.shr_u(octets, 8));
  return (u32(v128.any_true(faults)) | (load<u32>(pattern, KEY) ^ key)) === 0 ? start + i32(length) : ABSENT;
}
