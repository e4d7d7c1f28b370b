// The file of `--report`. It holds real addresses, so it is private and stays out of all that is read or handed on.

import { type BigIntStats, constants, fchmodSync, fstatSync, lstatSync, openSync, truncateSync } from 'node:fs';
import { pathOfArgument } from '../files/argument-bytes.js';
import { describeError } from '../files/errors.js';
import { identityOf, statOpenFile } from '../files/identity.js';
import { heldPath, listInputs, toPath } from '../files/walk.js';
import { UsageError } from './options/table.js';
import { STDOUT } from './output.js';
import { liesIn, statIfReachable } from './places.js';

interface Values {
  readonly report?: string;
  readonly output?: string;
  readonly glob?: readonly string[];
}

const READ_OPTIONS = ['key-file', 'map', 'mmdb', 'in-file', 'not-in-file'];

/** By identity, so that no link hides it. */
async function isInUse(report: BigIntStats, values: Values, paths: readonly string[]): Promise<boolean> {
  const named = Object.entries(values).flatMap(([name, value]) => (READ_OPTIONS.includes(name) ? value : []));
  const files = named.map((path) => pathOfArgument(path));
  const inputs = await listInputs(paths, { glob: values.glob });
  const others = [...files, ...inputs.flatMap(({ path }) => path ?? [])].map(statIfReachable);
  return [...others, statOpenFile(0), statOpenFile(STDOUT)].some(
    (stats) => stats && identityOf(stats) === identityOf(report),
  );
}

export async function openReport(values: Values, paths: readonly string[]): Promise<number> {
  const { report = '', output } = values;
  if (report === '' || report === '-') throw new UsageError('--report needs the path of a file');
  const refuse = (reason: string): never => {
    throw new UsageError(`--report ${report}: ${reason}`);
  };
  const path = heldPath(pathOfArgument(report));
  if (output && liesIn(report, output)) refuse('it holds real addresses, and must not lie in the copy');
  if (paths.some((input) => liesIn(report, input))) refuse('it would be one of the inputs; put it elsewhere');
  const existing = statIfReachable(toPath(path));
  if (existing?.isFile() && (await isInUse(existing, values, paths))) refuse('this run reads or writes that file');
  try {
    if (!existing && lstatSync(toPath(path), { throwIfNoEntry: false }))
      throw new Error('it is a link that leads nowhere');
    const fd = openSync(toPath(path), constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND, 0o600);
    if (fstatSync(fd).isFile()) {
      fchmodSync(fd, 0o600);
      // Windows lets a descriptor that appends do nothing else.
      truncateSync(toPath(path));
    }
    return fd;
  } catch (error) {
    return refuse(describeError(error));
  }
}
