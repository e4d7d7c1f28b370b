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
import { findInputs, runToOutput, threadingFrom } from './inputs.js';
import { checkMapPlace, withoutMap } from './map-file.js';
import type { HIDING_OPTIONS, REWRITING_OPTIONS } from './options/rewriting.js';
import { type OptionValues, UsageError } from './options/table.js';
import { FAILED, isTerminal, STDERR, warn } from './output.js';

type Values = OptionValues<typeof REWRITING_OPTIONS & typeof HIDING_OPTIONS> & { readonly map?: string };

const ARCHIVE = 'an archive, which comes out as the bare text of its members; --output writes a new archive';
const BINARY =
  'a binary file, which comes out damaged and may still hold addresses; --two-pass and --output leave such files out';

/** There is no account where nothing was written. */
interface Outcome {
  readonly account?: Account;
  readonly failures?: number;
}

async function runToStream(values: Values, paths: string[], planned: RewriteSpec): Promise<Outcome> {
  const found = await findInputs(values, paths);
  const inputs = { ...found, list: withoutMap(found.list, values.map) };
  const threading = threadingFrom(values);
  const first = planned.readsTwice
    ? await (await import('./two-pass.js')).readFirst(inputs, values, planned, threading)
    : { spec: planned, unfit: new Map<string, string>() };
  if (first === undefined) return {};
  const operation = new RewriteOperation(first.spec);
  for (const [name, reason] of first.unfit) {
    operation.report?.addFile(name, 'left out', reason);
    warn(`${name}: left out: ${reason}`);
  }
  operation.report?.flush();
  if (inputs.paths.length === 1 && first.unfit.has(inputs.list[0]?.name) && !inputs.list[0].isInFolder) return {};
  const targets: TextStreamTarget[] = [];
  const { failures } = await runToOutput(inputs, values, operation, {
    check: { target: 'stream' },
    leftOut: new Set(first.unfit.keys()),
    threading,
    targetFor: (console) => targets[targets.push(new TextStreamTarget(console)) - 1],
  });
  const [{ archives, binaries }] = targets;
  if (archives.length > 0) warn(`${andOthers(archives)}: ${ARCHIVE}`);
  if (binaries.length > 0) warn(`${andOthers(binaries)}: ${BINARY}`);
  return { failures, account: operation.account };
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

async function runSpec(values: Values, paths: string[], spec: RewriteSpec): Promise<Outcome> {
  if (values.output !== undefined)
    return { account: await (await import('./copying.js')).runCopy(values, paths, spec) };
  if (values['in-place']) return { account: await (await import('./in-place.js')).runInPlace(values, paths, spec) };
  return runToStream(values, paths, spec);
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
  if (values['one-pass'] && values['two-pass'])
    throw new UsageError('--one-pass and --two-pass are opposites; choose one');
  const readsTwice = mode.name === 'redact' && (values['two-pass'] ?? (writesFiles && !values['one-pass']));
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
