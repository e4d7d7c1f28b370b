// What redact, restore and rewrite share.

import { CHANCE, PARTIAL } from '../core/scan/rows.js';
import { type Account, describeCounts, sumOf } from '../operations/rewrite/account.js';
import { describeUnlisted } from '../operations/rewrite/unlisted.js';
import {
  planRewriting,
  type RewriteMode,
  RewriteOperation,
  type RewriteSpec,
  withReport,
} from '../run/operations/rewrite.js';
import { andOthers } from '../run/steps.js';
import { TextStreamTarget } from '../run/targets/text-stream.js';
import { findInputs, runToOutput } from './inputs.js';
import { checkMapPlace, withoutMap } from './map-file.js';
import type { HIDING_OPTIONS, REWRITING_OPTIONS } from './options/rewriting.js';
import { type OptionValues, UsageError } from './options/table.js';
import { FAILED, isTerminal, STDERR, warn } from './output.js';

type Values = OptionValues<typeof REWRITING_OPTIONS & typeof HIDING_OPTIONS> & { readonly map?: string };

const ARCHIVE = 'an archive, which comes out as the bare text of its members; --output writes a new archive';
const BINARY = 'a binary file, which comes out damaged and may still hold addresses; --output leaves such files out';

/** Returns the number of failures. */
async function runToStream(values: Values, paths: string[], operation: RewriteOperation): Promise<number> {
  const inputs = await findInputs(values, paths);
  const targets: TextStreamTarget[] = [];
  const { failures } = await runToOutput({ ...inputs, list: withoutMap(inputs.list, values.map) }, values, operation, {
    check: { target: 'stream' },
    targetFor: (console) => targets[targets.push(new TextStreamTarget(console)) - 1],
  });
  const [{ archives, binaries }] = targets;
  if (archives.length > 0) warn(`${andOthers(archives)}: ${ARCHIVE}`);
  if (binaries.length > 0) warn(`${andOthers(binaries)}: ${BINARY}`);
  return failures;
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

/** It gives no account where files were to be written, and were not. */
async function runSpec(
  values: Values,
  paths: string[],
  spec: RewriteSpec,
): Promise<{ account?: Account; failures?: number }> {
  if (values.output !== undefined)
    return { account: await (await import('./copying.js')).runCopy(values, paths, spec) };
  if (values['in-place']) return { account: await (await import('./in-place.js')).runInPlace(values, paths, spec) };
  const operation = new RewriteOperation(spec);
  return { failures: await runToStream(values, paths, operation), account: operation.account };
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
  const readsTwice = mode.name === 'redact' && writesFiles && !values['one-pass'];
  let spec = planRewriting(mode, isAccounted || readsTwice, readsTwice);
  if (values.report !== undefined)
    spec = withReport(spec, await (await import('./report-file.js')).openReport(values, paths));
  const { account, failures } = await runSpec(values, paths, spec);
  if (account === undefined) return FAILED;
  // What spells a known address, and stays, is worth a word even in a script.
  if (isAccounted || account.left[CHANCE] + account.left[PARTIAL] > 0)
    tellAccount(account, isCopy || Boolean(values.stats));
  else if (isCopy) warn(`replaced ${describeCounts(account.replaced)}`);
  if (account.unlisted !== undefined) warn(describeUnlisted(account.unlisted));
  return failures ? FAILED : 0;
}
