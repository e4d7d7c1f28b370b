// The library's functions that read logs as the command does.

import { closeSync } from 'node:fs';
import { Readable } from 'node:stream';
import { checkOptionsOf } from '../core/address/option-names.js';
import { badOption, CODES, withCode } from '../core/errors.js';
import { Seen } from '../core/scan/matches/filter.js';
import { collectMatches, type Match } from '../core/scan/matches/match.js';
import { ResultOrder, type SortOption } from '../core/scan/matches/order.js';
import { planScan, type ScanOptions, type ScanPlan, type TwoPassOption } from '../core/scan/options.js';
import type { WindowSink } from '../core/scan/window.js';
import { WindowScanner } from '../core/scan/window-scanner.js';
import type { ArchiveOptions } from '../files/archives/members.js';
import { copies } from '../files/chunks.js';
import { errorOf, InputError } from '../files/errors.js';
import { openContent, openInput } from '../files/read.js';
import type { Spool } from '../files/spool.js';
import { describePath, type Input, listInputs, type Paths, pathsOf } from '../files/walk.js';
import type { BatchOption } from '../streams/stages.js';
import { planWeighing, weighing } from './operations/weigh.js';
import type { SinkOpener } from './read/feed.js';
import { failuresIn, startPlainReader } from './read/plain.js';
import { partsIn, type ReadingOptions } from './read/reader.js';
import { spoolPipes } from './spool-pipes.js';
import type { Batch } from './steps.js';

export interface FileMatch extends Match {
  /** Absent for standard input. */
  file?: string;
}

export interface ScanFilesOptions extends ScanOptions, ArchiveOptions, SortOption, TwoPassOption {
  /** Chooses the files in folders. A pattern that starts with `!` excludes. */
  glob?: string | readonly string[];
  /** Go on reading as the files grow and are rotated, until `signal` aborts. */
  follow?: boolean;
  /** With `follow`, also read what is there already. */
  fromStart?: boolean;
  /** Ends the scan, without an error. */
  signal?: AbortSignal;
  /** Told of an input that fails, after its matches; the scan then goes on. Without it, the error is thrown. */
  onError?: (error: InputError) => void;
}

/** The first reading of one input. */
async function evidenceOf(
  input: Input,
  plan: ScanPlan,
  options: ScanFilesOptions,
): Promise<ReadingOptions['evidence']> {
  const { plan: weighingPlan, start, total } = weighing(planWeighing(plan));
  const reader = await startPlainReader(weighingPlan, start().open, options);
  for await (const _ of reader.read(partsIn([input]))) if (options.signal?.aborted) break;
  return total;
}

async function* matchBatches(paths: Paths, options: ScanFilesOptions): AsyncGenerator<FileMatch[]> {
  checkOptionsOf('scanFiles', options);
  const { glob, fromStart, signal, onError } = options;
  const plan = planScan(options);
  if (options.follow && plan.range) throw badOption('follow and range cannot be combined');
  if (options.follow && options.sort) throw badOption('follow and sort cannot be combined');
  if (options.follow && options.twoPass) throw badOption('follow and twoPass cannot be combined');
  if (signal?.aborted) return;
  const order = options.sort ? new ResultOrder(plan.maxDistinct) : undefined;
  const seen = new Seen(plan.maxDistinct);
  const matches: FileMatch[] = [];
  const open: SinkOpener = (input, placement) => {
    const sink: WindowSink = (window) => {
      const first = matches.length;
      order?.add(window);
      collectMatches(window, plan.style, matches);
      if (input.path !== undefined)
        for (let index = first; index < matches.length; index++) matches[index].file = input.name;
    };
    return new WindowScanner(plan, sink, placement, seen);
  };
  function* passOn(batch: Batch<never>): Generator<FileMatch[]> {
    if (order === undefined && matches.length > 0) yield matches.splice(0);
    for (const error of failuresIn(batch)) {
      if (onError === undefined) throw error;
      onError(error);
    }
  }

  const reader = await startPlainReader(plan, open, options);
  if (options.follow) {
    for await (const batch of reader.follow({ paths: pathsOf(paths), glob, fromStart, signal }, false))
      yield* passOn(batch);
    return;
  }
  const spools: Spool[] = [];
  try {
    const listed = await listInputs(pathsOf(paths), { glob });
    for (const input of options.twoPass ? await spoolPipes(listed, spools) : listed) {
      const own = options.twoPass
        ? await startPlainReader(plan, open, options, await evidenceOf(input, plan, options))
        : reader;
      for await (const batch of own.read(partsIn([input]))) {
        yield* passOn(batch);
        if (signal?.aborted) return;
      }
      yield* passOn(own.finish(true));
    }
  } finally {
    for (const spool of spools) spool.close();
  }
  if (order !== undefined && matches.length > 0) yield order.sorted(matches);
}

/** The matches in files and folders, which may be archives, compressed or UTF-16. */
export function scanFiles(paths: Paths, options: ScanFilesOptions & { batch: true }): AsyncGenerator<FileMatch[]>;
export function scanFiles(paths: Paths, options?: ScanFilesOptions & { batch?: false }): AsyncGenerator<FileMatch>;
export function scanFiles(
  paths: Paths,
  options?: ScanFilesOptions & BatchOption,
): AsyncGenerator<FileMatch | FileMatch[]>;
export async function* scanFiles(
  paths: Paths,
  options: ScanFilesOptions & BatchOption = {},
): AsyncGenerator<FileMatch | FileMatch[]> {
  for await (const batch of matchBatches(paths, options)) {
    if (options.batch) yield batch;
    else for (const match of batch) yield match;
  }
}

/** The files that paths stand for, in the order in which they are read. */
export async function listFiles(paths: Paths, options: Pick<ScanFilesOptions, 'glob'> = {}): Promise<string[]> {
  checkOptionsOf('listFiles', options);
  return (await listInputs(pathsOf(paths), { glob: options.glob })).map(({ name, fault }) => {
    if (fault !== undefined) throw new InputError(name, errorOf(fault));
    return name;
  });
}

/** A file's bytes, decompressed if they need it. It fails with an `InputError`. */
export function createInputStream(file: string | URL): Readable {
  const [path] = pathsOf(file);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let fd: number | undefined;
    try {
      const input = describePath(path);
      fd = openInput(input);
      const { reader, archive } = await openContent(input, fd, {});
      if (archive === 'zip') {
        await reader.close();
        throw withCode(CODES.notText, new Error('the zip format has no one text; scanFiles reads its members'));
      }
      yield* copies(reader.rest());
    } catch (error) {
      throw new InputError(path, error);
    } finally {
      if (fd) closeSync(fd);
    }
  }
  // Nothing is read ahead: a stream that fails drops what it holds.
  return Readable.from(chunks(), { objectMode: false, highWaterMark: 0 });
}
