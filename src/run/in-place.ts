// Replaces files with a job's output: all of them or none, so that a refused run can be repeated.

import type { Chunks } from '../files/chunks.js';
import { InputError } from '../files/errors.js';
import { type Input, withoutRepeats } from '../files/walk.js';
import { Replacement } from '../files/writing/replacement.js';
import { findWriters } from '../files/writing/writers.js';
import { DIRECT_READS, feedInput } from './feed/input.js';
import { emptyTotals, type Job, type Reporter, type Totals } from './job.js';
import { rewrittenText } from './text-only.js';

function newText(input: Input, job: Job, signal: AbortSignal, onRead: (length: number) => void): Chunks {
  let layers = 0;
  const onFormat = (name: string): void => {
    if (name === 'gzip' && ++layers === 1) return;
    throw new Error(
      `cannot write the ${layers > 0 ? `${name} in gzip` : name} format in place; --output writes a copy`,
    );
  };
  const options = { ...DIRECT_READS, plan: job.plan, onRead, onFormat };
  return rewrittenText(job, (open) => feedInput(input, open, options), signal);
}

export async function rewriteInPlace(
  inputs: readonly Input[],
  job: Job,
  reporter: Reporter,
  signal: AbortSignal,
): Promise<Totals> {
  const totals = emptyTotals();
  const warn = (message: string): void => reporter.warn(message);
  const onRead = (length: number): void => {
    totals.bytes += length;
    reporter.progress?.(totals.bytes);
  };
  const attempt = async (input: Input, action: () => unknown): Promise<void> => {
    try {
      await action();
    } catch (error) {
      warn(
        (error instanceof InputError ? error : new InputError(input.name, signal.aborted ? 'interrupted' : error))
          .message,
      );
      totals.failures++;
    }
  };
  const refuseWriters = async (files: readonly Replacement[]): Promise<void> => {
    const writers = findWriters(new Set(files.map(({ identity }) => identity)));
    for (const file of files) {
      await attempt(file.input, () => {
        file.checkUnchanged();
        const writer = writers.get(file.identity);
        if (writer) throw new Error(`${writer} has it open for writing, and its later lines would be lost`);
      });
    }
  };

  const files: Replacement[] = [];
  const changed: Replacement[] = [];
  try {
    // A second pass would make pseudonyms of pseudonyms.
    for (const input of withoutRepeats(inputs)) await attempt(input, () => files.push(new Replacement(input)));
    // It goes on after a failure, so that one run names every file that is in the way.
    for (const file of files) {
      const foundBefore = job.found;
      const write = (): Promise<void> =>
        file.write(newText(file.input, job, signal, onRead), () => job.found > foundBefore);
      if (!signal.aborted) await attempt(file.input, write);
      if (totals.failures > 0) file.discard();
    }
    const written = files.filter((file) => file.isWritten);
    await refuseWriters(written);
    if (signal.aborted) totals.failures++;
    for (const file of written) {
      if (totals.failures > 0) break;
      await attempt(file.input, () => {
        file.commit();
        changed.push(file);
        file.sync();
      });
    }
  } finally {
    for (const file of files) file.discard();
  }
  const [first, ...others] = changed.filter((file) => !file.keepsAttributes);
  const andOthers = others.length > 0 ? ` and ${others.length} more` : '';
  if (first) warn(`${first.input.name}${andOthers}: any ACL or extended attribute of its own is not kept`);
  if (totals.failures === 0) return { ...totals, files: files.length, found: job.found };
  for (const { input } of changed) warn(`${input.name}: changed before the failure; leave it out of the next run`);
  if (changed.length === 0) warn("no file was changed; in a folder, --glob '!NAME' leaves a file out");
  return totals;
}
