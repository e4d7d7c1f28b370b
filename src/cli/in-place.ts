// `--in-place`.

import { namesIn } from '../files/names.js';
import { type Input, toPath } from '../files/walk.js';
import type { Account } from '../operations/rewrite/account.js';
import { givesNumbers } from '../operations/rewrite/redaction.js';
import { secretsOf } from '../run/copy/secrets.js';
import { gatherValues } from '../run/first-reading.js';
import { rewriteInPlace } from '../run/in-place.js';
import { andOthers } from '../run/job.js';
import { type RewriteJob, type RewriteSpec, rewriteJob, withKnown } from '../run/jobs/rewrite.js';
import { findInputs, stopSignal, threadingFrom } from './inputs.js';
import { withoutMap } from './map-file.js';
import type { REWRITING_OPTIONS } from './options/rewriting.js';
import type { OptionValues } from './options/table.js';
import { warn } from './output.js';
import { Meter } from './progress.js';

/** Renaming would break whatever refers to a file, so the names stay. */
function tellNames(names: ReadonlyMap<string, Buffer>, spec: RewriteSpec, job: RewriteJob): void {
  // Another job, so that the account and the numbers stay those of the text.
  const mode = givesNumbers(spec.mode.options) ? ({ name: 'redact', options: {} } as const) : spec.mode;
  const { rewriteText } = rewriteJob({ ...spec, mode, reportFd: undefined }, false);
  const kept = [...names].flatMap(([path, name]) => (name.equals(rewriteText(name)) ? [] : [String(toPath(path))]));
  if (kept.length === 0) return;
  for (const path of kept) job.reportFile(path, 'name kept', 'its name holds an address');
  const count =
    kept.length === 1
      ? '1 name of a file or folder still holds'
      : `${kept.length} names of files and folders still hold`;
  warn(`${count} an address (${andOthers(kept)}); --output writes a copy with clean names`);
}

async function tellSecrets(paths: readonly string[], { mode }: RewriteSpec): Promise<void> {
  const secrets = mode.name === 'redact' ? secretsOf(mode.options) : [];
  if (secrets.length === 0) return;
  const { secretWarnings } = await import('../run/copy/secret-search.js');
  for await (const warning of secretWarnings(paths, secrets)) warn(warning);
}

export async function runInPlace(
  values: OptionValues<typeof REWRITING_OPTIONS> & { readonly map?: string },
  paths: string[],
  planned: RewriteSpec,
): Promise<{ failures: number; account: Account }> {
  const onLink = ({ name }: Input): void => warn(`${name}: a link, which is not followed; name it to rewrite its file`);
  const inputs = withoutMap(await findInputs(values, paths, { onLink }), values.map);
  const { list } = inputs;
  await tellSecrets(inputs.paths, planned);
  const names =
    planned.mode.name === 'redact' ? await namesIn(inputs.paths, values.glob ?? []) : new Map<string, Buffer>();
  const threading = threadingFrom(values);
  const readings = planned.readsTwice ? [...list, ...list] : list;
  const meter = new Meter(readings, planned.plan);
  let spec = planned;
  let bytesBefore = 0;
  if (planned.readsTwice) {
    const progress = (bytes: number): void => meter.progress(bytes);
    spec = withKnown(planned, await gatherValues(list, planned, { threading, names: [...names.values()], progress }));
    bytesBefore = list.reduce((sum, { size = 0 }) => sum + size, 0);
  }
  const job = rewriteJob(spec, false);
  const totals = await rewriteInPlace(list, {
    spec,
    job,
    reporter: { warn: (message) => meter.warn(message), progress: (bytes) => meter.progress(bytesBefore + bytes) },
    threading: { ...threading, signal: stopSignal('SIGHUP', 'SIGQUIT') },
  });
  meter.clear();
  if (totals.failures === 0) tellNames(names, spec, job);
  if (values.stats) meter.printStats(totals);
  return { failures: totals.failures, account: job.account };
}
