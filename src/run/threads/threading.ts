// Decides whether a run gets more threads, and how many.

import { readFileSync } from 'node:fs';
import type { Input } from '../../files/walk.js';
import { OPENING_COST, type Schedule } from '../schedule.js';
import type { Pool, WorkerScript } from './pool.js';

/** A worker takes about this long to start and to warm up. */
const SECONDS_PER_THREAD = 0.04;
/** No thread scans faster, so an input of a large cost needs no measuring. */
const BEST_BYTES_PER_SECOND = 2400 * 1024 * 1024;
/** Where threads were asked for, or are running already, less is enough for one. */
const LEAST_COST_PER_THREAD = 4 * 1024 * 1024;
/** The start of a run is slow while the kernel is compiled. The rate is taken after that, over as long again. */
const WARM_UP_SECONDS = 0.01;
/** Past this, ordered output and memory bandwidth leave little to gain. */
const MAX_AUTOMATIC_THREADS = 8;
const MAX_THREADS = 256;

/** Each thread reserves gigabytes of address space, and V8 aborts the process where `ulimit -v` refuses that. */
function hasAddressSpaceLimit(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

export class Threading {
  /** The most threads that a run may have. */
  readonly limit: number;
  private pool: Pool | undefined;
  private available: number | undefined;

  /** `wanted` is given where the user has said how many. */
  constructor(
    private readonly start: WorkerScript,
    private readonly wanted: number | undefined,
  ) {
    this.limit = Math.min(wanted ?? MAX_AUTOMATIC_THREADS, MAX_THREADS);
  }

  /** Pipes are read by one thread, so that nothing is held back while they are idle. */
  mayShare(inputs: readonly Input[]): boolean {
    const isPipe = ({ size, isUnmeasured, fault, info }: Input): boolean =>
      size === undefined && !isUnmeasured && !fault && (info?.type ?? 'file') === 'file';
    return this.limit > 1 && !inputs.some(isPipe);
  }

  /** Returns a function that tells, from the bytes read so far, how many threads the rest is worth. */
  gauge(schedule: Schedule): (bytesRead: number) => number {
    const least = schedule.leastCost();
    const isEager = this.wanted !== undefined || this.pool !== undefined;
    const atOnce = Math.floor(least / (isEager ? LEAST_COST_PER_THREAD : SECONDS_PER_THREAD * BEST_BYTES_PER_SECOND));
    const started = process.uptime();
    let mark: { time: number; cost: number } | undefined;
    return (bytesRead) => {
      if (atOnce > 1) return this.permitted(atOnce);
      const [time, cost] = [process.uptime(), bytesRead + schedule.started * OPENING_COST];
      if (mark === undefined && time - started >= WARM_UP_SECONDS) mark = { time, cost };
      if (mark === undefined || time - mark.time < WARM_UP_SECONDS || cost === mark.cost) return 1;
      const secondsLeft = (schedule.costLeft(bytesRead / schedule.started) * (time - mark.time)) / (cost - mark.cost);
      return this.permitted(Math.floor(secondsLeft / SECONDS_PER_THREAD));
    };
  }

  async workers(): Promise<Pool> {
    this.pool ??= new (await import('./pool.js')).Pool(this.start);
    return this.pool;
  }

  private permitted(worth: number): number {
    if (worth < 2) return 1;
    this.available ??= hasAddressSpaceLimit()
      ? 1
      : (this.wanted ?? process.getBuiltinModule('node:os').availableParallelism());
    return Math.min(worth, this.limit, this.available);
  }
}
