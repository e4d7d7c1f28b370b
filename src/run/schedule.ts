// Gives the main thread one part after another. Once more threads are worth starting, it divides those that are
// next into tasks.

import { type BigIntStats, closeSync } from 'node:fs';
import { bytesInRange, type ScanPlan } from '../core/scan/options.js';
import { type Input, measured } from '../files/walk.js';

import { type Cuttable, cutFile, PIECE_BYTES, type Piece } from './read/part.js';
import type { Part, Parts } from './read/reader.js';

/** Each file that is cut stays open, so that all its pieces come from one file even if it is rotated. */
const MAX_OPEN_FILES = 128;
/** If one thread has read so many pieces of a file alone, it reads the rest in one. */
const MAX_PIECES_ALONE = 8;
/** Asking for a small file's size costs a third of reading it. So this many files in a row are measured, but no more. */
const MAX_MEASURED = 256;
const SMALL_FILE = 64 * 1024;
/** Opening a file costs about as much as scanning this many bytes, and unpacking a byte as much as scanning so many. */
export const OPENING_COST = 8 * 1024;
const UNPACKING_COST = 30;

/** The least that an input costs, in bytes of plain text. Its name stands in for its content. */
function costOf({ name, size = 0, isUnmeasured }: Input, { range }: ScanPlan): number {
  if (isUnmeasured) return 0;
  const bytes = bytesInRange(size, range);
  return OPENING_COST + (/\.(t?gz|t?zst|t?bz2|t?xz|zip)$/i.test(name) ? UNPACKING_COST * bytes : bytes);
}

export class Schedule implements Parts {
  /** The files that have been begun. */
  started = 0;
  private readonly inputs: readonly Input[];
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
    inputs: readonly Input[],
    private readonly operation: Cuttable,
    private readonly mayShare: boolean,
    private readonly statOutput: (() => BigIntStats) | undefined,
  ) {
    const isFew = mayShare && inputs.length <= MAX_MEASURED;
    this.inputs = isFew ? inputs.flatMap((input) => measured(input, statOutput?.()) ?? []) : inputs;
    this.bytesFrom = new Float64Array(this.inputs.length + 1);
    for (let at = this.inputs.length; at-- > 0; )
      this.bytesFrom[at] = this.bytesFrom[at + 1] + bytesInRange(this.inputs[at].size ?? 0, operation.plan.range);
  }

  next(): Part | undefined {
    const { pieces } = this;
    if (pieces.length > 0) {
      const [{ end, isLast, nextNumber }] = pieces.slice(-1);
      return ++this.piecesRead <= MAX_PIECES_ALONE
        ? pieces.shift()
        : { ...pieces.splice(0)[0], end, isLast, nextNumber };
    }
    const input = this.again ?? (this.inputsLeft > 0 ? this.inputs[this.started++] : undefined);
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
    return this.inputs.length - this.started;
  }

  /** The least cost of the inputs that are left. */
  leastCost(): number {
    return this.inputs.slice(this.started).reduce((sum, input) => sum + costOf(input, this.operation.plan), 0);
  }

  /** What has not been begun. A file that has not been measured is taken to cost `usual`. */
  costLeft(usual: number): number {
    const { inputs, started } = this;
    const each = inputs[started]?.isUnmeasured ? usual : OPENING_COST;
    return this.pieces.length * PIECE_BYTES + this.bytesFrom[started] + this.inputsLeft * each;
  }

  /** The number of the next piece that will be read. */
  get nextPiece(): number {
    return this.pieces[0]?.number ?? this.pieceCount;
  }

  /** Takes what is next, as tasks in the order of their output. Unless it `takesSmallFiles`, it stops in a long row of them. */
  takeTasks(takesSmallFiles: boolean): Part[][] {
    const tasks: Part[][] = this.pieces.splice(0).map((piece) => [piece]);
    const output = this.statOutput?.();
    let room = 0;
    for (let smallFiles = 0; this.inputsLeft > 0 && (takesSmallFiles || smallFiles < MAX_MEASURED); ) {
      const listed = this.inputs[this.started++];
      const input = measured(listed, output);
      if (input === undefined) continue;
      smallFiles = listed.isUnmeasured && (input.size ?? 0) < SMALL_FILE ? smallFiles + 1 : 0;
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
