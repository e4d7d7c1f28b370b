// Runs a job on as many threads as its inputs are worth.

import type { ArchiveOptions } from '../../files/archives/members.js';
import type { Input } from '../../files/walk.js';
import { runInOrder } from '../in-order.js';
import type { Job, Reporter, Totals } from '../job.js';
import type { JobSpec } from '../jobs/create.js';
import type { Cuts } from './tasks.js';
import { threadsFor } from './workload.js';

/** How a job may be spread over threads. */
export interface Sharing {
  readonly spec: JobSpec;
  readonly cuts: Cuts;
  /** About how many times as long as the default scan it takes. */
  readonly cost: number;
}

/** How threads are started. */
export interface Threading {
  /** The module that workers run. It calls `serve`. */
  readonly script: string;
  readonly argv: string[];
  /** The most threads to use, where the user has said. */
  readonly wanted: number | undefined;
  /** Ends the threads' work, and the run then throws its reason. */
  readonly signal?: AbortSignal;
}

export async function runShared(
  inputs: readonly Input[],
  job: Job,
  reporter: Reporter,
  archives: ArchiveOptions,
  { script, argv, wanted, signal }: Threading,
  sharing: Sharing | undefined,
): Promise<Totals> {
  const threads = sharing && wanted !== 1 ? threadsFor(inputs, job.plan, sharing.cost, wanted) : 1;
  if (sharing === undefined || threads === 1) return runInOrder(inputs, job, reporter, archives);
  const { planTasks, runOnThreads } = await import('./pool.js');
  const tasks = planTasks(inputs, job.plan, sharing.cuts);
  if (tasks.length < 2) return runInOrder(inputs, job, reporter, archives);
  return runOnThreads(tasks, { script, argv, spec: sharing.spec, threads, archives, signal }, job, reporter);
}
