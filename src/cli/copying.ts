// `--output`.

import { pathOfArgument } from '../files/argument-bytes.js';
import type { Account } from '../operations/rewrite/account.js';
import { writeCopy } from '../run/copy.js';
import type { RewriteSpec } from '../run/operations/rewrite.js';
import { secretsOf } from '../run/secrets.js';
import { archiveOptionsFrom, pathsFrom, stopSignal, threadingFrom } from './inputs.js';
import type { REWRITING_OPTIONS } from './options/rewriting.js';
import { type OptionValues, UsageError } from './options/table.js';
import { Meter } from './progress.js';

type Values = OptionValues<typeof REWRITING_OPTIONS>;

/** Gives no account if nothing was written. */
export async function runCopy(values: Values, operands: string[], spec: RewriteSpec): Promise<Account | undefined> {
  const { output = '', glob } = values;
  if (values.follow || values['in-place'])
    throw new UsageError('--output cannot be combined with --follow or --in-place');
  if (output === '') throw new UsageError('--output needs a path');
  const paths = await pathsFrom(values, operands);
  const check = { target: 'copy', secrets: secretsOf(spec.mode.options), keepsBinary: values['keep-binary'] } as const;
  const meter = new Meter([], spec.plan);
  const signal = stopSignal('SIGHUP', 'SIGQUIT');
  const copy = await writeCopy(paths, pathOfArgument(output), spec, {
    reading: { ...archiveOptionsFrom(values), glob, check },
    threading: threadingFrom(values),
    signal,
    warn: meter.warn,
    onRead: meter.onRead,
    onListed: (files) => meter.expect(spec.readsTwice ? [...files, ...files] : files, spec.plan),
  });
  if (values.stats && copy) meter.printStats({ ...copy.totals, files: copy.target.rewritten });
  if (copy === undefined || copy.target.failures > 0) {
    const isAvoidable = copy !== undefined && copy.target.avoidableFailures === copy.target.failures;
    if (signal.aborted) meter.warn('interrupted; nothing was written');
    else meter.warn(`nothing was written${isAvoidable ? "; --glob '!NAME' leaves a file out" : ''}`);
    return undefined;
  }
  const { rewritten, keptBinary, leftOut } = copy.target;
  meter.warn(
    `${rewritten} ${rewritten === 1 ? 'file' : 'files'} rewritten, ${keptBinary} copied unredacted, ${leftOut} left out`,
  );
  return copy.operation.account;
}
