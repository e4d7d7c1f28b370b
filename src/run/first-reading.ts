// The first of two readings: it gathers the values that the second will hide in any spelling.

import type { KnownValues } from '../core/address/known-values.js';
import type { ArchiveOptions } from '../files/archives/members.js';
import type { Spool } from '../files/spool.js';
import type { Input } from '../files/walk.js';
import { feedSpool } from './feed/input.js';
import type { Reporter } from './job.js';
import { type GatherSpec, gatherJob } from './jobs/gather.js';
import type { RewriteSpec } from './jobs/rewrite.js';
import { runShared, type Threading } from './threads/share.js';

export interface FirstReading {
  readonly threading: Threading;
  readonly archives?: ArchiveOptions;
  /** Names that no input has, such as those of empty folders and the targets of links. */
  readonly names?: readonly (string | Uint8Array)[];
  /** What came from pipes. */
  readonly spooled?: readonly { readonly input: Input; readonly spool: Spool }[];
  progress?(bytes: number): void;
}

/**
 * Reads the regular files among the inputs, the members of archives, and the names of both. An input that cannot be read
 * is passed over, for the second reading to report. Past the plan's `maxDistinct` it throws.
 */
export async function gatherValues(
  inputs: readonly Input[],
  { plan }: RewriteSpec,
  { threading, archives = {}, names = [], spooled = [], progress }: FirstReading,
): Promise<KnownValues> {
  const spec: GatherSpec = { command: 'gather', plan };
  const job = gatherJob(spec);
  const byMembers = { ...archives, members: true };
  for (const name of [...names, ...inputs.map(({ path }) => path ?? '')]) job.takeName(Buffer.from(name));
  const options = { plan: job.plan, archives: byMembers, onName: job.takeName };
  for (const { input, spool } of spooled) for await (const _ of feedSpool(input, spool, job.open, options));
  const reporter: Reporter = { write() {}, warn() {}, progress };
  const files = inputs.filter(({ size, isUnmeasured }) => size !== undefined || isUnmeasured);
  await runShared(files, job, reporter, byMembers, threading, { spec, cuts: 'anywhere', cost: 1 });
  return job.known();
}
