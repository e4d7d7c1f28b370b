// Cuts the inputs into tasks, in the order of their output.

import { closeSync } from 'node:fs';
import type { Encoding } from '../../core/bytes/encoding.js';
import { bytesInRange, type ScanPlan } from '../../core/scan/options.js';
import { readAt } from '../../files/blocking.js';
import { inspect, lineStartBefore, openInput } from '../../files/read.js';
import type { Input } from '../../files/walk.js';
import type { Part } from '../feed/part.js';
import { workOf } from './workload.js';

/** About 5 ms of work: small enough to balance the threads and to hold its output, large enough to hide its set-up. */
const TASK_BYTES = 4 * 1024 * 1024;
/** Each file that is cut stays open, so that all its pieces come from one file even if it is rotated. */
const MAX_OPEN_FILES = 128;
const MAX_TRIED_LINES = 16;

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

/** Where a job lets the pieces of one file go to different threads. */
export type Cuts = 'anywhere' | 'at lines' | 'nowhere';

/** The start of a line that no match can run into, at `offset` or in the piece before it. */
function freshLineBefore(fd: number, offset: number, encoding: Encoding): number | undefined {
  const unitBytes = encoding === 'utf8' ? 1 : 2;
  const least = offset - TASK_BYTES / 2;
  for (let start = offset, tries = 0; tries < MAX_TRIED_LINES; start -= unitBytes, tries++) {
    start = lineStartBefore(fd, start, encoding, least);
    if (start === least) return undefined;
    // Not inside a CRLF, nor after a soft break of quoted-printable.
    const around = readAt(fd, start - 3 * unitBytes, 4 * unitBytes)
      .toString('latin1')
      .replaceAll('\0', '');
    if (!/=\r?\n.?$|=\r.?$|\r\n$/s.test(around)) return start;
  }
  return undefined;
}

function cut(input: Input, plan: ScanPlan, cuts: Cuts, firstNumber: number): Task[] | undefined {
  const { start: first, end: last } = plan.range ?? { start: 0, end: Number.POSITIVE_INFINITY };
  const count = Math.floor(bytesInRange(input.size ?? 0, plan.range) / TASK_BYTES);
  if (count < 2) return undefined;
  let fd: number | undefined;
  try {
    fd = openInput(input);
    const { format, encoding } = inspect(fd, input.name);
    const file = { fd, encoding: plan.encoding ?? encoding };
    if (format === undefined) {
      const even = Array.from({ length: count - 1 }, (_, index) => first + (index + 1) * TASK_BYTES);
      // Under `nth`, a piece would else have to read its first line from the start.
      const needsLines = cuts === 'at lines' || plan.nth !== undefined;
      const starts = [
        first,
        ...(needsLines ? even.flatMap((offset) => freshLineBefore(file.fd, offset, file.encoding) ?? []) : even),
      ];
      return starts.map((start, index) => {
        const place = {
          start,
          end: starts[index + 1] ?? last,
          isFirst: index === 0,
          isLast: index === starts.length - 1,
        };
        return { inputs: [input], piece: { ...file, ...place, number: firstNumber + index } };
      });
    }
  } catch {
    // It fails again, and is reported, in its turn.
  }
  if (fd !== undefined) closeSync(fd);
  return undefined;
}

export function planTasks(inputs: readonly Input[], plan: ScanPlan, cuts: Cuts): Task[] {
  const tasks: Task[] = [];
  let openFiles = 0;
  let pieceCount = 0;
  let batchWork = TASK_BYTES;
  for (const input of inputs) {
    const pieces = cuts !== 'nowhere' && openFiles < MAX_OPEN_FILES ? cut(input, plan, cuts, pieceCount) : undefined;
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
