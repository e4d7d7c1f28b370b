// Cuts the inputs into tasks, in the order of their output.

import { closeSync } from 'node:fs';
import type { Encoding } from '../../bytes/encoding.js';
import { bytesInRange, type ScanPlan } from '../../scan/options.js';
import { inspect, lineStartBefore, openInput, type Part } from '../read.js';
import type { Input } from '../walk.js';
import { workOf } from './workload.js';

/** About 5 ms of work: small enough to balance the threads and to hold its output, large enough to hide its set-up. */
const TASK_BYTES = 4 * 1024 * 1024;
/** Each file that is cut stays open, so that all its pieces come from one file even if it is rotated. */
const MAX_OPEN_FILES = 128;

export interface Piece extends Part {
  readonly fd: number;
  readonly encoding: Encoding;
  /** Counts the pieces of all files. */
  readonly number: number;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

/** Some whole inputs, or a piece of one. */
export interface Task {
  readonly inputs: Input[];
  readonly piece?: Piece;
}

function cut(input: Input, plan: ScanPlan, firstNumber: number): Task[] | undefined {
  const { start: first, end: last } = plan.range ?? { start: 0, end: Number.POSITIVE_INFINITY };
  const count = Math.floor(bytesInRange(input.size ?? 0, plan.range) / TASK_BYTES);
  if (count < 2) return undefined;
  let fd: number | undefined;
  try {
    fd = openInput(input);
    const { format, encoding } = inspect(fd);
    const file = { fd, encoding: plan.encoding ?? encoding };
    // Under `nth`, each piece reads its first line from the start.
    const hasShortLines = (): boolean =>
      Array.from({ length: count - 1 }, (_, index) => first + index * TASK_BYTES).every(
        (start) => lineStartBefore(file.fd, start + TASK_BYTES, file.encoding, start) > start,
      );
    if (format === undefined && (plan.nth === undefined || hasShortLines())) {
      return Array.from({ length: count }, (_, index) => {
        const start = first + index * TASK_BYTES;
        const isLast = index === count - 1;
        return {
          inputs: [input],
          piece: {
            ...file,
            start,
            end: isLast ? last : start + TASK_BYTES,
            number: firstNumber + index,
            isFirst: index === 0,
            isLast,
          },
        };
      });
    }
  } catch {
    // It fails again, and is reported, in its turn.
  }
  if (fd !== undefined) closeSync(fd);
  return undefined;
}

export function planTasks(inputs: readonly Input[], plan: ScanPlan, cutsFiles: boolean): Task[] {
  const tasks: Task[] = [];
  let openFiles = 0;
  let pieceCount = 0;
  let batchWork = TASK_BYTES;
  for (const input of inputs) {
    const pieces = cutsFiles && openFiles < MAX_OPEN_FILES ? cut(input, plan, pieceCount) : undefined;
    if (pieces) {
      openFiles++;
      pieceCount += pieces.length;
      for (const piece of pieces) tasks.push(piece);
      batchWork = TASK_BYTES;
      continue;
    }
    batchWork += workOf(input, plan);
    if (batchWork > TASK_BYTES) {
      tasks.push({ inputs: [] });
      batchWork = workOf(input, plan);
    }
    tasks[tasks.length - 1].inputs.push(input);
  }
  return tasks;
}
