// What redact, restore and rewrite share.

import { ByteBuffer } from '../bytes/byte-buffer.js';
import { InputError } from '../input/errors.js';
import type { Job, Totals } from '../input/job.js';
import { emptyTotals } from '../input/job.js';
import { withoutRepeats } from '../input/walk.js';
import { type Rewriting, rewritingScanner } from '../rewrite/rewrite.js';
import { findInputs, INPUT_OPTIONS, type Inputs, runJob, stopSignal } from './inputs.js';
import { type OptionValues, UsageError } from './options.js';
import { FAILED } from './output.js';
import { Meter } from './progress.js';

export const REWRITING_OPTIONS = {
  'in-place': { help: 'replace each file, safely, and print nothing' },
  ...INPUT_OPTIONS,
} as const;

type Values = OptionValues<typeof REWRITING_OPTIONS>;

function createJob(rewriting: Rewriting): Job {
  const count = (_window: unknown, replaced: number): void => {
    job.found += replaced;
  };
  const job: Job = {
    plan: rewriting.plan,
    out: new ByteBuffer(),
    found: 0,
    open: (_input, placement) => rewritingScanner(rewriting, job.out, count, placement),
    onFormat(name) {
      // Its headers hold lengths, and its members may be compressed.
      if (name === 'tar') throw new Error('cannot rewrite the tar format; unpack it first');
    },
  };
  return job;
}

async function runInPlace({ list }: Inputs, values: Values, job: Job): Promise<Totals> {
  const signal = stopSignal();
  const { rewriteInPlace } = await import('../input/in-place.js');
  const meter = new Meter(list, job.plan);
  const totals = emptyTotals();
  const onRead = (length: number): void => {
    totals.bytes += length;
    meter.progress(totals.bytes);
  };
  // A second pass would make pseudonyms of pseudonyms.
  for (const input of withoutRepeats(list)) {
    try {
      await rewriteInPlace(input, job, { signal, onRead });
      totals.files++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      meter.warn(error.message);
      totals.failures++;
      if (signal.aborted) break;
    }
  }
  meter.clear();
  if (values.stats) meter.printStats({ ...totals, found: job.found });
  return totals;
}

/** Finding nothing is no failure here. */
export async function runRewriting(rewriting: Rewriting, values: Values, paths: string[]): Promise<number> {
  if (values['in-place'] && (values.follow || paths.length === 0))
    throw new UsageError('--in-place needs files, and no --follow');
  const inputs = await findInputs(values, paths, { staysInside: values['in-place'] });
  const { failures } = await (values['in-place'] ? runInPlace : runJob)(inputs, values, createJob(rewriting));
  return failures > 0 ? FAILED : 0;
}
