// What each thread of a run does, the main thread too.

import { bytesInRange } from '../../core/scan/options.js';
import { type ArchiveOptions, countLines, feedInput, type Part, type ReadOptions } from '../../files/read.js';
import type { Job, Reporter, Totals } from '../job.js';
import { advance, type Board, COUNTED, NEXT_LINE, NEXT_TASK, READ_KIB, STOPPED, Stopped, waitUntil } from './board.js';
import { Outlet } from './outlet.js';
import type { Piece, Task } from './tasks.js';

export interface Work {
  readonly tasks: readonly Task[];
  readonly board: Board;
  readonly archives: ArchiveOptions;
}

/** The line at the start of a piece. Threads count their own pieces at once, and only the sum is passed along in order. */
async function firstLine(board: Board, piece: Piece): Promise<number> {
  const lineEnds = piece.isLast ? 0 : countLines(piece.fd, piece, piece.encoding);
  await waitUntil(board, COUNTED, (counted) => counted === piece.number);
  const line = piece.isFirst ? 1 : board.numbers[NEXT_LINE];
  board.numbers[NEXT_LINE] = line + lineEnds;
  advance(board, COUNTED);
  return line;
}

export async function workOnTasks(
  { tasks, board, archives }: Work,
  job: Job,
  reporter: Reporter,
  afterTask: () => Promise<void>,
): Promise<void> {
  const { signals } = board;
  const outlet = new Outlet(board, reporter);
  let bytes = 0;
  const onRead = (length: number): void => {
    bytes += length;
    const readKib = Atomics.add(signals, READ_KIB, Math.round(length / 1024));
    reporter.progress?.(1024 * (readKib >>> 0));
  };
  const options: ReadOptions = { blocking: true, plan: job.plan, onRead, archives };

  for (let task = Atomics.add(signals, NEXT_TASK, 1); task < tasks.length; task = Atomics.add(signals, NEXT_TASK, 1)) {
    const { inputs, piece } = tasks[task];
    const totals: Totals = { files: 0, bytes: 0, found: -job.found, failures: 0 };
    let part: Part | undefined = piece ?? job.plan.range;
    if (piece && job.plan.countsLines) part = { ...piece, line: await firstLine(board, piece) };
    bytes = 0;
    outlet.begin(task, piece);
    for (const input of inputs) {
      const { failures } = totals;
      for await (const fault of feedInput(input, job.open, options, part)) {
        if (Atomics.load(signals, STOPPED) !== 0) throw new Stopped();
        if (outlet.write(job.out)) await outlet.room();
        if (fault) {
          outlet.warn(fault.message);
          totals.failures++;
        }
      }
      if (totals.failures === failures && piece?.isLast !== false) totals.files++;
    }
    // A piece is read with some context, which is not counted.
    totals.bytes = piece ? bytesInRange(inputs[0].size ?? 0, piece) : bytes;
    totals.found += job.found;
    outlet.finish(totals);
    await outlet.room();
    await afterTask();
  }
  await outlet.close();
}
