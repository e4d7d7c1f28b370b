// Nearly all text has no control byte but line ends, tabs and colour codes. One pass shows that, and counts the line
// ends, so that the watch for binary data need not look at each. src/core/scan/backend/scalar.ts has it in a plain loop.
//
//   text       a \t b \r \n c \0
//   breaks     .  . .  1  1 .  .
//   controls   .  1 .  1  1 .  1
//   strays     .  . .  .  . .  1

import { members } from './vectors';

/** For `members`: tab, LF, escape and CR. */
const USUAL_CONTROLS = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 0x09, 0x0a, 0x1b, 0, 0x0d, 0, 0]);
/** V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register. */
const CONSTANTS = memory.data<u8>([0x0a, 0x0d, 0x20, 15]);
const PLACES = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
/** Each of 16 counters is one byte. */
const STRETCH: usize = 255 * 16;

export function countPlainBreaks(from: usize, to: usize): i32 {
  const usual = v128.load(USUAL_CONTROLS);
  const lf = v128.load8_splat(CONSTANTS, 0);
  const cr = v128.load8_splat(CONSTANTS, 1);
  const space = v128.load8_splat(CONSTANTS, 2);
  const lowBits = v128.load8_splat(CONSTANTS, 3);
  let count = 0;
  for (let start = from; start < to; start += STRETCH) {
    const end = min(start + STRETCH, to);
    let counts = i8x16.splat(0);
    let strays = counts;
    for (let at = start; at < end; at += 16) {
      let bytes = v128.load(at);
      if (end - at < 16) bytes = v128.bitselect(bytes, space, i8x16.lt_s(v128.load(PLACES), i8x16.splat(i8(end - at))));
      counts = i8x16.sub(counts, v128.or(i8x16.eq(bytes, lf), i8x16.eq(bytes, cr)));
      strays = v128.or(strays, v128.andnot(i8x16.sub_sat_u(space, bytes), members(bytes, usual, lowBits)));
    }
    if (v128.any_true(strays)) return -1;
    const sums = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts));
    count +=
      i32x4.extract_lane(sums, 0) +
      i32x4.extract_lane(sums, 1) +
      i32x4.extract_lane(sums, 2) +
      i32x4.extract_lane(sums, 3);
  }
  return count;
}
