// What redact, restore and rewrite share.

import type { Input } from '../files/walk.js';
import { type Account, describeCounts, sumOf } from '../operations/rewrite/account.js';
import type { Job, Totals } from '../run/job.js';
import { planRewriting, type RewriteMode, type RewriteSpec, rewriteJob } from '../run/jobs/rewrite.js';
import { runCopy } from './copying.js';
import { findInputs, runJob, type Sharing, stopSignal } from './inputs.js';
import type { HIDING_OPTIONS, REWRITING_OPTIONS } from './options/rewriting.js';
import { type OptionValues, UsageError } from './options/table.js';
import { FAILED, isTerminal, STDERR, warn } from './output.js';
import { Meter } from './progress.js';

type Values = OptionValues<typeof REWRITING_OPTIONS & typeof HIDING_OPTIONS>;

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
  const spec = planRewriting(mode, isAccounted, mode.name === 'redact' && writesFiles && !values['one-pass']);
  const job = rewriteJob(spec, !writesFiles);
  const { failures, account = job.account }: { failures: number; account?: Account } = await (isCopy
    ? runCopy(values, paths, spec)
    : writesFiles
      ? runInPlace(values, paths, job)
      : runToOutput(values, paths, job, spec));
  if (!(writesFiles && failures > 0)) {
    if (isAccounted) tellAccount(account, isCopy || Boolean(values.stats));
    else if (isCopy) warn(`replaced ${describeCounts(account.replaced)}`);
  }
  return failures > 0 ? FAILED : 0;
}
