// Gives the main thread one part after another. Once more threads are worth starting, it divides the rest into tasks.

import { type BigIntStats, closeSync } from 'node:fs';
import { bytesInRange, type ScanPlan } from '../core/scan/options.js';
import { type Input, measured } from '../files/walk.js';

import { type Cuttable, cutFile, PIECE_BYTES, type Piece } from './read/part.js';
import type { Part, Parts } from './read/reader.js';

/** Each file that is cut stays open, so that all its pieces come from one file even if it is rotated. */
const MAX_OPEN_FILES = 128;
/** If one thread has read so many pieces of a file alone, it reads the rest in one. */
const MAX_PIECES_ALONE = 8;
/** Opening a file costs about as much as scanning this many bytes, and unpacking a byte as much as scanning so many. */
export const OPENING_COST = 8 * 1024;
const UNPACKING_COST = 30;

/** The least that an input costs, in bytes of plain text. Its name stands in for its content. */
function costOf({ name, size = 0 }: Input, { range }: ScanPlan): number {
  const bytes = bytesInRange(size, range);
  return OPENING_COST + (/\.(t?gz|t?zst|t?bz2|t?xz|zip)$/i.test(name) ? UNPACKING_COST * bytes : bytes);
}

export class Schedule implements Parts {
  /** The files that have been begun. */
  started = 0;
  private pieces: Piece[] = [];
  private piecesRead = 0;
  private pieceCount = 0;
  private readonly openFiles: number[] = [];
  /** An input whose size has just been asked for. */
  private again: Input | undefined;
  /** The bytes of the inputs from each one on. */
  private readonly bytesFrom: Float64Array;

  /** `statOutput` tells of the file that the output goes to, which must not be read. */
  constructor(
    private inputs: readonly Input[],
    private readonly operation: Cuttable,
    private readonly mayShare: boolean,
    private readonly statOutput: (() => BigIntStats) | undefined,
  ) {
    this.bytesFrom = new Float64Array(inputs.length + 1);
    for (let at = inputs.length; at-- > 0; )
      this.bytesFrom[at] = this.bytesFrom[at + 1] + bytesInRange(inputs[at].size ?? 0, operation.plan.range);
  }

  next(): Part | undefined {
    const { pieces } = this;
    if (pieces.length > 0) {
      const [{ end, isLast, nextNumber }] = pieces.slice(-1);
      return ++this.piecesRead <= MAX_PIECES_ALONE
        ? pieces.shift()
        : { ...pieces.splice(0)[0], end, isLast, nextNumber };
    }
    const input = this.again ?? this.inputs[this.inputsLeft > 0 ? this.started++ : this.started];
    this.again = undefined;
    if (input === undefined || !this.mayShare || (input.size ?? 0) < 4 * PIECE_BYTES) return input;
    [this.pieces, this.piecesRead] = [this.cut(input), 1];
    return this.pieces.shift() ?? input;
  }

  /** The rest of a file that has failed is not read. One empty piece stays, since the next file waits for its number. */
  dropPiecesOf(file: number): void {
    const { pieces } = this;
    if (pieces[0]?.file === file)
      this.pieces = [{ ...pieces[pieces.length - 1], number: pieces[0].number, end: 0, start: 0 }];
  }

  acceptUnmeasured(input: Input, length: number | undefined): boolean {
    const output = this.statOutput?.();
    // Only a file of the output's size can be the output.
    if (length !== undefined && length !== Number(output?.size)) return true;
    const file = measured(input, output);
    if (length === undefined) this.again = file;
    return length !== undefined && file !== undefined;
  }

  get inputsLeft(): number {
    return Math.max(0, this.inputs.length - this.started);
  }

  /** The least cost of all the inputs. */
  leastCost(): number {
    return this.inputs.reduce((sum, input) => sum + costOf(input, this.operation.plan), 0);
  }

  /** What has not been begun. A file that has not been measured is taken to have `usualSize`. */
  costLeft(usualSize: number): number {
    const { inputs, started } = this;
    const each = OPENING_COST + (inputs[started]?.isUnmeasured ? usualSize : 0);
    return this.pieces.length * PIECE_BYTES + (this.bytesFrom[started] ?? 0) + this.inputsLeft * each;
  }

  /** All that has not been begun, as tasks in the order of their output. `next` gives nothing more. */
  takeRest(): Part[][] {
    const tasks: Part[][] = this.pieces.splice(0).map((piece) => [piece]);
    const output = this.statOutput?.();
    let room = 0;
    for (const listed of this.inputs.slice(this.started)) {
      const input = measured(listed, output);
      if (input === undefined) continue;
      const pieces = this.cut(input);
      for (const piece of pieces) tasks.push([piece]);
      const cost = costOf(input, this.operation.plan);
      if (pieces.length > 0) room = 0;
      else if (cost <= room) {
        tasks[tasks.length - 1].push(input);
        room -= cost;
      } else {
        tasks.push([input]);
        room = PIECE_BYTES - cost;
      }
    }
    this.inputs = [];
    return tasks;
  }

  /** Only once no thread reads any more. */
  close(): void {
    for (const fd of this.openFiles.splice(0)) closeSync(fd);
  }

  private cut(input: Input): Piece[] {
    const { openFiles } = this;
    if (openFiles.length === MAX_OPEN_FILES) return [];
    const pieces = cutFile(input, this.operation, openFiles.length, this.pieceCount);
    if (pieces.length > 0) openFiles.push(pieces[0].fd);
    this.pieceCount += pieces.length;
    return pieces;
  }
}
