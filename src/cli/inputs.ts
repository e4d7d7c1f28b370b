// Runs a command's job over its inputs: in order, on threads, or following them.

import type { BigIntStats } from 'node:fs';
import { join } from 'node:path';
import { ENCODINGS } from '../core/bytes/encoding.js';
import type { ArchiveOptions } from '../files/archives/members.js';
import { statOpenFile } from '../files/identity.js';
import { type Input, listInputs, type WalkOptions } from '../files/walk.js';
import { flush } from '../run/in-order.js';
import type { Job, Totals } from '../run/job.js';
import { addTotals, andOthers, emptyTotals } from '../run/job.js';
import { runSmallFiles } from '../run/small-files.js';
import { runShared, type Sharing, type Threading } from '../run/threads/share.js';
import { type OptionValues, parseCount, UsageError } from './options/table.js';
import { FAILED, FOUND, isTerminal, NOT_FOUND, STDERR, STDOUT, warn } from './output.js';
import { Meter } from './progress.js';

export const INPUT_OPTIONS = {
  glob: { short: 'g', value: 'GLOB', repeatable: true, help: 'choose the files in folders; !GLOB excludes' },
  members: { help: 'read a tar member by member, as a zip is' },
  'member-glob': { value: 'GLOB', repeatable: true, help: 'choose the members of archives; !GLOB excludes' },
  'max-expansion': { value: 'N', help: 'how many times its size an archive may unpack to (default 2000)' },
  encoding: { value: 'NAME', choices: ENCODINGS, help: 'utf8, utf16le or utf16be, in place of the guess' },
  follow: { short: 'F', help: 'follow files as they grow and are rotated, like tail -F' },
  'from-start': { help: 'with --follow, also read what is there already' },
  stats: { help: 'print files, bytes, matches and rate at the end' },
} as const;

export const THREADS_OPTION = {
  threads: { short: 'j', value: 'N', help: 'the most threads to use (default: auto)' },
} as const;

export const TWO_PASS_OPTION = {
  'two-pass': { help: 'read each file twice, and let the rest of it judge a doubtful value' },
} as const;

export const SHARD_OPTIONS = {
  range: { value: 'START:END', help: 'only what starts in this byte range of a plain file' },
  ...THREADS_OPTION,
} as const;

type InputValues = OptionValues<typeof INPUT_OPTIONS & typeof SHARD_OPTIONS & typeof TWO_PASS_OPTION>;

export type { Sharing };

export interface Inputs {
  readonly paths: readonly string[];
  readonly list: readonly Input[];
  readonly output: BigIntStats;
}

export async function pathsFrom(values: InputValues, operands: readonly string[]): Promise<readonly string[]> {
  if (operands.length === 0 && isTerminal(0))
    throw new UsageError('no input. Usage: ipsift [COMMAND] [OPTIONS] [PATH…]');
  if (values['from-start'] && !values.follow) throw new UsageError('--from-start needs --follow');
  if (values.follow && values.range !== undefined) throw new UsageError('--follow and --range cannot be combined');
  if (values.follow && values['two-pass'])
    throw new UsageError('--two-pass needs the whole of each file, so it cannot --follow');
  const paths = operands.length > 0 ? operands : ['-'];
  return process.platform === 'win32' ? paths.flatMap((await import('./wildcards.js')).expandWildcards) : paths;
}

export async function findInputs(
  values: InputValues,
  operands: readonly string[],
  walking: WalkOptions = { defersSizes: !values.follow && values.range === undefined && !values['two-pass'] },
): Promise<Inputs> {
  const paths = await pathsFrom(values, operands);
  const output = statOpenFile(STDOUT);
  return { paths, output, list: await listInputs(paths, { ...walking, glob: values.glob, output }) };
}

/** Aborts at the first SIGINT, SIGTERM or other signal that is named. A second one ends the process as usual. */
export function stopSignal(...others: NodeJS.Signals[]): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', ...others]) process.once(name, () => controller.abort());
  return controller.signal;
}

async function follow({ paths, output }: Inputs, values: InputValues, job: Job, meter: Meter): Promise<Totals> {
  const signal = stopSignal();
  // Users of grep type -F for fixed strings, and would wait for ever.
  if (isTerminal(STDERR)) warn(`following ${andOthers(paths)} for new lines, since -F is --follow; Ctrl-C stops`);
  const { followInputs } = await import('../run/feed/follow.js');
  const totals = emptyTotals();
  const open: Job['open'] = (input, placement) => {
    totals.files++;
    return job.open(input, placement);
  };
  const onRead = (length: number): void => {
    totals.bytes += length;
  };
  const onWait = (name: string): void => warn(`${name}: no such file yet; waiting for it`);
  const onWithhold = (name: string): void =>
    warn(`${name}: the last word of an unfinished line is left out, since it may be part of an address`);
  const options = { glob: values.glob, fromStart: values['from-start'], output, signal, onRead, onWait, onWithhold };
  for await (const error of followInputs(paths, open, job.plan, options, job.hides)) {
    flush(job, meter);
    if (error) {
      meter.warn(error.message);
      totals.failures++;
    }
    if (job.isDone) break;
  }
  return { ...totals, found: job.found };
}

export const archiveOptionsFrom = (values: InputValues): ArchiveOptions => ({
  members: values.members,
  memberGlob: values['member-glob'],
  maxExpansion: parseCount('--max-expansion', values['max-expansion']),
});

export const threadingFrom = (values: InputValues): Threading => ({
  script: join(__dirname, 'ipsift.cjs'),
  argv: ['\0thread'],
  wanted: values.threads === 'auto' ? undefined : parseCount('--threads', values.threads) || undefined,
});

async function read(inputs: Inputs, values: InputValues, job: Job, meter: Meter, sharing?: Sharing): Promise<Totals> {
  const { list } = inputs;
  const archives = archiveOptionsFrom(values);
  const threading = threadingFrom(values);
  // A pipe is followed by reading it.
  const isOnePipe = list.length === 1 && list[0].size === undefined && list[0].fault === undefined;
  if (values.follow && !isOnePipe) return follow(inputs, values, job, meter);
  return runShared(list, job, meter, archives, threading, sharing);
}

export async function runJob(inputs: Inputs, values: InputValues, job: Job, sharing?: Sharing): Promise<Totals> {
  const list = job.plan.evidenceByFile
    ? await (await import('./two-pass.js')).readFirst(
        inputs.list,
        job.plan,
        archiveOptionsFrom(values),
        threadingFrom(values),
      )
    : inputs.list;
  const meter = new Meter(list, job.plan);
  try {
    const { totals: first, rest } = runSmallFiles(list, job, meter, () => statOpenFile(STDOUT));
    meter.expect(rest, job.plan);
    const totals = addTotals(first, await read({ ...inputs, list: rest }, values, job, meter, sharing));
    if (values.stats) meter.printStats(totals);
    return totals;
  } finally {
    meter.clear();
  }
}

export const searchStatus = ({ failures, found }: Totals): number =>
  failures > 0 ? FAILED : found > 0 ? FOUND : NOT_FOUND;
