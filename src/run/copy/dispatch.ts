// Which thread cleans which file of a reading. The results are those of one thread.

import { closeSync, fstatSync, statSync } from 'node:fs';
import type { ScanPlan } from '../../core/scan/options.js';
import type { Chunks } from '../../files/chunks.js';
import { Spool } from '../../files/spool.js';
import type { Input } from '../../files/walk.js';
import { type Piece, planTasks } from '../threads/tasks.js';
import { workOf } from '../threads/workload.js';
import type { Crew } from './crew.js';
import type { FileEntry } from './entries.js';
import { type Format, packed } from './format.js';
import type { FileStore, Reading } from './reading.js';
import type { Result } from './worker.js';

/** For less work than this, the messages would cost as much as they save. */
const LEAST_SHARED_WORK = 128 * 1024;
const LEAST_CUT_BYTES = 8 * 1024 * 1024;

class FaultInPiece extends Error {}

export const isWorthSharing = ({ input }: FileEntry, plan: ScanPlan): boolean =>
  input.size !== undefined && workOf(input, plan) >= LEAST_SHARED_WORK;

/** The name tells, as for `workOf`: the work on a compressed file is many times its size. */
export const mayBeCut = ({ input }: FileEntry, plan: ScanPlan): boolean =>
  (input.size ?? 0) >= LEAST_CUT_BYTES && workOf(input, plan) < 2 * (input.size ?? 0);

export class Dispatch {
  private readonly reading: Reading;
  private readonly crew: Crew | undefined;
  private readonly wholeFiles: Set<FileEntry>;
  private readonly nextFile: (() => Promise<Result>) | undefined;

  /** `clean` must be called for each of the files, in their order. */
  constructor(reading: Reading, files: readonly FileEntry[], crew: Crew | undefined) {
    const { plan } = reading.job;
    const shared = crew && files.length > 1 ? files.filter((file) => isWorthSharing(file, plan)) : [];
    this.reading = reading;
    this.crew = crew;
    this.wholeFiles = new Set(shared.filter((file) => !mayBeCut(file, plan)));
    this.nextFile = crew?.run([...this.wholeFiles].map(({ input }) => ({ input })));
  }

  /** Returns whether the file is in the copy. `onLeave` stands in for a `store` that would have been begun in vain. */
  async clean(
    file: FileEntry,
    store: FileStore,
    format?: Format,
    onLeave?: (isGzip: boolean) => void,
  ): Promise<boolean> {
    const { reading, crew, nextFile } = this;
    const { input, spool } = file;
    if (nextFile && this.wholeFiles.has(file)) return this.take(input, await nextFile(), store, onLeave);
    if (crew && mayBeCut(file, reading.job.plan) && (await this.cleanInPieces(crew, input, store, format))) return true;
    return reading.cleanFile(input, store, spool, format);
  }

  private async take(input: Input, result: Result, store: FileStore, onLeave?: (isGzip: boolean) => void) {
    const { ledger, job, listener } = this.reading;
    const { contents, becomesGzip } = result;
    for (const warning of result.warnings) listener.warn(warning);
    ledger.addTally(result.tally);
    job.absorb?.(result.data);
    listener.onRead(input.size ?? 0);
    if (contents === undefined) {
      if (becomesGzip !== undefined) onLeave?.(becomesGzip);
      return false;
    }
    const spool = Spool.takeOver(contents);
    try {
      await store(spool.chunks(), Boolean(becomesGzip), statSync(input.path ?? ''));
    } finally {
      spool.close();
    }
    return true;
  }

  /** Returns false for a file that is not plain text throughout. */
  private async cleanInPieces(
    crew: Crew,
    input: Input,
    store: FileStore,
    format: Format | undefined,
  ): Promise<boolean> {
    const pieces = planTasks([input], this.reading.job.plan, 'at lines').flatMap(({ piece }) => piece ?? []);
    if (pieces.length === 0) return false;
    try {
      const { chunks, unwritable } = packed(this.textOfPieces(crew, input, pieces), format?.layers ?? []);
      await store(chunks, unwritable !== undefined, fstatSync(pieces[0].fd));
      this.reading.ledger.noteWritten(input, true, unwritable);
      return true;
    } catch (error) {
      if (error instanceof FaultInPiece) return false;
      throw error;
    } finally {
      closeSync(pieces[0].fd);
    }
  }

  private async *textOfPieces(crew: Crew, input: Input, pieces: readonly Piece[]): Chunks {
    const { job, listener } = this.reading;
    const takeBack = job.checkpoint();
    let isSound = true;
    const tasks = pieces.map((piece) => ({ input, piece }));
    const nextPiece = crew.run(tasks);
    // After a fault, only the pieces that are under way are waited for: they use the descriptor.
    for (let index = 0; index < tasks.length; index++) {
      const { contents, data } = await nextPiece();
      if (isSound && contents?.bytes === undefined) tasks.length = Math.min(tasks.length, index + 1 + crew.lead);
      isSound &&= contents?.bytes !== undefined;
      if (!isSound || contents?.bytes === undefined) continue;
      job.absorb?.(data);
      listener.onRead(Math.min(pieces[index].end, input.size ?? 0) - pieces[index].start);
      yield contents.bytes;
    }
    if (isSound) return;
    takeBack();
    throw new FaultInPiece();
  }
}
