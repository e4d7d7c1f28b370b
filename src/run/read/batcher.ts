// Gathers what a reader has to tell, until it pauses.

import type { Job } from '../operation.js';
import { type Batch, emptyTotals, type Step } from '../steps.js';
import type { Piece } from './part.js';

/** The output of small texts is gathered up to these, which saves a write or a message for each. */
const BATCH_BYTES = 64 * 1024;
const BATCH_TEXTS = 128;
/** The same within a piece. Each pause resumes a chain of generators, which V8 would spend long on optimising. */
const PIECE_BATCH_BYTES = 512 * 1024;

export class Batcher<Result> {
  totals = emptyTotals();
  /** The piece that is being read. A batch never holds anything else beside one. */
  piece: Piece | undefined;
  /** Whether the job has read anything since its last result. */
  hasResult = false;
  private steps: [number, Step<Result>][] = [];
  private foundBefore = 0;
  private texts = 0;

  /** `handsOver` says whether the job's results go out as steps. */
  constructor(
    private readonly job: Job<Result>,
    private readonly handsOver: boolean,
  ) {}

  get isEmpty(): boolean {
    const { job, steps, totals } = this;
    return job.out.length + steps.length + totals.files + totals.bytes === 0 && job.found === this.foundBefore;
  }

  /** A piece never waits for input, so its output can. */
  get wantsPause(): boolean {
    return this.piece === undefined || this.job.out.length >= PIECE_BATCH_BYTES;
  }

  /** Counts a text that has ended, and returns whether it is time to pause. */
  isFullAfterText(): boolean {
    return this.job.out.length >= BATCH_BYTES || ++this.texts >= BATCH_TEXTS;
  }

  add(step: Step<Result>): void {
    this.steps.push([this.job.out.length, step]);
  }

  /** For when no text is open. */
  handOver(): void {
    if (this.hasResult) this.addResult();
    this.hasResult = false;
  }

  handOverIfFull(): void {
    if (this.job.isFull?.()) this.addResult();
  }

  take(): Batch<Result> {
    this.handOverIfFull();
    const { job, steps, totals, piece } = this;
    const output = job.out.contents();
    totals.found = job.found - this.foundBefore;
    job.out.length = 0;
    this.foundBefore = job.found;
    this.steps = [];
    this.totals = emptyTotals();
    this.texts = 0;
    return { output, steps, totals, piece };
  }

  private addResult(): void {
    if (this.handsOver && this.job.take) this.add({ type: 'result', result: this.job.take() });
  }
}
