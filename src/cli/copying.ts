// `--output`.

import { pathOfArgument } from '../files/argument-bytes.js';
import { type Account, sumOf } from '../operations/rewrite/account.js';
import type { RewriteSpec } from '../run/jobs/rewrite.js';
import { archiveOptionsFrom, pathsFrom, stopSignal, threadingFrom } from './inputs.js';
import type { REWRITING_OPTIONS } from './options/rewriting.js';
import { type OptionValues, UsageError } from './options/table.js';
import { Meter } from './progress.js';

type Values = OptionValues<typeof REWRITING_OPTIONS>;

export async function runCopy(
  values: Values,
  operands: string[],
  spec: RewriteSpec,
): Promise<{ failures: number; account: Account }> {
  const { output = '', glob } = values;
  if (values.follow || values['in-place'])
    throw new UsageError('--output cannot be combined with --follow or --in-place');
  if (output === '') throw new UsageError('--output needs a path');
  const paths = await pathsFrom(values, operands);
  const { writeCopy, secretsOf } = await import('../run/copy/copy.js');
  const secrets = secretsOf(spec.mode.options);
  const readings = spec.readsTwice ? 2 : 1;
  const meter = new Meter([], spec.plan);
  const signal = stopSignal('SIGHUP', 'SIGQUIT');
  let bytes = 0;
  const { files, leftOut, keptBinary, failures, avoidableFailures, account } = await writeCopy(
    paths,
    pathOfArgument(output),
    { ...archiveOptionsFrom(values), rewrite: spec, glob, secrets, keepsBinary: Boolean(values['keep-binary']) },
    {
      threading: threadingFrom(values),
      signal,
      warn: (message) => meter.warn(message),
      onListed: (files) => meter.expect(spec.readsTwice ? [...files, ...files] : files, spec.plan),
      onRead(length) {
        bytes += length;
        meter.progress(bytes);
      },
    },
  );
  if (values.stats)
    meter.printStats({ files, bytes: Math.round(bytes / readings), found: sumOf(account.replaced), failures });
  if (failures === 0)
    meter.warn(
      `${files} ${files === 1 ? 'file' : 'files'} rewritten, ${keptBinary} copied unredacted, ${leftOut} left out`,
    );
  else if (signal.aborted) meter.warn('interrupted; nothing was written');
  else meter.warn(`nothing was written${avoidableFailures === failures ? "; --glob '!NAME' leaves a file out" : ''}`);
  return { failures, account };
}
