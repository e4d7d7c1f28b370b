// Sorts a text's bytes into classes, with a bit for each byte. That is done once, and all kinds of clue share the bits.
//
//   text      at ip-10-0-0-7 [.] 0.2
//   digits    ......11.1.1.1.....1.1
//   dashes    .....1..1.1.1.........
//   dots      ................1...1.
//   openers   ...............1......

import { CLASS_SIZE, CLASSES_OFFSET, VIEW_START } from '../layout';
import { members } from './vectors';

/** The bit for `text[at]` is bit `at` from one of these on. */
export const DIGITS: usize = CLASSES_OFFSET;
export const HEX_DIGITS: usize = DIGITS + CLASS_SIZE;
export const DOTS: usize = HEX_DIGITS + CLASS_SIZE;
/** A hyphen or a comma. */
export const DASHES: usize = DOTS + CLASS_SIZE;
export const BRACES: usize = DASHES + CLASS_SIZE;
/** `([{<\%`, or the first of a run of bytes past ASCII. */
export const OPENERS: usize = BRACES + CLASS_SIZE;
/** An equals sign before a byte below `G`, as digits and line ends are. */
export const ESCAPES: usize = OPENERS + CLASS_SIZE;
/** `x,-._` and `:-_`. Only two readings need these. */
export const NUMBER_JOINERS: usize = ESCAPES + CLASS_SIZE;
export const GROUP_JOINERS: usize = NUMBER_JOINERS + CLASS_SIZE;
/** Not a class: the bytes of addresses that are found already. */
export const FOUND: usize = GROUP_JOINERS + CLASS_SIZE;

/** V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register. `.<=G`, two masks, `-{`, and 1. */
const BYTES = memory.data<u8>([0x2e, 0x3c, 0x3d, 0x47, 15, 0x20, 0x2d, 0x7b, 1]);
/** For `within`: what moves the last digit to 127, the byte below the first one then, and the same for `a` to `f`. */
const RANGES = memory.data<u8>([127 - 0x39, 127 - 10, 127 - 0x66, 127 - 6]);
/** For `members`. The first has `%({|`, which is what `%([{\` are with the bit of lower case. */
const OPENER_SET = memory.data<u8>([1, 0, 0, 0, 0, 0x25, 0, 0, 0x28, 0, 0, 0x7b, 0x7c, 0, 0, 0]);
const NUMBER_JOINER_SET = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0x78, 0, 0, 0, 0x2c, 0x2d, 0x2e, 0x5f]);
const GROUP_JOINER_SET = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x3a, 0, 0, 0x2d, 0, 0x5f]);

/** The classes are noted this far around the range, for the next search in about the same one. */
const MARGIN: usize = 192;
/** For each group of classes, the range that is noted: first in the window, then in the view. */
const NOTED = memory.data(64, 16);
const NOTED_IN_VIEW: usize = 32;

/** The groups, each of which has a loop. */
export const OF_NUMBERS = 0;
export const OF_DISGUISES = 1;
export const OF_JOINERS = 2;

/** Says that the view has changed, or the window and so the view too. */
export function forgetClasses(isView: bool): void {
  for (let at = isView ? NOTED_IN_VIEW : 0; at < 2 * NOTED_IN_VIEW; at += 8) store<u64>(NOTED + at, 0);
}

function within(bytes: v128, shift: v128, below: v128): v128 {
  return i8x16.gt_s(i8x16.add(bytes, shift), below);
}

function noteNumbers(from: usize, to: usize): void {
  const digitShift = v128.load8_splat(RANGES, 0);
  const digitBelow = v128.load8_splat(RANGES, 1);
  const letterShift = v128.load8_splat(RANGES, 2);
  const letterBelow = v128.load8_splat(RANGES, 3);
  const dot = v128.load8_splat(BYTES, 0);
  const hyphen = v128.load8_splat(BYTES, 6);
  const brace = v128.load8_splat(BYTES, 7);
  const lowestBit = v128.load8_splat(BYTES, 8);
  const lowerCaseBit = v128.load8_splat(BYTES, 5);
  for (let at = from, place = from >> 3; at < to; at += 16, place += 2) {
    const bytes = v128.load(at);
    const digits = within(bytes, digitShift, digitBelow);
    const letters = within(v128.or(bytes, lowerCaseBit), letterShift, letterBelow);
    store<u16>(place, i8x16.bitmask(digits), DIGITS);
    store<u16>(place, i8x16.bitmask(v128.or(digits, letters)), HEX_DIGITS);
    store<u16>(place, i8x16.bitmask(i8x16.eq(bytes, dot)), DOTS);
    store<u16>(place, i8x16.bitmask(i8x16.eq(v128.or(bytes, lowestBit), hyphen)), DASHES);
    store<u16>(place, i8x16.bitmask(i8x16.eq(bytes, brace)), BRACES);
  }
}

function noteDisguises(from: usize, to: usize): void {
  const openerSet = v128.load(OPENER_SET);
  const angle = v128.load8_splat(BYTES, 1);
  const equals = v128.load8_splat(BYTES, 2);
  const limit = v128.load8_splat(BYTES, 3);
  const lowBits = v128.load8_splat(BYTES, 4);
  const lowerCaseBit = v128.load8_splat(BYTES, 5);
  for (let at = from, place = from >> 3; at < to; at += 16, place += 2) {
    const bytes = v128.load(at);
    const openers = v128.or(members(v128.or(bytes, lowerCaseBit), openerSet, lowBits), i8x16.eq(bytes, angle));
    // A mask takes the top bit of each byte.
    store<u16>(place, i8x16.bitmask(v128.or(openers, v128.andnot(bytes, v128.load(at - 1)))), OPENERS);
    store<u16>(place, i8x16.bitmask(v128.and(i8x16.eq(bytes, equals), i8x16.lt_s(v128.load(at, 1), limit))), ESCAPES);
  }
}

function noteJoiners(from: usize, to: usize): void {
  const numberSet = v128.load(NUMBER_JOINER_SET);
  const groupSet = v128.load(GROUP_JOINER_SET);
  const lowBits = v128.load8_splat(BYTES, 4);
  for (let at = from, place = from >> 3; at < to; at += 16, place += 2) {
    const bytes = v128.load(at);
    store<u16>(place, i8x16.bitmask(members(bytes, numberSet, lowBits)), NUMBER_JOINERS);
    store<u16>(place, i8x16.bitmask(members(bytes, groupSet, lowBits)), GROUP_JOINERS);
  }
}

/** Notes a group of classes for [from, to) and 64 bytes on each side, unless that is done. */
export function noteClasses(from: usize, to: usize, group: i32): void {
  const noted = NOTED + (from >= usize(VIEW_START) ? NOTED_IN_VIEW : 0) + 8 * group;
  if (load<usize>(noted) + 64 <= from && to + 64 <= load<usize>(noted, 4)) return;
  const first = (from - MARGIN) & ~15;
  const last = to + MARGIN;
  store<usize>(noted, first);
  store<usize>(noted, last, 4);
  if (group === OF_NUMBERS) noteNumbers(first, last);
  else if (group === OF_DISGUISES) noteDisguises(first, last);
  else noteJoiners(first, last);
}
