// `--two-pass`: reads the inputs once for their evidence, before the command's own job reads them.

import type { ScanPlan } from '../core/scan/options.js';
import type { ArchiveOptions } from '../files/archives/members.js';
import type { Input } from '../files/walk.js';
import { planWeighing, weighJob } from '../run/jobs/weigh.js';
import { spoolPipes } from '../run/spool-pipes.js';
import { runShared, type Threading } from '../run/threads/share.js';

/** Fills the plan's `evidenceByFile`, and returns the inputs for the second reading. Spools last as long as the process. */
export async function readFirst(
  inputs: readonly Input[],
  plan: ScanPlan,
  archives: ArchiveOptions,
  threading: Threading,
): Promise<Input[]> {
  const list = await spoolPipes(inputs, []);
  const spec = planWeighing(plan);
  const silence = { write() {}, warn() {} };
  await runShared(list, weighJob(spec, plan.evidenceByFile), silence, archives, threading, {
    spec,
    cuts: 'anywhere',
    cost: 1,
  });
  return list;
}
