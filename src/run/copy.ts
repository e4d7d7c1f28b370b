// Writes a clean copy of files, folders and archives.

import { existsSync, readlinkSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { TakenNames } from '../core/bytes/taken-names.js';
import { descend } from '../files/entries.js';
import { describeError, faultOf } from '../files/errors.js';
import type { Spool } from '../files/spool.js';
import {
  compileGlobs,
  describePath,
  type GlobFilter,
  heldPath,
  type Input,
  isWithin,
  listTree,
  realPath,
  toPath,
} from '../files/walk.js';
import { Destination } from '../files/writing/destination.js';
import type { RewriteSpec } from './operations/rewrite.js';
import { SecretFinder } from './secrets.js';
import { spoolPipes } from './spool-pipes.js';
import { andOthers } from './steps.js';
import { CopyTarget } from './targets/copy.js';
import { type CopyLayout, type Format, layoutFor, namesFormat } from './targets/copy-format.js';
import { type RewritingOptions, type Rewritten, rewriteInputs } from './two-readings.js';

export interface CopyOptions extends RewritingOptions {
  readonly signal: AbortSignal;
  /** Is told of the files before any is read. */
  onListed(files: readonly Input[]): void;
}

const ownName = ({ path }: Input): string =>
  path === undefined ? 'stdin' : basename(resolve(heldPath(process.cwd()), heldPath(path)));

/** Nothing for a link that would lead from the copy to an original. Both paths are real, and held as Latin-1. */
function targetInside(root: string, path: string): string | undefined {
  const target = readlinkSync(toPath(path), 'latin1');
  if (!existsSync(toPath(path))) return target;
  if (!isWithin(realPath(path), root)) return undefined;
  const written = resolve(dirname(path), target);
  return relative(dirname(path), isWithin(written, root) && !isAbsolute(target) ? written : realPath(path));
}

/** All in a folder, each with its path in the copy, which starts with `top`. */
function placedIn(folder: Input, top: string, isChosen: GlobFilter): Input[] {
  const root = realPath(heldPath(folder.path ?? ''));
  return listTree(folder, isChosen).map((input) => {
    if (input.info === undefined) return input;
    const { type, path } = input.info;
    const info = { type, path: `${top}/${path}` };
    if (type === 'special') return { ...input, info, unfitFor: 'it is a device, a socket or a pipe' };
    try {
      const link = type === 'symlink' ? targetInside(root, join(root, path)) : undefined;
      if (type !== 'symlink' || link !== undefined) return { ...input, info: { ...info, link } };
      return { ...input, info, unfitFor: 'it is a link to something outside, which is not redacted' };
    } catch (error) {
      return { name: input.name, isInFolder: true, fault: faultOf(error) };
    }
  });
}

/** Nothing where it cannot be read; the reading says why. */
async function formatOf(input: Input): Promise<Format | undefined> {
  for await (const entry of descend(input, { isChosen: () => true }))
    if ('content' in entry) return { archive: entry.content.archive, layers: entry.content.layers };
  return undefined;
}

async function layoutOf(inputs: Input[], destination: Destination, output: string): Promise<CopyLayout> {
  if (destination.isFolder || /[/\\]$/.test(output)) return { is: 'folder' };
  const [first] = inputs;
  try {
    if (inputs.length > 1 || first.isFolder) return layoutFor(destination.name);
    const format = namesFormat(destination.name) ? await formatOf(first) : undefined;
    return layoutFor(destination.name, { name: first.name, format });
  } catch (error) {
    throw new Error(`--output ${output}: ${describeError(error)}`);
  }
}

/** A live log is copied all the same. The files of /proc state a size of 0, and keep it. */
function warnOfChanges(inputs: readonly Input[], warn: (message: string) => void): void {
  const hasChanged = ({ path, size }: Input): boolean =>
    path !== undefined && size !== undefined && statSync(path, { throwIfNoEntry: false })?.size !== size;
  const names = inputs.filter(hasChanged).map(({ name }) => name);
  if (names.length > 0)
    warn(
      `${andOthers(names)}: written to meanwhile, so other spellings of an address that is new in it may have stayed`,
    );
}

/** Nothing is written if it gives nothing, or if its target has failures. */
export async function writeCopy(
  paths: readonly string[],
  output: string | Buffer,
  spec: RewriteSpec,
  options: CopyOptions,
): Promise<Rewritten<CopyTarget> | undefined> {
  const { signal, reading, warn } = options;
  let given = paths.map((path) => describePath(path));
  const destination = new Destination(output, given);
  const spools: Spool[] = [];
  let target: CopyTarget | undefined;
  try {
    if (spec.readsTwice || reading.check?.keepsBinary || namesFormat(destination.name))
      given = await spoolPipes(given, spools, signal);
    const layout = await layoutOf(given, destination, String(output));
    // Each input lies under its own name, unless it is the copy itself.
    const isRoot = layout.is === 'file' || (layout.is === 'folder' && given.length === 1 && given[0].isFolder === true);
    const [tops, isChosen] = [new TakenNames(), await compileGlobs(reading.glob ?? [])];
    const inputs = given.flatMap((input): Input[] => {
      const path = isRoot ? '' : tops.take(ownName(input));
      return input.isFolder ? placedIn(input, path, isChosen) : [{ ...input, info: { type: 'file', path } }];
    });
    options.onListed(inputs.filter(({ info }) => info?.type === 'file'));
    if (layout.is === 'folder' && !isRoot) destination.makeFolder('', undefined);
    const names = given.map((input) => `${heldPath(input.path ?? '').replaceAll(sep, '/')}/${ownName(input)}`);
    const secrets = new SecretFinder(reading.check?.secrets ?? []);
    const rewritten = await rewriteInputs(inputs, names, spec, options, (operation) => {
      target = new CopyTarget(destination, layout, operation, secrets, warn);
      return target;
    });
    if (rewritten === undefined) return undefined;
    await rewritten.target.finish(inputs);
    if (rewritten.target.failures > 0) return rewritten;
    if (spec.readsTwice) warnOfChanges(inputs, warn);
    await destination.sync();
    signal.throwIfAborted();
    destination.commit();
    return rewritten;
  } catch (error) {
    if (signal.aborted) return undefined;
    throw error;
  } finally {
    await target?.cancel();
    for (const spool of spools) spool.close();
    await destination.discard();
  }
}
