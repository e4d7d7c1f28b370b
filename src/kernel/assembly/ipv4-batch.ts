// Runs the IPv4 lane on all the dotted candidates of a slice, before any rule looks at one.
//
// A reading is a long chain, in which each step waits for the one before. In a loop with no branch on the
// data, the processor overlaps the chains of several addresses. Between the rules, each mispredicted branch would part them.

import { BLOCK, dotsOf } from './anchors';
import { digitsStart, readUsualIPv4 } from './ipv4-lane';

/** In a reading: the candidate, the address's start, its end or `ABSENT`, and its value. */
export const READ_CANDIDATE: usize = 0;
export const READ_START: usize = 4;
export const READ_END: usize = 8;
export const READ_VALUE: usize = 12;
export const READING_SIZE: usize = 16;

/** Begins a reading for each dotted candidate, and returns where they end. Few blocks have more than two. */
function listCandidates(slice: i32, hits: usize, hitsEnd: usize, readings: usize): usize {
  let reading = readings;
  for (let hit = hits; hit < hitsEnd; hit += 8) {
    const block = slice + i32(load<u64>(hit) >> 48) * i32(BLOCK);
    let dots = inline.always(dotsOf(load<u64>(hit)));
    let place = reading;
    reading += usize(popcnt(dots)) * READING_SIZE;
    do {
      store<i32>(place, block + i32(ctz(dots)), READ_CANDIDATE);
      dots &= dots - 1;
      store<i32>(place, block + i32(ctz(dots)), READING_SIZE + READ_CANDIDATE);
      dots &= dots - 1;
      place += 2 * READING_SIZE;
    } while (dots !== 0);
  }
  return reading;
}

/** Writes the readings for the hits of the latest slice, in order. */
export function readDottedCandidates(slice: i32, hits: usize, hitsEnd: usize, readings: usize): void {
  const readingsEnd = listCandidates(slice, hits, hitsEnd, readings);
  for (let reading = readings; reading < readingsEnd; reading += READING_SIZE) {
    const start = inline.always(digitsStart(load<i32>(reading, READ_CANDIDATE)));
    store<i32>(reading, start, READ_START);
    store<i32>(reading, inline.always(readUsualIPv4(start, reading + READ_VALUE)), READ_END);
  }
}
