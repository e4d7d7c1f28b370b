// One reading of a copy's files, as each thread does it.

import { closeSync, fstatSync, type Stats } from 'node:fs';
import { basename } from 'node:path';
import type { KnownValues } from '../../core/address/known-values.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { Limits } from '../../files/archives/limits.js';
import type { ArchiveOptions } from '../../files/archives/members.js';
import { readAt } from '../../files/blocking.js';
import type { Chunks } from '../../files/chunks.js';
import { openInput, streamedChunks } from '../../files/read.js';
import { chunksAt, type Spool } from '../../files/spool.js';
import { compileGlobs, type GlobFilter, type Input } from '../../files/walk.js';
import { Gatherer } from '../../operations/rewrite/gatherer.js';
import { type RewriteSpec, rewriteJob } from '../jobs/rewrite.js';
import { Cleaner, type CleaningJob, type CleanOptions, type Listener } from './cleaner.js';
import type { Format } from './format.js';
import { SMALL_TEXT } from './small-text.js';

/** Plain data, so that it can go to a worker thread. */
export interface ReadingSpec extends CleanOptions, ArchiveOptions {
  readonly rewrite: RewriteSpec;
  readonly glob?: readonly string[];
}

/** As `Store`, and with what the copy keeps of the original. */
export type FileStore = (chunks: Chunks, becomesGzip: boolean, original: Stats | undefined) => Promise<void>;

/** A job that writes nothing. `drain` gives the values of all that was not taken back. */
function gatheringJob(plan: ScanPlan): CleaningJob {
  const [kept, latest] = [new Gatherer(plan), new Gatherer(plan)];
  const keep = (): void => {
    if (latest.size > 0) kept.add(latest.drain());
  };
  return {
    plan: latest.plan,
    out: new ByteBuffer(),
    found: 0,
    open: (_, placement) => latest.open(placement),
    rewriteText(text) {
      latest.open({ encoding: 'utf8' }).end(text);
      return text;
    },
    checkpoint() {
      keep();
      return () => latest.drain();
    },
    reportFile() {},
    absorb: (known) => latest.add(known as KnownValues),
    drain() {
      if (kept.size === 0) return latest.drain();
      keep();
      return kept.drain();
    },
  };
}

export class Reading {
  readonly spec: ReadingSpec;
  readonly job: CleaningJob;
  readonly cleaner: Cleaner;
  readonly listener: Listener;
  private readonly choosesFile: GlobFilter;
  private readonly choosesMember: GlobFilter;

  static async start(spec: ReadingSpec, listener: Listener, job?: CleaningJob): Promise<Reading> {
    const filters = await Promise.all([spec.glob, spec.memberGlob].map((globs) => compileGlobs([globs ?? []].flat())));
    const own = job ?? (spec.gathers ? gatheringJob(spec.rewrite.plan) : rewriteJob(spec.rewrite, false));
    return new Reading(spec, listener, own, filters);
  }

  private constructor(spec: ReadingSpec, listener: Listener, job: CleaningJob, [files, members]: GlobFilter[]) {
    this.spec = spec;
    this.job = job;
    this.listener = listener;
    this.cleaner = new Cleaner(job, spec, listener);
    this.choosesFile = files;
    this.choosesMember = members;
  }

  /** `glob` takes an archive for a folder. Of one that it has chosen itself, it can only exclude members. */
  private memberFilter({ name, isInFolder }: Input): GlobFilter {
    const isNamed = isInFolder || this.choosesFile(basename(name), false);
    return (path, isFolder) => this.choosesMember(path, isFolder) && this.choosesFile(path, isFolder || isNamed);
  }

  /** Returns whether the file is in the copy. */
  async cleanFile(input: Input, store: FileStore, spool?: Spool, format?: Format): Promise<boolean> {
    const { onRead } = this.listener;
    let fd: number | undefined;
    try {
      const file = spool ? 0 : openInput(input);
      fd = file;
      const stats = input.size === undefined ? undefined : fstatSync(file);
      const head = stats && stats.size < SMALL_TEXT ? readAt(file, 0, stats.size + 1) : undefined;
      // A file of /proc states no size, or a wrong one.
      const small = head?.length === stats?.size ? head : undefined;
      if (small) onRead(small.length);
      let bytesRead = 0;
      async function* chunks(): Chunks {
        for await (const chunk of spool?.chunks() ?? (stats ? chunksAt(file, 0, Infinity) : streamedChunks(file))) {
          bytesRead += chunk.length;
          if (!small) onRead(chunk.length);
          yield chunk;
        }
      }
      const limits = new Limits(() => stats?.size || bytesRead, this.spec.maxExpansion);
      return await this.cleaner.clean(
        { input, chunks, small, fd: stats && file, format },
        { limits, depth: 1, isChosen: this.memberFilter(input), refusesDocuments: true },
        (contents, becomesGzip) => store(contents, becomesGzip, stats),
      );
    } catch (error) {
      this.cleaner.fail(input, error);
      return false;
    } finally {
      if (fd) closeSync(fd);
    }
  }
}
