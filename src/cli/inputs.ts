// Runs a command's operation over its inputs, to standard output.

import type { BigIntStats } from 'node:fs';
import { join } from 'node:path';
import { ENCODINGS } from '../core/bytes/encoding.js';
import type { ArchiveOptions } from '../files/archives/members.js';
import { statOpenFile } from '../files/identity.js';
import { type Input, listInputs } from '../files/walk.js';
import type { Operation } from '../run/operation.js';
import type { Spec } from '../run/operations/by-spec.js';
import type { CheckOptions } from '../run/read/checker.js';
import type { Following } from '../run/read/follow.js';
import type { ReadingOptions } from '../run/read/reader.js';
import { run } from '../run/run.js';
import { andOthers, type Target, type Totals } from '../run/steps.js';
import { type Console, StreamTarget } from '../run/targets/stream.js';
import { Threading } from '../run/threads/threading.js';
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
  'two-pass': { help: 'read twice, and let the rest of a file judge a doubtful value' },
} as const;

export const SHARD_OPTIONS = {
  range: { value: 'START:END', help: 'only what starts in this byte range of a plain file' },
  ...THREADS_OPTION,
} as const;

type InputValues = OptionValues<typeof INPUT_OPTIONS & typeof SHARD_OPTIONS & typeof TWO_PASS_OPTION>;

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

export async function findInputs(values: InputValues, operands: readonly string[]): Promise<Inputs> {
  const defersSizes = !values.follow && values.range === undefined && !values['two-pass'];
  const paths = await pathsFrom(values, operands);
  const output = statOpenFile(STDOUT);
  const list = await listInputs(paths, { defersSizes, glob: values.glob, output });
  if (!values['two-pass']) return { paths, output, list };
  // The spools last as long as the process.
  return { paths, output, list: await (await import('../run/spool-pipes.js')).spoolPipes(list, []) };
}

/** Aborts at the first SIGINT, SIGTERM or other signal that is named. A second one ends the process as usual. */
export function stopSignal(...others: NodeJS.Signals[]): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', ...others]) process.once(name, () => controller.abort());
  return controller.signal;
}

function following({ paths, output }: Inputs, values: InputValues): Following {
  // Users of grep type -F for fixed strings, and would wait for ever.
  if (isTerminal(STDERR)) warn(`following ${andOthers(paths)} for new lines, since -F is --follow; Ctrl-C stops`);
  return {
    ...{ paths, output, glob: values.glob, fromStart: values['from-start'], signal: stopSignal() },
    onWait: (name) => warn(`${name}: no such file yet; waiting for it`),
    onWithhold: (name) =>
      warn(`${name}: the last word of an unfinished line is left out, since it may be part of an address`),
  };
}

export const archiveOptionsFrom = (values: InputValues): ArchiveOptions => ({
  members: values.members,
  memberGlob: values['member-glob'],
  maxExpansion: parseCount('--max-expansion', values['max-expansion']),
});

export const threadingFrom = (values: InputValues): Threading =>
  new Threading(
    { script: join(__dirname, 'ipsift.cjs'), argv: ['\0thread'] },
    values.threads === 'auto' ? undefined : parseCount('--threads', values.threads) || undefined,
  );

interface Printing {
  /** The default writes the output as it is. */
  targetFor?(console: Console): Target;
  readonly check?: CheckOptions;
  readonly leftOut?: ReadingOptions['leftOut'];
  /** Given where a first reading has started threads. */
  readonly threading?: Threading;
}

export async function runToOutput<Result>(
  inputs: Inputs,
  values: InputValues,
  operation: Operation<Spec, Result>,
  {
    targetFor = (console) => new StreamTarget(console),
    check,
    leftOut,
    threading = threadingFrom(values),
  }: Printing = {},
): Promise<Totals> {
  const { list } = inputs;
  let reading: ReadingOptions = { ...archiveOptionsFrom(values), leftOut };
  if (values['two-pass'] && !operation.hides)
    reading = await (await import('../run/two-readings.js')).weighFirst(list, operation.plan, { reading, threading });
  // A pipe is followed by reading it.
  const isOnePipe = list.length === 1 && list[0].size === undefined && list[0].fault === undefined;
  const source = values.follow && !isOnePipe ? following(inputs, values) : list;
  const meter = new Meter(list, operation.plan);
  try {
    const onRead = source === list ? meter.onRead : undefined;
    const options = { reading: { ...reading, check }, threading, onRead, statOutput: meter.statOutput };
    const totals = await run(source, operation, targetFor(meter), options);
    if (values.stats) meter.printStats(totals);
    return totals;
  } finally {
    meter.clear();
  }
}

export const searchStatus = ({ failures, found }: Totals): number =>
  failures > 0 ? FAILED : found > 0 ? FOUND : NOT_FOUND;
