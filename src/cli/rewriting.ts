// What redact, restore and rewrite share.

import { pathOfArgument } from '../files/argument-bytes.js';
import type { Input } from '../files/walk.js';
import { type Account, describeCounts, sumOf } from '../operations/rewrite/account.js';
import type { CleaningJob } from '../run/copy/cleaner.js';
import type { Job, Totals } from '../run/job.js';
import { planRewriting, type RewriteMode, type RewriteSpec, rewriteJob } from '../run/jobs/rewrite.js';
import {
  archiveOptionsFrom,
  findInputs,
  INPUT_OPTIONS,
  runJob,
  type Sharing,
  stopSignal,
  THREADS_OPTION,
} from './inputs.js';
import { type OptionValues, UsageError } from './options/table.js';
import { FAILED, isTerminal, STDERR, warn } from './output.js';
import { Meter } from './progress.js';

export const REWRITING_OPTIONS = {
  'in-place': { help: 'replace each file, safely, and print nothing' },
  output: { short: 'o', value: 'PATH', help: 'write a copy of the folder, archive or file there' },
  'keep-binary': { help: 'with --output, copy binary files as they are' },
  ...INPUT_OPTIONS,
  ...THREADS_OPTION,
} as const;

type Values = OptionValues<typeof REWRITING_OPTIONS>;

async function runInPlace(values: Values, paths: string[], job: Job): Promise<Totals> {
  if (values.follow || paths.length === 0) throw new UsageError('--in-place needs files, and no --follow');
  const onLink = ({ name }: Input): void => warn(`${name}: a link, which is not followed; name it to rewrite its file`);
  const { list } = await findInputs(values, paths, { onLink });
  const { rewriteInPlace } = await import('../run/in-place.js');
  const meter = new Meter(list, job.plan);
  const totals = await rewriteInPlace(list, job, meter, stopSignal('SIGHUP', 'SIGQUIT'));
  meter.clear();
  if (values.stats) meter.printStats(totals);
  return totals;
}

async function runCopy(values: Values, paths: string[], job: CleaningJob): Promise<{ failures: number }> {
  const { output = '', glob } = values;
  if (values.follow || values['in-place'])
    throw new UsageError('--output cannot be combined with --follow or --in-place');
  if (output === '') throw new UsageError('--output needs a path');
  const inputs = await findInputs(values, paths, {});
  const { writeCopy } = await import('../run/copy/copy.js');
  const meter = new Meter(inputs.list, job.plan);
  let bytes = 0;
  const { files, leftOut, keptBinary, failures } = await writeCopy(inputs.paths, pathOfArgument(output), job, {
    ...archiveOptionsFrom(values),
    glob,
    keepsBinary: Boolean(values['keep-binary']),
    signal: stopSignal('SIGHUP', 'SIGQUIT'),
    warn: (message) => meter.warn(message),
    onRead(length) {
      bytes += length;
      meter.progress(bytes);
    },
  });
  if (values.stats) meter.printStats({ files, bytes, found: job.found, failures });
  const summary = `${files} ${files === 1 ? 'file' : 'files'} rewritten, ${keptBinary} copied unredacted, ${leftOut} left out`;
  meter.warn(failures > 0 ? "nothing was written; --glob '!NAME' or --member-glob '!NAME' leaves a file out" : summary);
  return { failures };
}

async function runToOutput(values: Values, paths: string[], job: Job, spec: RewriteSpec): Promise<Totals> {
  const inputs = await findInputs(values, paths);
  const { options } = spec.mode;
  // Numbers go by first appearance, and the line feed between two inputs depends on the end of the first.
  const isInOrder = inputs.list.length > 1 || ('numbered' in options && options.numbered);
  const sharing: Sharing = { spec, cuts: 'at lines', cost: 'key' in options && options.key ? 8 : 1 };
  // A tar's headers hold lengths, so it cannot be rewritten as one text.
  return runJob(inputs, { ...values, members: true }, job, isInOrder ? undefined : sharing);
}

function tellAccount({ replaced, left }: Account, isInFull: boolean): void {
  if (isInFull) warn(`replaced ${describeCounts(replaced)}`);
  if (!isInFull && sumOf(left) === 0) return;
  warn(`left alone ${describeCounts(left)}${sumOf(left) > 0 ? '; --all would cover them' : ''}`);
}

/** Finding nothing is no failure here. */
export async function runRewriting(mode: RewriteMode, values: Values, paths: string[]): Promise<number> {
  const isCopy = values.output !== undefined;
  if (values['keep-binary'] && !isCopy) throw new UsageError('--keep-binary needs --output');
  const writesFiles = isCopy || Boolean(values['in-place']);
  const isAccounted = mode.name === 'redact' && Boolean(isCopy || values.stats || isTerminal(STDERR));
  const spec = planRewriting(mode, isAccounted);
  const job = rewriteJob(spec, !writesFiles);
  const { account } = job;
  const { failures } = await (isCopy
    ? runCopy(values, paths, job)
    : writesFiles
      ? runInPlace(values, paths, job)
      : runToOutput(values, paths, job, spec));
  if (!(writesFiles && failures > 0)) {
    if (isAccounted) tellAccount(account, isCopy || Boolean(values.stats));
    else if (isCopy) warn(`replaced ${describeCounts(account.replaced)}`);
  }
  return failures > 0 ? FAILED : 0;
}
