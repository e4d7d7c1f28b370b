// What redact, restore and rewrite share.

import { CHANCE, PARTIAL } from '../core/scan/rows.js';
import { type Account, describeCounts, sumOf } from '../operations/rewrite/account.js';
import { givesNumbers } from '../operations/rewrite/redaction.js';
import { describeUnlisted, type RestoringAccount } from '../operations/rewrite/unlisted.js';
import { andOthers } from '../run/job.js';
import { planRewriting, type RewriteMode, type RewriteSpec, withReport } from '../run/jobs/rewrite.js';
import { type Misfit, type StreamSpec, streamJob } from '../run/jobs/to-stream.js';
import { runCopy } from './copying.js';
import { findInputs, runJob, type Sharing } from './inputs.js';
import { checkMapPlace, withoutMap } from './map-file.js';
import type { HIDING_OPTIONS, REWRITING_OPTIONS } from './options/rewriting.js';
import { type OptionValues, UsageError } from './options/table.js';
import { FAILED, isTerminal, STDERR, warn } from './output.js';

type Values = OptionValues<typeof REWRITING_OPTIONS & typeof HIDING_OPTIONS> & { readonly map?: string };

interface Outcome {
  readonly failures: number;
  readonly account: RestoringAccount;
}

const MISFITS: Readonly<Record<Misfit, string>> = {
  archive: 'an archive, which comes out as the bare text of its members; --output writes a new archive',
  binary: 'a binary file, which comes out damaged and may still hold addresses; --output leaves such files out',
};

async function runToStream(values: Values, paths: string[], rewrite: RewriteSpec): Promise<Outcome> {
  const inputs = withoutMap(await findInputs(values, paths), values.map);
  const { options } = rewrite.mode;
  const spec: StreamSpec = { command: 'to stream', rewrite };
  const job = streamJob(spec, true);
  // Numbers go by first appearance, and the line feed between two inputs depends on the end of the first.
  const isInOrder = inputs.list.length > 1 || givesNumbers(options);
  const sharing: Sharing = { spec, cuts: 'at lines', cost: 'key' in options && options.key ? 8 : 1 };
  // A tar's headers hold lengths, so it cannot be rewritten as one text.
  const { failures } = await runJob(inputs, { ...values, members: true }, job, isInOrder ? undefined : sharing);
  const misfits = [...job.misfits()];
  for (const [misfit, message] of Object.entries(MISFITS)) {
    const names = misfits.flatMap(([name, found]) => (found === misfit ? [name] : []));
    if (names.length > 0) warn(`${andOthers(names)}: ${message}`);
  }
  return { failures, account: job.account };
}

function tellAccount({ replaced, left, placeholders }: Account, isInFull: boolean): void {
  if (isInFull) warn(`replaced ${describeCounts(replaced)}`);
  if (isInFull && placeholders > 0)
    warn(`${placeholders} of them got the placeholder, since no address can stand there`);
  if (!isInFull && sumOf(left) === 0) return;
  const needsAlso = left[CHANCE] + left[PARTIAL] > 0;
  const advice = needsAlso ? '; --report lists them, and --also covers a value' : '; --all would cover them';
  warn(`left alone ${describeCounts(left)}${sumOf(left) > 0 ? advice : ''}`);
}

/** Finding nothing is no failure here. */
export async function runRewriting(mode: RewriteMode, values: Values, paths: string[]): Promise<number> {
  const isCopy = values.output !== undefined;
  if (values['keep-binary'] && !isCopy) throw new UsageError('--keep-binary needs --output');
  const writesFiles = isCopy || Boolean(values['in-place']);
  if (!isCopy && writesFiles && (values.follow || paths.length === 0))
    throw new UsageError('--in-place needs files, and no --follow');
  if (values.map !== undefined) checkMapPlace(values.map, values, paths);
  const isAccounted = mode.name === 'redact' && Boolean(isCopy || values.stats || isTerminal(STDERR));
  let spec = planRewriting(mode, isAccounted, mode.name === 'redact' && writesFiles && !values['one-pass']);
  if (values.report !== undefined)
    spec = withReport(spec, await (await import('./report-file.js')).openReport(values, paths));
  const run = isCopy ? runCopy : writesFiles ? (await import('./in-place.js')).runInPlace : runToStream;
  const { failures, account }: Outcome = await run(values, paths, spec);
  if (!(writesFiles && failures > 0)) {
    if (isAccounted) tellAccount(account, isCopy || Boolean(values.stats));
    else if (isCopy) warn(`replaced ${describeCounts(account.replaced)}`);
  }
  if (account.unlisted !== undefined) warn(describeUnlisted(account.unlisted));
  return failures > 0 ? FAILED : 0;
}
