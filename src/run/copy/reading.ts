// One reading of a copy's files, as each thread does it.

import { closeSync, fstatSync, type Stats } from 'node:fs';
import { basename } from 'node:path';
import { Limits } from '../../files/archives/limits.js';
import type { ArchiveOptions } from '../../files/archives/members.js';
import { readAt } from '../../files/blocking.js';
import type { Chunks, Contents } from '../../files/chunks.js';
import { openInput, streamedChunks } from '../../files/read.js';
import { chunksAt, type Spool } from '../../files/spool.js';
import { compileGlobs, type GlobFilter, type Input } from '../../files/walk.js';
import { gatherJob } from '../jobs/gather.js';
import { type RewriteSpec, rewriteJob } from '../jobs/rewrite.js';
import { type Aids, Cleaner, type CleaningJob } from './cleaner.js';
import type { CleanOptions } from './file-cleaner.js';
import type { Format } from './format.js';
import { Ledger, type Listener } from './ledger.js';
import { SMALL_TEXT } from './small-text.js';

/** Plain data, so that it can go to a worker thread. */
export interface ReadingSpec extends CleanOptions, ArchiveOptions {
  readonly rewrite: RewriteSpec;
  readonly glob?: readonly string[];
}

/** As `Store`, and with what the copy keeps of the original. */
export type FileStore = (chunks: Contents, becomesGzip: boolean, original: Stats | undefined) => Promise<void>;

export class Reading {
  readonly spec: ReadingSpec;
  readonly job: CleaningJob;
  readonly cleaner: Cleaner;
  readonly ledger: Ledger;
  readonly listener: Listener;
  private readonly kept: Aids['kept'];
  private readonly choosesFile: GlobFilter;
  private readonly choosesMember: GlobFilter;

  static async start(spec: ReadingSpec, listener: Listener, aids: Aids = {}, job?: CleaningJob): Promise<Reading> {
    const filters = await Promise.all([spec.glob, spec.memberGlob].map((globs) => compileGlobs([globs ?? []].flat())));
    const own = job ?? (spec.gathers ? gatherJob(spec.rewrite) : rewriteJob(spec.rewrite, false));
    return new Reading(spec, listener, aids, own, filters);
  }

  private constructor(
    spec: ReadingSpec,
    listener: Listener,
    aids: Aids,
    job: CleaningJob,
    [files, members]: GlobFilter[],
  ) {
    this.spec = spec;
    this.job = job;
    this.listener = listener;
    this.ledger = new Ledger(job, listener, Boolean(spec.gathers));
    this.cleaner = new Cleaner(job, spec, this.ledger, aids);
    this.kept = aids.kept;
    this.choosesFile = files;
    this.choosesMember = members;
  }

  /** `glob` takes an archive for a folder. Of one that it has chosen itself, it can only exclude members. */
  private memberFilter({ name, isInFolder }: Input): GlobFilter {
    const isNamed = isInFolder || this.choosesFile(basename(name), false);
    return (path, isFolder) => this.choosesMember(path, isFolder) && this.choosesFile(path, isFolder || isNamed);
  }

  private cleanText(input: Input, text: Uint8Array, stats: Stats, store: FileStore): Promise<boolean> {
    this.listener.onRead(text.length);
    return this.cleaner.cleanText(input, text, (chunks) => store(chunks, false, stats));
  }

  /** Returns whether the file is in the copy. */
  async cleanFile(input: Input, store: FileStore, spool?: Spool, format?: Format): Promise<boolean> {
    const { onRead } = this.listener;
    let fd: number | undefined;
    try {
      const known = this.kept?.files.get(input);
      if (known && !format) return await this.cleanText(input, known.text, known.stats, store);
      const file = spool ? 0 : openInput(input);
      fd = file;
      const stats = input.size === undefined ? undefined : fstatSync(file);
      const head = stats && stats.size < SMALL_TEXT ? readAt(file, 0, stats.size + 1) : undefined;
      // A file of /proc states no size, or a wrong one.
      if (stats && head?.length === stats.size && !format && this.cleaner.isSmallText(head)) {
        if (this.spec.gathers && this.kept?.reserve(head.length)) this.kept.files.set(input, { text: head, stats });
        return await this.cleanText(input, head, stats, store);
      }
      let bytesRead = 0;
      async function* chunks(): Chunks {
        for await (const chunk of spool?.chunks() ?? (stats ? chunksAt(file, 0, Infinity) : streamedChunks(file))) {
          bytesRead += chunk.length;
          onRead(chunk.length);
          yield chunk;
        }
      }
      const limits = new Limits(() => stats?.size || bytesRead, this.spec.maxExpansion);
      return await this.cleaner.clean(
        { input, chunks, fd: stats && file, format },
        { limits, depth: 1, isChosen: this.memberFilter(input), refusesDocuments: true },
        (contents, becomesGzip) => store(contents, becomesGzip, stats),
      );
    } catch (error) {
      this.ledger.fail(input, error);
      return false;
    } finally {
      if (fd) closeSync(fd);
    }
  }
}
