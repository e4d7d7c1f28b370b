// Decides whether a run gets more threads, and how many.

import { readFileSync } from 'node:fs';
import type { ScanPlan } from '../../core/scan/options.js';
import type { Input } from '../../files/walk.js';
import { OPENING_COST, type Schedule } from '../schedule.js';
import type { Pool, WorkerScript } from './pool.js';

/** A worker takes about this long to start and to warm up. */
const SECONDS_PER_THREAD = 0.04;
/** The same by the rate at the start of a run, which is some three times too low. */
const COLD_SECONDS_PER_THREAD = 0.15;
/** No thread scans faster, so an input of a large cost needs no measuring. */
const BEST_BYTES_PER_SECOND = 2400 * 1024 * 1024;
const OPT_IN_COST = 8;
/** Small files are shared only if each takes this long, since they must be measured first. */
const SLOW_FILE_SECONDS = 100e-6;
/** The time of files that cost less goes to JavaScript, which each thread compiles anew. */
const SMALL_FILE_COST = 64 * 1024;
/** So their rate is taken over this long, and a thread pays only if far more is left. */
const SMALL_FILES_WARM_UP_SECONDS = 0.2;
const LEAST_SECONDS_OF_SMALL_FILES = 2;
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

export interface Sharing {
  readonly threads: number;
  readonly takesSmallFiles: boolean;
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

  /** Returns a function that tells, from the bytes read since this call, whether more threads are worth it. */
  gauge(schedule: Schedule, { hasOptIn }: ScanPlan): (bytesRead: number) => Sharing | undefined {
    const isEager = this.wanted !== undefined || this.pool !== undefined;
    const costPerThread = isEager
      ? LEAST_COST_PER_THREAD
      : (SECONDS_PER_THREAD * BEST_BYTES_PER_SECOND) / (hasOptIn ? OPT_IN_COST : 1);
    const areSmall = (cost: number, files: number): boolean => !isEager && cost < files * SMALL_FILE_COST;
    const leastCost = schedule.leastCost();
    const atOnce = areSmall(leastCost, schedule.inputsLeft) ? 0 : leastCost / costPerThread;
    const started = process.uptime();
    let mark: { time: number; bytes: number; files: number } | undefined;
    return (bytesRead) => {
      if (atOnce >= 2) return this.sharing(atOnce, false);
      const time = process.uptime();
      if (time - started >= WARM_UP_SECONDS) mark ??= { time, bytes: bytesRead, files: schedule.started };
      if (mark === undefined || time - mark.time < WARM_UP_SECONDS) return undefined;
      const [seconds, files] = [time - mark.time, schedule.started - mark.files];
      const cost = bytesRead - mark.bytes + files * OPENING_COST;
      const areFilesSlow = files > 0 && seconds / files > SLOW_FILE_SECONDS && seconds > 4 * WARM_UP_SECONDS;
      const secondsLeft = cost && (schedule.costLeft(areFilesSlow ? cost / files : 0) * seconds) / cost;
      const isLong = seconds > SMALL_FILES_WARM_UP_SECONDS && secondsLeft > LEAST_SECONDS_OF_SMALL_FILES;
      if (areSmall(cost, files) && !isLong) return undefined;
      return this.sharing(secondsLeft / COLD_SECONDS_PER_THREAD, areFilesSlow);
    };
  }

  async workers(): Promise<Pool> {
    this.pool ??= new (await import('./pool.js')).Pool(this.start);
    return this.pool;
  }

  private sharing(worth: number, takesSmallFiles: boolean): Sharing | undefined {
    if (worth < 2) return undefined;
    this.available ??= hasAddressSpaceLimit()
      ? 1
      : (this.wanted ?? process.getBuiltinModule('node:os').availableParallelism());
    const threads = Math.min(Math.floor(worth), this.limit, this.available);
    return threads > 1 ? { threads, takesSmallFiles } : undefined;
  }
}
