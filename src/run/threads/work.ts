// What each thread of a run does, the main thread too.

import { bytesInRange } from '../../core/scan/options.js';
import type { ArchiveOptions } from '../../files/archives/members.js';
import { DIRECT_READS, type FeedOptions, feedInput } from '../feed/input.js';
import { noticingParts } from '../feed/notice-part.js';
import { countLines, type Part } from '../feed/part.js';
import type { Job, Reporter, Totals } from '../job.js';
import { OrderedOutput } from './ordered-output.js';
import {
  advance,
  COUNTED,
  NEXT_LINE,
  NEXT_TASK,
  READ_KIB,
  type SharedState,
  STOPPED,
  Stopped,
  waitUntil,
} from './shared-state.js';
import type { Piece, Task } from './tasks.js';

export interface Work {
  readonly tasks: readonly Task[];
  readonly shared: SharedState;
  readonly archives: ArchiveOptions;
}

/** The line at the start of a piece. Threads count their own pieces at once, and only the sum is passed along in order. */
async function firstLine(shared: SharedState, piece: Piece): Promise<number> {
  const lineEnds = piece.isLast ? 0 : countLines(piece.fd, piece, piece.encoding);
  await waitUntil(shared, COUNTED, (counted) => counted === piece.number);
  const line = piece.isFirst ? 1 : shared.numbers[NEXT_LINE];
  shared.numbers[NEXT_LINE] = line + lineEnds;
  advance(shared, COUNTED);
  return line;
}

export async function workOnTasks(
  { tasks, shared, archives }: Work,
  job: Job,
  reporter: Reporter,
  afterTask: () => Promise<void>,
): Promise<void> {
  const { signals } = shared;
  const output = new OrderedOutput(shared, {
    write: (bytes) => reporter.write((bytes.length > 0 && job.trim?.(bytes)) || bytes),
    warn: (message) => reporter.warn(message),
  });
  const open = noticingParts(job, (message) => output.warn(message));
  let bytes = 0;
  const onRead = (length: number): void => {
    bytes += length;
    const readKib = Atomics.add(signals, READ_KIB, Math.round(length / 1024));
    reporter.progress?.(1024 * (readKib >>> 0));
  };
  const options: FeedOptions = {
    ...DIRECT_READS,
    plan: job.plan,
    onRead,
    archives,
    onArchive: job.takeArchive,
  };

  for (let task = Atomics.add(signals, NEXT_TASK, 1); task < tasks.length; task = Atomics.add(signals, NEXT_TASK, 1)) {
    const { inputs, piece } = tasks[task];
    const totals: Totals = { files: 0, bytes: 0, found: -job.found, failures: 0 };
    let part: Part | undefined = piece ?? job.plan.range;
    if (piece && job.plan.countsLines) part = { ...piece, line: await firstLine(shared, piece) };
    bytes = 0;
    output.begin(task, piece);
    for (const input of inputs) {
      const { failures } = totals;
      for await (const fault of job.feed?.(input, options) ?? feedInput(input, open, options, part)) {
        if (Atomics.load(signals, STOPPED) !== 0) throw new Stopped();
        if (output.write(job.out)) await output.waitForRoom();
        if (fault && !job.ignoresFaults) {
          output.warn(fault.message);
          totals.failures++;
        }
      }
      if (totals.failures === failures && piece?.isLast !== false) totals.files++;
    }
    // A piece is read with some context, which is not counted.
    totals.bytes = piece ? bytesInRange(inputs[0].size ?? 0, piece) : bytes;
    totals.found += job.found;
    output.finish(totals);
    await output.waitForRoom();
    await afterTask();
  }
  await output.close();
}
