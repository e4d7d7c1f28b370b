import { InputError } from './errors.js';
import type { Job, Reporter, Totals } from './job.js';
import { emptyTotals } from './job.js';
import { feedInput, type ReadOptions } from './read.js';
import type { Input } from './walk.js';

/** Small files' output is gathered up to this, which saves a write for each. */
const MIN_WRITE = 32 * 1024;

export function flush({ out }: Job, reporter: Reporter): void {
  if (out.length > 0) reporter.write(out.contents());
  out.length = 0;
}

/** Runs a job over the inputs on this thread. */
export async function runInOrder(inputs: readonly Input[], job: Job, reporter: Reporter): Promise<Totals> {
  const totals = emptyTotals();
  const onRead = (length: number): void => {
    totals.bytes += length;
    reporter.progress?.(totals.bytes);
  };
  const options: ReadOptions = { blocking: true, plan: job.plan, onRead, onFormat: job.onFormat };
  for (const input of inputs) {
    const isSmallFile = input.size !== undefined && input.size > 0 && input.size < 1024 * 1024;
    // Any other input may make the thread wait.
    if (!isSmallFile) flush(job, reporter);
    try {
      for await (const _ of feedInput(input, job.open, options, job.plan.range)) {
        if (!isSmallFile || job.out.length >= MIN_WRITE) flush(job, reporter);
      }
      totals.files++;
    } catch (error) {
      flush(job, reporter);
      if (!(error instanceof InputError)) throw error;
      reporter.warn(error.message);
      totals.failures++;
    }
    if (job.isDone) break;
  }
  flush(job, reporter);
  return { ...totals, found: job.found };
}
