// Rewriting to a stream, which cannot be taken back: it stops at compressed data, and notes what does not come out whole.

import { BinaryWatch, HEADER_LENGTH } from '../../core/bytes/binary.js';
import { isDocument } from '../../core/bytes/documents.js';
import { describeJoinedPart, joinedPartIn } from '../../core/bytes/joined-part.js';
import { asBuffer } from '../../core/platform/node.js';
import { ROW_SIZE, startOf } from '../../core/scan/rows.js';
import { RefusalError, type Window } from '../../core/scan/window.js';
import type { Account } from '../../operations/rewrite/account.js';
import type { Job } from '../job.js';
import { type RewriteSpec, rewriteJob } from './rewrite.js';

export interface StreamSpec {
  readonly command: 'to stream';
  readonly rewrite: RewriteSpec;
}

export type Misfit = 'archive' | 'binary';

export interface StreamJob extends Job {
  readonly account: Account;
  /** By the input's name. */
  misfits(): Map<string, Misfit>;
}

/** So much of an input's start decides whether it is binary. */
const SAMPLE_LENGTH = 64 * 1024;
const MEMBER_NAME = /^(.*)\{([^{}]*)\}$/s;

function endAt(window: Window, offset: number): void {
  window.to = Math.floor((offset - window.base) / window.unitBytes);
  window.sourceEnd = window.to * window.unitBytes;
  while (window.rowsEnd > 0 && startOf(window.rows, window.rowsEnd - ROW_SIZE) >= window.to) window.rowsEnd -= ROW_SIZE;
}

export function streamJob({ rewrite }: StreamSpec, sharesOutput: boolean): StreamJob {
  const job = rewriteJob(rewrite, sharesOutput);
  const misfits = new Map<string, Misfit>();
  const members = new Map<string, string[]>();
  const withDocuments = (): typeof misfits => {
    for (const [archive, names] of members) if (isDocument(names)) misfits.set(archive, 'binary');
    return misfits;
  };
  const open: Job['open'] = (input, placement) => {
    const [, archive, member] = (misfits.size > 0 && MEMBER_NAME.exec(input.name)) || [];
    if (archive !== undefined && !members.has(archive)) members.set(archive, []);
    members.get(archive)?.push(member);
    const binary = new BinaryWatch();
    let sampled = placement.origin ? SAMPLE_LENGTH : 0;
    let refusal: RefusalError | undefined;
    const watch = (window: Window): void => {
      if (refusal) throw refusal;
      const part = binary.isSurelyBinary ? undefined : joinedPartIn(window);
      if (sampled < SAMPLE_LENGTH) {
        const end = part ? (part.at - window.base) / window.unitBytes : window.to;
        const sample = asBuffer(
          window.text.subarray(window.from, Math.min(end, window.from + SAMPLE_LENGTH - sampled)),
        );
        // Data without a zero is binary only by its header.
        binary.take(sample.includes(0) ? sample : sample.subarray(0, HEADER_LENGTH));
        sampled += sample.length;
        if (binary.isBinary) misfits.set(input.name, 'binary');
      }
      if (part === undefined || binary.isSurelyBinary) return;
      endAt(window, part.at);
      refusal = new RefusalError(describeJoinedPart(part));
    };
    const sink = job.open(input, { ...placement, watch });
    const settle = (): void => {
      job.finish();
      if (refusal) throw refusal;
    };
    return {
      get isDone(): boolean {
        return sink.isDone;
      },
      push(chunk) {
        sink.push(chunk);
        settle();
      },
      end(chunk) {
        sink.end(chunk);
        settle();
      },
      abort() {
        sink.abort();
        settle();
      },
    };
  };
  return {
    plan: job.plan,
    hides: rewrite.mode.name === 'redact',
    out: job.out,
    account: job.account,
    misfits: withDocuments,
    get found(): number {
      return job.found;
    },
    open,
    takeArchive: ({ name }) => misfits.set(name, 'archive'),
    drain: (isLast) => (isLast ? [job.drain?.(true), withDocuments()] : undefined),
    absorb(data) {
      const [account, others] = data as [Account, typeof misfits];
      job.absorb?.(account);
      for (const [name, misfit] of others) misfits.set(name, misfit);
    },
  };
}
