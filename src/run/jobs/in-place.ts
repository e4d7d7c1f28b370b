// The two ways to write the drafts of `--in-place` on any thread: whole files, or the pieces of one large file.

import { BinaryWatch } from '../../core/bytes/binary.js';
import { describeJoinedPart, joinedPartIn } from '../../core/bytes/joined-part.js';
import { RefusalError, type Window } from '../../core/scan/window.js';
import { writeAll } from '../../files/blocking.js';
import { errorCode, InputError } from '../../files/errors.js';
import type { Input } from '../../files/walk.js';
import { type Draft, writeDraft } from '../../files/writing/replacement.js';
import type { Account } from '../../operations/rewrite/account.js';
import type { Pause } from '../feed/feed.js';
import { type FeedOptions, feedInput } from '../feed/input.js';
import type { Job } from '../job.js';
import { BinaryError, rewrittenText } from '../text-only.js';
import { type RewriteJob, type RewriteSpec, rewriteJob } from './rewrite.js';

export interface DraftedInput extends Input {
  readonly draft: Draft;
}

export interface FilesSpec {
  readonly command: 'files in place';
  readonly rewrite: RewriteSpec;
}

export interface PiecesSpec {
  readonly command: 'pieces in place';
  readonly rewrite: RewriteSpec;
  /** The open draft. */
  readonly fd: number;
}

/** A job whose threads each collect `notes`, which end up with the main thread. */
export interface NotingJob<Note> extends Job {
  readonly notes: Note[];
}

const OFFICE_NAME = /\.((doc|dot|xls|xlt|ppt|pps|pot|vsd)[xm]|xlsb|o[dt][tspg])$/i;

/** Every other file would fail too, so it ends the run. */
export const isDiskFault = (error: unknown): boolean => ['ENOSPC', 'EDQUOT', 'EROFS'].includes(errorCode(error) ?? '');

function noting<Note>(job: RewriteJob, notes: Note[], own: Partial<Job>): NotingJob<Note> {
  return {
    plan: job.plan,
    out: job.out,
    open: job.open,
    ...own,
    notes,
    get found(): number {
      return job.found;
    },
    drain: (isLast) => (isLast ? [job.drain?.(true), notes] : undefined),
    absorb(data) {
      const [account, others] = data as [Account, Note[]];
      job.absorb?.(account);
      for (const note of others) notes.push(note);
    },
  };
}

function onlyOneGzip({ name }: Input): (format: string) => void {
  let layers = 0;
  return (format) => {
    if (format === 'gzip' && ++layers === 1) return;
    // Every zip is refused here, so the name only chooses the message.
    if (format === 'zip' && OFFICE_NAME.test(name)) throw new BinaryError();
    throw new Error(
      `cannot write the ${layers > 0 ? `${format} in gzip` : format} format in place; --output writes a copy`,
    );
  };
}

/** Its inputs are `DraftedInput`s. It notes the identity of each draft that differs from its original. */
export function filesJob(
  { rewrite }: FilesSpec,
  job: RewriteJob = rewriteJob(rewrite, false),
  signal: AbortSignal = new AbortController().signal,
): NotingJob<string> {
  const changed: string[] = [];
  async function* feed(input: Input, options: FeedOptions): AsyncGenerator<Pause> {
    const { draft } = input as DraftedInput;
    const reading = { ...options, onFormat: onlyOneGzip(input) };
    const foundBefore = job.found;
    let fault: Pause;
    try {
      await writeDraft(
        draft,
        rewrittenText(job, (open) => feedInput(input, open, reading), signal),
      );
      if (job.found > foundBefore) changed.push(draft.identity);
    } catch (error) {
      signal.throwIfAborted();
      if (isDiskFault(error)) throw error;
      fault = new InputError(input.name, error);
    }
    job.finish();
    yield fault;
  }
  return noting(job, changed, { feed });
}

/** It notes the `surplus` of each piece, since only the whole file can be judged binary. */
export function piecesJob(
  { rewrite, fd }: PiecesSpec,
  job: RewriteJob = rewriteJob(rewrite, false),
): NotingJob<number> {
  const surpluses: number[] = [];
  const open: Job['open'] = (input, placement) => {
    const binary = new BinaryWatch(placement.range?.start);
    const index = surpluses.push(0) - 1;
    const watch = (window: Window): void => {
      binary.take(window.text.subarray(window.from, window.to));
      surpluses[index] = binary.surplus;
      if (binary.isSurelyBinary) throw new RefusalError(new BinaryError().message);
      const part = joinedPartIn(window);
      if (part) throw new RefusalError(describeJoinedPart(part));
    };
    return job.open(input, { ...placement, watch });
  };
  return noting(job, surpluses, { open, write: (bytes) => writeAll(fd, bytes) });
}
