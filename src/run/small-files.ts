// A folder of thousands of small files is read in a plain loop. Asking for each size, waiting on promises or handing
// the names to another thread would each cost as much as the scan.

import type { BigIntStats } from 'node:fs';
import { chunkArea } from '../core/scan/window-scanner.js';
import { readSmallFile } from '../files/read.js';
import { type Input, measured } from '../files/walk.js';
import { feedBytes } from './feed/feed.js';
import { noticingParts } from './feed/notice-part.js';
import { flush, MIN_WRITE } from './in-order.js';
import { emptyTotals, type Job, type Reporter, type Totals } from './job.js';

/** Larger files are worth measuring, to share them out to threads. */
const SMALL = 64 * 1024;

/** Runs the job over the small files that the inputs start with. Returns its totals, and the other inputs with their sizes. */
export function runSmallFiles(
  inputs: readonly Input[],
  job: Job,
  reporter: Reporter,
  statOutput: () => BigIntStats,
): { totals: Totals; rest: Input[] } {
  const totals = emptyTotals();
  const buffer = chunkArea.subarray(0, SMALL);
  const open = noticingParts(job, (message) => reporter.warn(message));
  let output = statOutput();
  let outputSize = Number(output.size);
  let next = 0;
  try {
    for (; next < inputs.length && inputs[next].isUnmeasured && !job.isDone; next++) {
      const input = inputs[next];
      const bytes = readSmallFile(input, buffer);
      if (bytes === undefined) break;
      // Only a file of the output's size can be the output.
      if (bytes.length === outputSize && measured(input, output) === undefined) continue;
      totals.bytes += bytes.length;
      const fault = feedBytes(input, open, bytes);
      totals[fault ? 'failures' : 'files']++;
      if (fault === undefined && job.out.length < MIN_WRITE) continue;
      flush(job, reporter);
      if (fault) reporter.warn(fault.message);
      reporter.progress?.(totals.bytes);
      output = statOutput();
      outputSize = Number(output.size);
    }
  } finally {
    flush(job, reporter);
  }
  const rest = job.isDone ? [] : inputs.slice(next).flatMap((input) => measured(input, output) ?? []);
  return { totals: { ...totals, found: job.found }, rest };
}
