// Remembers the verdicts of the cues that decide. ../rules/evidence.ts is the authority, and gives each one first.
//
// Such a cue reads 16 bytes before a value and 8 after it at most, which the build checks. So where those bytes and the
// value's shape come again, as they do in most lines of a log, the verdict is the same:
//
//   ... like Gecko) Chrome/131.0.0.0 Safari
//          |<- 16 bytes ->|         |<- 8->|

import { CLOSE_BRACKET } from '../ascii';
import { rows, text } from '../memory';
import { DOUBT, IPV4, IPV4_WORD } from '../rows';
import { attach } from '../rules/attachments';
import { DECIDING_REACH_BEFORE } from '../rules/cue-layout';
import { hasDecided } from '../rules/evidence';
import { matchUsualIPv4 } from '../rules/ipv4';
import { ORDINARY, shapeOfIPv4 } from '../rules/shapes';

const SLOT_BITS = 7;
/** In a slot: the bytes before, the bytes after, the shape and the verdict. An empty one has the shape `ORDINARY`. */
const AFTER: usize = 16;
const SHAPE: usize = 24;
const VERDICT: usize = 28;
const SLOT_SIZE = 32;
const SLOTS = memory.data(SLOT_SIZE << SLOT_BITS, 32);
/** 2^32 over the golden ratio. */
const SPREAD: u32 = 0x9e37_79b9;

/** As `matchUsualIPv4`. */
export function matchOrRecallIPv4(row: i32, start: i32, end: i32): bool {
  const shape = shapeOfIPv4(rows[row + IPV4_WORD]);
  if (shape === ORDINARY) return inline.always(matchUsualIPv4(row, ORDINARY, start, end));

  const before = v128.load(start - DECIDING_REACH_BEFORE);
  const after = load<u64>(end);
  const folded = i64x2.extract_lane(before, 0) + 3 * i64x2.extract_lane(before, 1) + 9 * after;
  const hash = (u32(folded) + 5 * u32(folded >> 32) + 7 * shape) * SPREAD;
  const slot = SLOTS + (hash >> (32 - SLOT_BITS)) * SLOT_SIZE;
  if (
    load<u64>(slot, AFTER) === after &&
    load<i32>(slot, SHAPE) === shape &&
    !v128.any_true(v128.xor(before, v128.load(slot)))
  ) {
    attach(row, IPV4, start, end, true);
    rows[row + DOUBT] = load<i32>(slot, VERDICT);
    return true;
  }

  hasDecided[0] = 0;
  if (!matchUsualIPv4(row, shape, start, end)) return false;
  // A port overrides every cue. The bytes after the value show that too, unless a bracket stands between.
  if (hasDecided[0] === 1 && text[end] !== CLOSE_BRACKET) {
    v128.store(slot, before);
    store<u64>(slot, after, AFTER);
    store<i32>(slot, shape, SHAPE);
    store<i32>(slot, rows[row + DOUBT], VERDICT);
  }
  return true;
}
