// The library's functions that read logs as the command does.

import { closeSync } from 'node:fs';
import { Readable } from 'node:stream';
import { checkOptionNames } from '../core/address/option-names.js';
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
import type { SinkOpener } from './feed/feed.js';
import { feedInput } from './feed/input.js';
import { planWeighing, weighJob } from './jobs/weigh.js';
import { spoolPipes } from './spool-pipes.js';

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

/** The first reading of one input, whose evidence takes the place of the last one's. */
async function weigh(input: Input, plan: ScanPlan, options: ScanFilesOptions): Promise<void> {
  plan.evidenceByFile?.clear();
  const job = weighJob(planWeighing(plan), plan.evidenceByFile);
  for await (const _ of feedInput(input, job.open, { plan: job.plan, archives: options }))
    if (options.signal?.aborted) return;
}

async function* matchBatches(paths: Paths, options: ScanFilesOptions): AsyncGenerator<FileMatch[]> {
  const { glob, fromStart, signal, onError } = options;
  const plan = planScan(options);
  if (options.follow && plan.range) throw new RangeError('follow and range cannot be combined');
  if (options.follow && options.sort) throw new RangeError('follow and sort cannot be combined');
  if (options.follow && options.twoPass) throw new RangeError('follow and twoPass cannot be combined');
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
  const report = (error: unknown): void => {
    if (!(error instanceof InputError) || onError === undefined) throw error;
    onError(error);
  };

  if (options.follow) {
    const { followInputs } = await import('./feed/follow.js');
    for await (const error of followInputs(pathsOf(paths), open, plan, { glob, fromStart, signal })) {
      if (matches.length > 0) yield matches.splice(0);
      if (error) report(error);
    }
    return;
  }
  const spools: Spool[] = [];
  try {
    const listed = await listInputs(pathsOf(paths), { glob });
    for (const input of options.twoPass ? await spoolPipes(listed, spools) : listed) {
      if (options.twoPass) await weigh(input, plan, options);
      for await (const fault of feedInput(input, open, { plan, archives: options }, plan.range)) {
        if (order === undefined && matches.length > 0) yield matches.splice(0);
        if (fault) report(fault);
        if (signal?.aborted) return;
      }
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
  checkOptionNames(options);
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
        throw new Error('the zip format has no one text; scanFiles reads its members');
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
