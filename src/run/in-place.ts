// Replaces files with their rewritten text: all of them or none, so that a refused run can be repeated.

import { closeSync } from 'node:fs';
import { isBinarySurplus } from '../core/bytes/binary.js';
import { describeError, InputError } from '../files/errors.js';
import { type Input, toPath, withoutRepeats } from '../files/walk.js';
import { AttributeCopier } from '../files/writing/attributes.js';
import { openDraft, Replacement } from '../files/writing/replacement.js';
import { SyncQueue, syncFolder } from '../files/writing/sync.js';
import { findWriters } from '../files/writing/writers.js';
import { givesNumbers } from '../operations/rewrite/redaction.js';
import { andOthers, emptyTotals, type Job, type Reporter, type Totals } from './job.js';
import { type FilesSpec, filesJob, isDiskFault, type PiecesSpec, piecesJob } from './jobs/in-place.js';
import type { RewriteJob, RewriteSpec } from './jobs/rewrite.js';
import { BinaryError } from './text-only.js';
import { runShared, type Sharing, type Threading } from './threads/share.js';
import { threadsFor } from './threads/workload.js';

/** Files that get their attributes at once. Each holds two descriptors meanwhile. */
const BATCH = 48;
/** Rewriting a file takes about so many times as long as the default scan. */
const COST = 4;

export interface InPlaceOptions {
  readonly spec: RewriteSpec;
  /** The main thread's, which gets the whole account. */
  readonly job: RewriteJob;
  readonly reporter: Omit<Reporter, 'write'>;
  readonly threading: Threading & { readonly signal: AbortSignal };
}

class InPlaceRun {
  readonly totals = emptyTotals();
  isDiskAtFault = false;
  private readonly options: InPlaceOptions;
  private readonly threading: InPlaceOptions['threading'];

  constructor(options: InPlaceOptions) {
    this.options = options;
    this.threading = givesNumbers(options.spec.mode.options) ? { ...options.threading, wanted: 1 } : options.threading;
  }

  get hasFailed(): boolean {
    return this.totals.failures > 0 || this.threading.signal.aborted;
  }

  /** The run goes on after a failure, so that it names every file that is in the way. */
  async attempt({ name }: Pick<Input, 'name'>, action: () => unknown): Promise<void> {
    try {
      await action();
    } catch (error) {
      this.isDiskAtFault ||= isDiskFault(error);
      const cause = this.threading.signal.aborted ? 'interrupted' : error;
      this.fail(new InputError(name, cause).message);
    }
  }

  /** Returns the files in which something was replaced. The others are left alone. */
  async writeDrafts(files: readonly Replacement[]): Promise<Replacement[]> {
    const { spec, job } = this.options;
    const { wanted, signal } = this.threading;
    const isLarge = ({ input, isPlain }: Replacement): boolean =>
      isPlain && wanted !== 1 && threadsFor([input], spec.plan, COST, wanted) > 1;
    const large = new Set(files.filter(isLarge));
    const others = files.flatMap((file) => (large.has(file) ? [] : [{ ...file.input, draft: file.draft }]));
    const filesSpec: FilesSpec = { command: 'files in place', rewrite: spec };
    const whole = filesJob(filesSpec, job, signal);
    if (others.length > 0) {
      const name = andOthers(others.map((input) => input.name));
      await this.attempt({ name }, () => this.share(others, whole, { spec: filesSpec, cuts: 'nowhere', cost: COST }));
    }
    const changed = new Set(whole.notes);
    for (const file of large) {
      const foundBefore = job.found;
      if (!signal.aborted && !this.isDiskAtFault) await this.attempt(file.input, () => this.writePieces(file));
      if (job.found > foundBefore) changed.add(file.draft.identity);
    }
    job.finish();
    const written: Replacement[] = [];
    for (const file of files.filter(({ draft }) => changed.has(draft.identity)))
      await this.attempt(file.input, () => file.isSameAsDraft() || written.push(file));
    return written;
  }

