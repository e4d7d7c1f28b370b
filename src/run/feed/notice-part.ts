// Notices compressed data after text, at no cost to a search: the kernel tells whether it has met a zero.

import { describeJoinedPart, findJoinedPart, type JoinedPart, ZERO_REACH } from '../../core/bytes/joined-part.js';
import { asBuffer } from '../../core/platform/node.js';
import { mayHaveMetZero } from '../../core/scan/met-zero.js';
import type { ScanPlan } from '../../core/scan/options.js';
import type { ChunkSink, Placement } from '../../core/scan/window.js';
import type { Job } from '../job.js';
import type { SinkOpener } from './feed.js';

const NO_BYTES = Buffer.alloc(0);
/** A magic number may hold the zero, and go on after it. */
const AFTER_ZERO = 16;

/** Passes chunks on to a sink that scans them. Only what stands before the first zero counts as text. */
class PartNoticer implements ChunkSink {
  private readonly sink: ChunkSink;
  private readonly range: Placement['range'];
  private readonly plan: ScanPlan;
  private readonly onPart: (part: JoinedPart) => void;
  /** The last bytes before `offset`; nothing once the text has ended. */
  private tail: Buffer | undefined = NO_BYTES;
  private offset: number;

  constructor(sink: ChunkSink, plan: ScanPlan, placement: Placement, onPart: (part: JoinedPart) => void) {
    this.sink = sink;
    this.range = placement.range;
    this.offset = placement.origin ?? 0;
    this.plan = plan;
    this.onPart = onPart;
  }

  get isDone(): boolean {
    return this.sink.isDone;
  }

  push(chunk: Uint8Array): void {
    this.sink.push(chunk);
    this.look(chunk, false);
    const { tail } = this;
    if (tail === undefined) return;
    this.tail = Buffer.concat([
      tail.subarray(Math.max(0, tail.length + chunk.length - ZERO_REACH)),
      chunk.subarray(-ZERO_REACH),
    ]);
    this.offset += chunk.length;
  }

  end(chunk?: Uint8Array): void {
    this.sink.end(chunk);
    this.look(chunk ?? NO_BYTES, true);
  }

  abort(): void {
    this.sink.abort();
  }

  private look(chunk: Uint8Array, isLast: boolean): void {
    const { tail, range } = this;
    if (tail === undefined || !mayHaveMetZero(this.plan)) return;
    if (!tail.includes(0) && !asBuffer(chunk).includes(0)) return;
    const bytes = Buffer.concat([tail, chunk]);
    const zero = bytes.indexOf(0);
    if (!isLast && zero + AFTER_ZERO > bytes.length) return;
    this.tail = undefined;
    const part = findJoinedPart(bytes.subarray(0, zero + AFTER_ZERO), Math.max(0, zero - ZERO_REACH), zero);
    if (part === undefined) return;
    const at = this.offset - tail.length + part.at;
    if (range === undefined || (at >= range.start && at < range.end)) this.onPart({ format: part.format, at });
  }
}

/** The job's own opener, with a warning for such a part. Redaction refuses one by itself. */
export function noticingParts({ open, plan }: Job, warn: (message: string) => void): SinkOpener {
  if (plan.failsClosed) return open;
  return (input, placement) =>
    new PartNoticer(open(input, placement), plan, placement, (part) =>
      warn(`${input.name}: not all is read: ${describeJoinedPart(part)}`),
    );
}
