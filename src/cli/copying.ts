// `--output`.

import { pathOfArgument } from '../files/argument-bytes.js';
import type { Account } from '../operations/rewrite/account.js';
import { type RewriteSpec, rewriteJob } from '../run/jobs/rewrite.js';
import { archiveOptionsFrom, findInputs, stopSignal } from './inputs.js';
import type { REWRITING_OPTIONS } from './options/rewriting.js';
import { type OptionValues, UsageError } from './options/table.js';
import { Meter } from './progress.js';

type Values = OptionValues<typeof REWRITING_OPTIONS>;

export async function runCopy(
  values: Values,
  paths: string[],
  spec: RewriteSpec,
): Promise<{ failures: number; account: Account }> {
  const { output = '', glob } = values;
  if (values.follow || values['in-place'])
    throw new UsageError('--output cannot be combined with --follow or --in-place');
  if (output === '') throw new UsageError('--output needs a path');
  const inputs = await findInputs(values, paths, {});
  const { writeCopy } = await import('../run/copy/copy.js');
  const job = rewriteJob(spec, false);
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
  job.finish();
  return { failures, account: job.account };
}
