// What redact, restore and rewrite share.

import { pathOfArgument } from '../input/argument-bytes.js';
import type { CleaningJob } from '../input/copy/cleaner.js';
import type { Job, Totals } from '../input/job.js';
import type { Input } from '../input/walk.js';
import { rewriteJob } from '../jobs/rewrite.js';
import { type Account, describeCounts, emptyAccount, sumOf } from '../rewrite/account.js';
import type { Rewriting } from '../rewrite/rewriter.js';
import { archiveOptionsFrom, findInputs, INPUT_OPTIONS, runJob, stopSignal } from './inputs.js';
import { type OptionValues, UsageError } from './options/table.js';
import { FAILED, isTerminal, STDERR, warn } from './output.js';
import { Meter } from './progress.js';

export const REWRITING_OPTIONS = {
  'in-place': { help: 'replace each file, safely, and print nothing' },
  output: { short: 'o', value: 'PATH', help: 'write a copy of the folder, archive or file there' },
  'keep-binary': { help: 'with --output, copy binary files as they are' },
  ...INPUT_OPTIONS,
} as const;

type Values = OptionValues<typeof REWRITING_OPTIONS>;

async function runInPlace(values: Values, paths: string[], job: Job): Promise<Totals> {
  if (values.follow || paths.length === 0) throw new UsageError('--in-place needs files, and no --follow');
  const onLink = ({ name }: Input): void => warn(`${name}: a link, which is not followed; name it to rewrite its file`);
  const { list } = await findInputs(values, paths, { onLink });
  const { rewriteInPlace } = await import('../input/in-place/in-place.js');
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
  const inputs = await findInputs(values, paths);
  const { writeCopy } = await import('../input/copy/copy.js');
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

function tellAccount({ replaced, left }: Account, isInFull: boolean): void {
  if (isInFull) warn(`replaced ${describeCounts(replaced)}`);
  if (!isInFull && sumOf(left) === 0) return;
  warn(`left alone ${describeCounts(left)}${sumOf(left) > 0 ? '; --all would cover them' : ''}`);
}

/** Finding nothing is no failure here. */
export async function runRewriting(chosen: Rewriting, values: Values, paths: string[]): Promise<number> {
  const isCopy = values.output !== undefined;
  if (values['keep-binary'] && !isCopy) throw new UsageError('--keep-binary needs --output');
  const writesFiles = isCopy || Boolean(values['in-place']);
  const isAccounted = chosen.placeholder !== undefined && Boolean(isCopy || values.stats || isTerminal(STDERR));
  const rewriting = { ...chosen, plan: { ...chosen.plan, showsAllDoubts: isAccounted } };
  const account = emptyAccount();
  const job = rewriteJob(rewriting, account, !writesFiles);
  // A tar's headers hold lengths, so it cannot be rewritten as one text.
  const { failures } = writesFiles
    ? await (isCopy ? runCopy : runInPlace)(values, paths, job)
    : await runJob(await findInputs(values, paths), { ...values, members: true }, job);
  if (!(writesFiles && failures > 0)) {
    if (isAccounted) tellAccount(account, isCopy || Boolean(values.stats));
    else if (isCopy) warn(`replaced ${describeCounts(account.replaced)}`);
  }
  return failures > 0 ? FAILED : 0;
}
