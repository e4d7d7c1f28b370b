// Stage 2 and the default output, with the lanes tried first. ../find-rows.ts and ../print-addresses.ts are the same
// without them, and take all that a lane gives up on.

import { setIPv4 } from '../address/value';
import { forgetRun, isWanted, matchAt } from '../find-rows';
import { PRINT_OFFSET, ROWS_OFFSET } from '../layout';
import { rows } from '../memory';
import { printAddress } from '../print-addresses';
import { ABSENT, CANONICAL, END, isCanonicalAsWritten, MARKS, ROW_SIZE, START } from '../rows';
import { matchUsualIPv6 } from '../rules/ipv6';
import { BLOCK, BLOCK_BITS, COLON, DOT, findHits, forgetZeros, isAnchor, SLICE } from './anchors';
import { matchOrRecallIPv4 } from './decisions';
import { READ_CANDIDATE, READ_END, READ_START, READ_VALUE, READING_SIZE, readDottedCandidates } from './ipv4-batch';
import { hasDigit, isCanonical, readUsualIPv6 } from './ipv6-lane';
import { bits, equal } from './vectors';

const LF: u8 = 0x0a;

/** A colon with no other in the four bytes before it. It spares the lane the later colons of a MAC address or a key. */
function mayEndFullGroup(candidate: i32): bool {
  return (bits(equal(v128.load(candidate - 4), COLON)) & 0b11111) === 0b10000;
}

function matchReadIPv4(row: i32, reading: usize): bool {
  const end = load<i32>(reading, READ_END);
  setIPv4(rows, row, load<i32>(reading, READ_VALUE));
  if (end === ABSENT || !inline.always(matchOrRecallIPv4(row, load<i32>(reading, READ_START), end))) return false;
  rows[row + MARKS] |= CANONICAL;
  return true;
}

function matchInIPv6Lane(row: i32, candidate: i32): bool {
  if (!inline.always(mayEndFullGroup(candidate))) return false;
  const end = inline.always(readUsualIPv6(candidate - 4, ROWS_OFFSET + 4 * row));
  if (end === ABSENT || !hasDigit || !inline.always(matchUsualIPv6(row, candidate - 4, end))) return false;
  rows[row + MARKS] |= CANONICAL * i32(isCanonical);
  return true;
}

/** The candidates of a block from `at` on. */
function candidatesFrom(candidates: u64, block: i32, at: i32): u64 {
  return candidates & (u64(-1) << u64(min(max(at - block, 0), 63)));
}

/** As `findAnchors` for [first, last), and then `findRows`. */
export function findAddresses(first: i32, last: i32, from: i32, to: i32, kinds: i32, doubts: i32, hits: usize): i32 {
  let row = 0;
  let taken = 0;
  forgetRun();
  forgetZeros();
  for (let slice = first; slice < last; slice += i32(SLICE)) {
    const hitsEnd = findHits(slice, min(last, slice + i32(SLICE)), hits);
    // A slice has so few hits that its readings fit behind them.
    let reading = hitsEnd;
    readDottedCandidates(slice, hits, hitsEnd, reading);
    for (let hit = hits; hit < hitsEnd; hit += 8) {
      const block = slice + i32(load<u64>(hit) >> 48) * i32(BLOCK);
      let candidates = inline.always(candidatesFrom(load<u64>(hit) & BLOCK_BITS, block, taken));
      while (candidates !== 0) {
        const candidate = block + i32(ctz(candidates));
        if (candidate >= last) return row;
        candidates &= candidates - 1;
        const isDot = load<u8>(candidate) === DOT;
        if (isDot) while (load<i32>(reading, READ_CANDIDATE) < candidate) reading += READING_SIZE;
        const isUsual = isDot ? matchReadIPv4(row, reading) : matchInIPv6Lane(row, candidate);
        if (!isUsual && !(isAnchor(candidate) && matchAt(row, candidate))) continue;
        const start = rows[row + START];
        if (start < taken) continue;
        if (start >= to) return row;
        taken = rows[row + END];
        candidates = inline.always(candidatesFrom(candidates, block, taken));
        if (start >= from && isWanted(row, kinds, doubts)) row += ROW_SIZE;
      }
    }
  }
  return row;
}

/** Text that is canonical already is copied. */
export function printAddresses(from: i32, to: i32, style: i32): i32 {
  let at = 0;
  for (let row = from; row < to; row += ROW_SIZE) {
    if (isCanonicalAsWritten(rows, row, style)) {
      const start = rows[row + START];
      v128.store(at, v128.load(start), PRINT_OFFSET);
      v128.store(at, v128.load(start, 16), PRINT_OFFSET + 16);
      v128.store(at, v128.load(start, 32), PRINT_OFFSET + 32);
      at += rows[row + END] - start;
    } else {
      at = printAddress(at, row, style);
      if (at < 0) return at;
    }
    store<u8>(at++, LF, PRINT_OFFSET);
  }
  return at;
}
