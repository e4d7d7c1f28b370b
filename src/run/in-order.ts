import type { ArchiveOptions } from '../files/archives/members.js';
import type { Input } from '../files/walk.js';
import { DIRECT_READS, type FeedOptions, feedInput } from './feed/input.js';
import { noticingParts } from './feed/notice-part.js';
import { emptyTotals, type Job, type Reporter, type Totals } from './job.js';

/** Small files' output is gathered up to this, which saves a write for each. */
export const MIN_WRITE = 32 * 1024;

export function flush({ out, trim }: Job, reporter: Reporter): void {
  const bytes = out.contents();
  out.length = 0;
  if (bytes.length > 0) reporter.write(trim?.(bytes) ?? bytes);
}

/** Runs a job over the inputs on this thread. */
export async function runInOrder(
  inputs: readonly Input[],
  job: Job,
  reporter: Reporter,
  archives: ArchiveOptions,
): Promise<Totals> {
  const totals = emptyTotals();
  const foundBefore = job.found;
  const onRead = (length: number): void => {
    totals.bytes += length;
    reporter.progress?.(totals.bytes);
  };
  const options: FeedOptions = {
    ...DIRECT_READS,
    plan: job.plan,
    onRead,
    archives,
    onArchive: job.takeArchive,
  };
  const open = noticingParts(job, (message) => reporter.warn(message));
  try {
    for (const input of inputs) {
      const isSmallFile = input.size !== undefined && input.size > 0 && input.size < 1024 * 1024;
      // Any other input may make the thread wait.
      if (!isSmallFile) flush(job, reporter);
      const { failures } = totals;
      for await (const fault of job.feed?.(input, options) ?? feedInput(input, open, options, job.plan.range)) {
        if (fault || !isSmallFile || job.out.length >= MIN_WRITE) flush(job, reporter);
        if (fault) {
          reporter.warn(fault.message);
          totals.failures++;
        }
        if (job.isDone) break;
      }
      if (totals.failures === failures) totals.files++;
      if (job.isDone) break;
    }
  } finally {
    flush(job, reporter);
  }
  return { ...totals, found: job.found - foundBefore };
}
