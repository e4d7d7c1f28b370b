// `--in-place`.

import { basename, resolve, sep } from 'node:path';
import { describeError } from '../files/errors.js';
import { statOpenFile } from '../files/identity.js';
import { compileGlobs, describePath, heldPath, type Input, listTree, toPath } from '../files/walk.js';
import type { Account } from '../operations/rewrite/account.js';
import { givesNumbers } from '../operations/rewrite/redaction.js';
import { SecretError } from '../operations/rewrite/text-check.js';
import { RewriteOperation, type RewriteSpec } from '../run/operations/rewrite.js';
import { storedChunks } from '../run/read/checker.js';
import { SecretFinder, secretsOf } from '../run/secrets.js';
import { andOthers } from '../run/steps.js';
import { InPlaceTarget } from '../run/targets/in-place.js';
import { rewriteInputs } from '../run/two-readings.js';
import { pathsFrom, stopSignal, threadingFrom } from './inputs.js';
import { withoutMap } from './map-file.js';
import type { REWRITING_OPTIONS } from './options/rewriting.js';
import type { OptionValues } from './options/table.js';
import { STDOUT, warn } from './output.js';
import { Meter } from './progress.js';

/** Each path as it is, and for a folder all that the globs choose in it. It follows no link in a folder. */
async function listAll(paths: readonly string[], globs: readonly string[]): Promise<Input[]> {
  const [isChosen, output] = [await compileGlobs(globs), statOpenFile(STDOUT)];
  return paths.flatMap((path) => {
    const input = describePath(path, output);
    return input.isFolder ? listTree(input, isChosen, output) : [input];
  });
}

/** The last name of each input, and of each folder in a path that was given. By path; both are held as Latin-1. */
function namesOf(inputs: readonly Input[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const { path = '', isInFolder } of inputs) {
    const held = heldPath(path).replaceAll('/', sep);
    // A path such as `.` does not spell its own name.
    const whole = /^\.\.?$/.test(basename(held)) ? resolve(heldPath(process.cwd()), held) : undefined;
    if (whole) names.set(whole, basename(whole));
    const parts = (held.endsWith(sep) ? held.slice(0, -1) : held).split(sep);
    for (let count = isInFolder ? parts.length : 1; count <= parts.length; count++)
      names.set(parts.slice(0, count).join(sep), parts[count - 1]);
  }
  return names;
}

/** Renaming would break whatever refers to a file, so the names stay. */
function tellNames(names: ReadonlyMap<string, string>, { spec, report }: RewriteOperation): void {
  // Another operation, so that the account and the numbers stay those of the text.
  const mode = givesNumbers(spec.mode.options) ? ({ name: 'redact', options: {} } as const) : spec.mode;
  const trial = new RewriteOperation({ ...spec, mode, reportFd: undefined });
  const kept = [...names].flatMap(([path, name]) => (name === trial.rewriteName(name) ? [] : [String(toPath(path))]));
  if (kept.length === 0) return;
  for (const path of kept) report?.addFile(path, 'name kept', 'its name holds an address');
  const count =
    kept.length === 1
      ? '1 name of a file or folder still holds'
      : `${kept.length} names of files and folders still hold`;
  warn(`${count} an address (${andOthers(kept)}); --output writes a copy with clean names`);
}

/** No glob applies: what it excludes stays in the folder. */
async function tellSecrets(paths: readonly string[], { mode }: RewriteSpec): Promise<void> {
  const secrets = mode.name === 'redact' ? secretsOf(mode.options) : [];
  const finder = new SecretFinder(secrets);
  for (const input of secrets.length > 0 ? await listAll(paths, []) : [])
    try {
      if (input.size) await finder.refuseIn(() => storedChunks(input), input.size);
    } catch (error) {
      if (error instanceof SecretError)
        warn(`${input.name}: ${error.message}, so whoever gets it can undo the redaction; move it away`);
      else
        warn(
          `${input.name}: not searched for ${secrets.map(({ name }) => name).join(' or ')}: ${describeError(error)}`,
        );
    }
}

function tellFailure({ committed, failures, avoidableFailures }: InPlaceTarget, signal: AbortSignal): void {
  for (const { input } of committed) warn(`${input.name}: changed before the failure; leave it out of the next run`);
  if (committed.length > 0) return;
  const helpsToLeaveOut = !signal.aborted && avoidableFailures > 0 && avoidableFailures === failures;
  const advice = helpsToLeaveOut ? "; in a folder, --glob '!NAME' leaves a file out" : '';
  warn(`${signal.aborted ? 'interrupted; ' : ''}no file was changed${advice}`);
}

/** Gives no account if the run has failed. */
export async function runInPlace(
  values: OptionValues<typeof REWRITING_OPTIONS> & { readonly map?: string },
  operands: string[],
  spec: RewriteSpec,
): Promise<Account | undefined> {
  const paths = await pathsFrom(values, operands);
  const listed = await listAll(paths, values.glob ?? []);
  for (const { name, info } of listed)
    if (info?.type === 'symlink') warn(`${name}: a link, which is not followed; name it to rewrite its file`);
  await tellSecrets(paths, spec);
  const names = spec.mode.name === 'redact' ? namesOf(listed) : new Map<string, string>();
  const files = withoutMap(
    listed.filter(({ info }) => (info?.type ?? 'file') === 'file'),
    values.map,
  );
  const meter = new Meter(spec.readsTwice ? [...files, ...files] : files, spec.plan);
  const signal = stopSignal('SIGHUP', 'SIGQUIT');
  const target = new InPlaceTarget(meter.warn);
  const reading = { check: { target: 'in place' } } as const;
  const options = { reading, threading: threadingFrom(values), signal, warn: meter.warn, onRead: meter.onRead };
  try {
    const inputs = target.prepare(files);
    const done = target.isStopped
      ? undefined
      : await rewriteInputs(inputs, names.values(), spec, options, () => target);
    if (done) await target.commit(signal);
    meter.clear();
    if (done && target.failures === 0 && target.isComplete) {
      tellNames(names, done.operation);
      if (values.stats) meter.printStats(done.totals);
      return done.operation.account;
    }
  } catch (error) {
    if (!signal.aborted) meter.warn(describeError(error));
  } finally {
    await target.discard();
  }
  tellFailure(target, signal);
  return undefined;
}
