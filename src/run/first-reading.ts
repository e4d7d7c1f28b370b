// The first of two readings for `--in-place`: it gathers the values that the second will hide in any spelling.

import type { KnownValues } from '../core/address/known-values.js';
import type { Input } from '../files/walk.js';
import type { Reporter } from './job.js';
import { type GatherSpec, gatherJob } from './jobs/gather.js';
import type { RewriteSpec } from './jobs/rewrite.js';
import { runShared, type Threading } from './threads/share.js';

export interface FirstReading {
  readonly threading: Threading;
  /** Those of the files, their folders and the links among them. */
  readonly names: readonly Uint8Array[];
  progress?(bytes: number): void;
}

/**
 * Reads the regular files among the inputs. One that cannot be read is passed over,
 * for the second reading to report. Past the plan's `maxDistinct` it throws.
 */
export async function gatherValues(
  inputs: readonly Input[],
  { plan }: RewriteSpec,
  { threading, names, progress }: FirstReading,
): Promise<KnownValues> {
  const spec: GatherSpec = { command: 'gather', plan };
  const job = gatherJob(spec);
  for (const name of names) job.rewriteText(name);
  const reporter: Reporter = { write() {}, warn() {}, progress };
  const files = inputs.filter(({ size, isUnmeasured }) => size !== undefined || isUnmeasured);
  await runShared(files, job, reporter, {}, threading, { spec, cuts: 'anywhere', cost: 1 });
  return job.known();
}
