// Carries out batches on the main thread, in the order of the inputs: output goes to the target, and results to the operation.

import { addFieldNotes, emptyFieldNotes } from '../core/fields/names.js';
import type { Input } from '../files/walk.js';
import type { Operation } from './operation.js';
import type { Piece } from './read/part.js';
import { type Batch, type Ending, emptyTotals, type Step, type Target } from './steps.js';

const FAILED: Ending = { isWhole: false, found: 0 };

export class Delivery<Result> {
  readonly totals = emptyTotals();
  readonly notes = emptyFieldNotes();
  untimedLines = 0;
  /** The number of the last file that has failed in one of its pieces. One thread would have read no further in it. */
  failedFile = -1;
  /** For each text or archive that has begun, outermost first: what undoes its results. */
  private readonly undos: ((() => void) | undefined)[] = [];
  /** What the earlier pieces of the current file have said. */
  private earlier: Ending | undefined;
  private readonly topics = new Set<string>();

  /** `readWhole` is given where the target can take output back. It reads a file again, of which a piece was refused. */
  constructor(
    private readonly operation: Operation<object, Result>,
    private readonly target: Target,
    private readonly readWhole: ((input: Input) => AsyncIterable<Batch<Result>>) | undefined,
  ) {}

  async deliver({ output, steps, totals, piece }: Batch<Result>): Promise<void> {
    const { target, readWhole } = this;
    if (piece?.file === this.failedFile) {
      // A worker's last result holds that of its earlier tasks too.
      for (const [, step] of steps) if (step.type === 'result' && !readWhole) this.operation.merge?.(step.result);
      return;
    }
    if (piece && steps.some(([, step]) => step.type === 'failure')) {
      this.failedFile = piece.file;
      // Only the whole file tells whether it is text, and what is wrong with it.
      if (readWhole) {
        if (this.undos.length > 0) await this.end(FAILED);
        for await (const batch of readWhole(piece.input)) await this.deliver(batch);
        return;
      }
    }
    let written = 0;
    for (const [at, step] of steps) {
      if (at > written) await target.write(output.subarray(written, at));
      written = at;
      await this.carryOut(step, piece);
      if (target.isStopped) return;
    }
    if (output.length > written) await target.write(output.subarray(written));
    target.flush?.();
    this.totals.files += totals.files;
    this.totals.bytes += totals.bytes;
    this.totals.found += totals.found;
  }

  private carryOut(step: Step<Result>, piece: Piece | undefined): void | Promise<void> {
    const { target, operation, topics } = this;
    if (step.type === 'result') return operation.merge?.(step.result);
    if (step.type === 'fields') return addFieldNotes(this.notes, step.notes);
    if (step.type === 'other') return target.addOther?.(step.input);
    if (step.type === 'end') return this.end(step.ending, piece);
    if (step.type === 'untimed') {
      this.untimedLines += step.lines;
      return;
    }
    if (step.type === 'failure') {
      this.totals.failures++;
      return target.fail(step.failure);
    }
    if (step.type === 'warning') {
      if (step.topic === undefined || topics.size < topics.add(step.topic).size) target.warn(step.message);
      return;
    }
    if (piece?.isFirst === false) return;
    this.undos.push(this.readWhole && operation.checkpoint?.());
    return target.begin?.(step.header);
  }

  private end(last: Ending, piece?: Piece): void | Promise<void> {
    const { earlier } = this;
    const ending = earlier ? { ...last, found: earlier.found + last.found, isBinary: earlier.isBinary } : last;
    this.earlier = piece?.isLast === false && ending.isWhole ? ending : undefined;
    if (this.earlier) return;
    const undo = this.undos.pop();
    if (!ending.isWhole) undo?.();
    return this.target.end?.(ending);
  }
}