  /** Makes the drafts ready, and puts them on the disk. */
  async seal(files: readonly Replacement[]): Promise<void> {
    const [syncs, attributes] = [new SyncQueue(), new AttributeCopier()];
    for (let next = 0; next < files.length && !this.hasFailed; ) {
      const batch: { file: Replacement; original: Buffer; copy: number }[] = [];
      for (; next < files.length && batch.length < BATCH; next++) {
        const file = files[next];
        try {
          batch.push({ file, original: file.target, copy: openDraft(file.draft) });
        } catch (error) {
          // Descriptors may have run out, so the file is tried again once the others have given theirs back.
          if (batch.length > 0) break;
          this.fail(new InputError(file.input.name, error).message);
        }
      }
      const isCopied = attributes.copy(batch);
      for (const [index, { file, copy }] of batch.entries())
        await this.attempt(file.input, () => file.seal(copy, isCopied[index], syncs));
    }
    attributes.close();
    const failure = await syncs.settle();
    this.isDiskAtFault ||= failure !== undefined;
    if (failure !== undefined) this.fail(`cannot put the new files on the disk: ${describeError(failure)}`);
  }

  async refuseWriters(files: readonly Replacement[]): Promise<void> {
    const writers = findWriters(new Set(files.map(({ identity }) => identity)));
    for (const file of files) {
      await this.attempt(file.input, () => {
        file.checkUnchanged();
        const writer = writers.get(file.identity);
        if (writer) throw new Error(`${writer} has it open for writing, and its later lines would be lost`);
      });
    }
  }

  /** Returns the files that were put in place. */
  async commit(files: readonly Replacement[]): Promise<Replacement[]> {
    const committed: Replacement[] = [];
    for (const file of files) {
      if (this.hasFailed) break;
      await this.attempt(file.input, () => {
        file.commit();
        committed.push(file);
      });
    }
    for (const { folder, input } of new Map(committed.map((file) => [file.folder, file])).values())
      await this.attempt(input, () => syncFolder(toPath(folder)));
    return committed;
  }

  private fail(message: string): void {
    this.options.reporter.warn(message);
    this.totals.failures++;
  }

  private async share(inputs: readonly Input[], job: Job, sharing: Sharing): Promise<void> {
    const { totals, options } = this;
    const reporter: Reporter = {
      write: (bytes) => job.write?.(bytes),
      warn: (message) => options.reporter.warn(message),
      progress: (bytes) => options.reporter.progress?.(totals.bytes + bytes),
    };
    const { bytes, failures } = await runShared(inputs, job, reporter, {}, this.threading, sharing);
    totals.bytes += bytes;
    totals.failures += failures;
  }

  private async writePieces({ input, draft }: Replacement): Promise<void> {
    const spec: PiecesSpec = { command: 'pieces in place', rewrite: this.options.spec, fd: openDraft(draft) };
    const job = piecesJob(spec, this.options.job);
    await this.share([input], job, { spec, cuts: 'at lines', cost: COST });
    // After a throw it stays open: a worker may still write, and must not reach another file by that number.
    closeSync(spec.fd);
    if (isBinarySurplus(job.notes.reduce((sum, surplus) => sum + surplus, 0))) throw new BinaryError();
  }
}

export async function rewriteInPlace(inputs: readonly Input[], options: InPlaceOptions): Promise<Totals> {
  const { reporter, job, threading } = options;
  const run = new InPlaceRun(options);
  const files: Replacement[] = [];
  let committed: Replacement[];
  try {
    // A second pass would make pseudonyms of pseudonyms.
    for (const input of withoutRepeats(inputs)) await run.attempt(input, () => files.push(new Replacement(input)));
    const written = await run.writeDrafts(files);
    await run.seal(written);
    await run.refuseWriters(written);
    if (threading.signal.aborted) run.totals.failures++;
    committed = await run.commit(written);
  } finally {
    for (const file of files) file.discard();
  }
  const { totals } = run;
  const names = committed.flatMap(({ isBare, input }) => (isBare ? [input.name] : []));
  if (names.length > 0)
    reporter.warn(`${andOthers(names)}: any ACL or extended attribute is lost, so only the owner has access now`);
  if (totals.failures === 0) return { ...totals, files: files.length, found: job.found };
  for (const { input } of committed)
    reporter.warn(`${input.name}: changed before the failure; leave it out of the next run`);
  const helpsToLeaveOut =
    !threading.signal.aborted && !run.isDiskAtFault && inputs.some(({ isInFolder }) => isInFolder);
  if (committed.length === 0)
    reporter.warn(`no file was changed${helpsToLeaveOut ? "; in a folder, --glob '!NAME' leaves a file out" : ''}`);
  return totals;
}
