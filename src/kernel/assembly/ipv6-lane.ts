// Reads the usual IPv6 address with no branch on the data. ../address/automata.ts is the authority, and gets all else.
// Three loads give a bit for each of 48 bytes, and the grammar is a few shifts and counts of those:
//
//   text      2001:db8::a:17 ok
//   hex       1111.111..1.11...   as far as the run of hex digits and colons goes
//   starts    1....1....1.1....   hex & ~(hex << 1)
//   ends      ....1...1..1..1..   ~hex & (hex << 1)
//   elision   ........1........   colons & (colons >> 1)

import { ABSENT } from '../rows';
import { bits } from './vectors';

const CONSTANTS = memory.data<u8>([0x30, 9, 0x3a, 0x20, 0x61, 5, 0x0f, 0x40]);
/** Four digits for each group, and room for those that are not there. */
const GROUPS = memory.data(4 * 16, 16);
const BYTES_TO_WORDS = memory.data<u8>([3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12], 16);

/** After `readUsualIPv6`: whether the text is surely in the form of RFC 5952, and whether it has a decimal digit. */
export let isCanonical = false;
export let hasDigit = false;

function constant(index: usize): v128 {
  return v128.load8_splat(CONSTANTS + index);
}

function digitsIn(bytes: v128): v128 {
  return i8x16.le_u(i8x16.sub(bytes, constant(0)), constant(1));
}

function hexIn(bytes: v128): v128 {
  return v128.or(digitsIn(bytes), i8x16.le_u(i8x16.sub(v128.or(bytes, constant(3)), constant(4)), constant(5)));
}

function bitsOfThree(first: v128, second: v128, third: v128): u64 {
  return bits(first) | (bits(second) << 16) | (bits(third) << 32);
}

/** Sixteen hex digits, or zero bytes in their place, to eight bytes, each in 16 bits. */
function packDigits(digits: v128): v128 {
  const letterBonus = v128.and(i8x16.gt_s(digits, constant(7)), constant(1));
  const nibbles = i8x16.add(v128.and(digits, constant(6)), letterBonus);
  return i16x8.shr_u(v128.or(i16x8.shl(nibbles, 12), nibbles), 8);
}

/** It always takes eight turns: once `starts` and `ends` are used up, a turn stores past the eighth group. */
function storeValue(start: usize, allStarts: u64, allEnds: u64, elision: u64, value: usize): void {
  v128.store(GROUPS, i8x16.splat(0));
  v128.store(GROUPS, i8x16.splat(0), 16);
  const groupsBefore = usize(popcnt(allStarts & (elision - 1)));
  const elided = 8 - usize(popcnt(allStarts));
  for (let group: usize = 0, starts = allStarts, ends = allEnds; group < 8; group++) {
    const first = usize(ctz(starts));
    const digits = load<u32>(start + first) << u32(8 * (first - usize(ctz(ends))));
    store<u32>((group + select<usize>(elided, 0, group >= groupsBefore)) << 2, digits, GROUPS);
    starts &= starts - 1;
    ends &= ends - 1;
  }
  const bytes = i8x16.narrow_i16x8_u(
    inline.always(packDigits(v128.load(GROUPS))),
    inline.always(packDigits(v128.load(GROUPS, 16))),
  );
  v128.store(value, i8x16.swizzle(bytes, v128.load(BYTES_TO_WORDS)));
}

/**
 * Stores the address at `start` as four words at `value`, and returns its end; or `ABSENT`. Its first group has four
 * digits, and no hex digit or colon follows it.
 */
export function readUsualIPv6(start: i32, value: usize): i32 {
  const first = v128.load(start);
  const second = v128.load(start, 16);
  const third = v128.load(start, 32);
  const colon = constant(2);
  const anyColons = inline.always(bitsOfThree(i8x16.eq(first, colon), i8x16.eq(second, colon), i8x16.eq(third, colon)));
  const anyHex = inline.always(
    bitsOfThree(inline.always(hexIn(first)), inline.always(hexIn(second)), inline.always(hexIn(third))),
  );
  const length = ctz(~(anyColons | anyHex));
  const run = (u64(1) << length) - 1;
  const colons = anyColons & run;
  const hex = anyHex & run;
  const starts = hex & ~(hex << 1);
  const elision = colons & (colons >> 1);
  const groups = popcnt(starts);

  const pairs = hex & (hex >> 1);
  const longGroups = pairs & (pairs >> 2) & (hex >> 4);
  const loneLastColon = colons & ~(elision << 1) & ~(run >> 1);
  const hasRightCount = (u32(elision === 0) & u32(groups === 8)) | (u32(elision !== 0) & u32(groups < 8));
  const faults = (~hex & 15) | longGroups | (elision & (elision - 1)) | loneLastColon | u64(hasRightCount ^ 1);
  if (faults !== 0) return ABSENT;

  inline.always(storeValue(start, starts, ~hex & (hex << 1), elision, value));
  const zero = constant(0);
  const zeroLed =
    starts & inline.always(bitsOfThree(i8x16.eq(first, zero), i8x16.eq(second, zero), i8x16.eq(third, zero)));
  // Of the hex digits, only capitals lack the bit 0x20, which this shift moves to the top.
  const capitals = hex & ~inline.always(bitsOfThree(i16x8.shl(first, 2), i16x8.shl(second, 2), i16x8.shl(third, 2)));
  // A zero that starts a group must be all of it, with no other zero group and no "::" beside it.
  const badZeros = zeroLed & ((hex >> 1) | (zeroLed >> 2) | (elision >> 1) | (elision << 2));
  isCanonical = (capitals | badZeros | u64(groups === 7)) === 0;
  hasDigit = (bits(inline.always(digitsIn(first))) & run) !== 0;
  return start + i32(length);
}
