import { readFileSync } from 'node:fs';
import { bytesInRange, type ScanPlan } from '../../core/scan/options.js';
import type { Input } from '../../files/walk.js';

const MIB = 1024 * 1024;
/** A worker takes about as long to start and warm up as a thread takes to scan this much. */
const WORK_PER_THREAD = 96 * MIB;
/** Where threads were asked for, it takes less to start one. */
const LEAST_WORK_PER_THREAD = 4 * MIB;
/** Past this, ordered output and memory bandwidth leave little to gain. */
const MAX_AUTOMATIC_THREADS = 8;
const OPT_IN_COST = 8;
const OPENING_COST = 8 * 1024;
const UNPACKING_FACTOR = 30;

/** The cost of an input, in bytes of plain text. It is a guess, so the name may stand in for the content. */
export function workOf({ name, size = 0 }: Input, { range }: ScanPlan): number {
  const bytes = bytesInRange(size, range);
  return OPENING_COST + (/\.(t?gz|t?zst|t?bz2|t?xz|zip)$/i.test(name) ? UNPACKING_FACTOR * bytes : bytes);
}

/** Each thread reserves gigabytes of address space, and V8 aborts the process where `ulimit -v` refuses that. */
function hasAddressSpaceLimit(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

/** How many threads the inputs are worth. Pipes are read by one, so that nothing is held back while they are idle. */
export function threadsFor(inputs: readonly Input[], plan: ScanPlan, cost: number, wanted: number | undefined): number {
  if (inputs.some((input) => input.size === undefined && input.fault === undefined)) return 1;
  const work = inputs.reduce((sum, input) => sum + workOf(input, plan), 0);
  const worth = Math.floor(
    work /
      (wanted === undefined
        ? WORK_PER_THREAD / Math.max(cost, plan.hasOptIn ? OPT_IN_COST : 1)
        : LEAST_WORK_PER_THREAD),
  );
  if (worth < 2 || hasAddressSpaceLimit()) return 1;
  return Math.min(
    worth,
    wanted ?? Math.min(MAX_AUTOMATIC_THREADS, process.getBuiltinModule('node:os').availableParallelism()),
  );
}
