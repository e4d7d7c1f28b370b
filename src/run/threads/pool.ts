// Runs a job on several threads, with the output of one.

import { parentPort, Worker, workerData } from 'node:worker_threads';
import { describeError, errorCode, errorOf, OutputError } from '../../files/errors.js';
import type { Job, Reporter, Totals } from '../job.js';
import {
  advance,
  BYTES,
  createSharedState,
  FAILURES,
  FILES,
  FOUND,
  JOINED,
  STOPPED,
  Stopped,
  TURN,
  UNDELIVERED,
  waitUntil,
  yieldToEventLoop,
} from './shared-state.js';
import type { Task } from './tasks.js';
import { type Work, workOnTasks } from './work.js';

export { planTasks } from './tasks.js';

const MAX_UNDELIVERED = 4;

interface Assignment<JobSpec> extends Work {
  readonly spec: JobSpec;
}

type Message = { data: unknown } | { isFinished: true } | { failure: string; code?: string; outputCode?: string };

export interface PoolOptions<JobSpec> {
  /** The module that workers run. It calls `serve`. */
  readonly script: string;
  readonly argv: string[];
  /** Plain data from which a worker makes its own job. */
  readonly spec: JobSpec;
  readonly threads: number;
  readonly archives: Work['archives'];
  readonly signal?: AbortSignal;
}

export async function runOnThreads<JobSpec>(
  tasks: readonly Task[],
  { script, argv, spec, threads, archives, signal }: PoolOptions<JobSpec>,
  job: Job,
  reporter: Reporter,
): Promise<Totals> {
  const shared = createSharedState();
  let failure: unknown;
  let finished = 0;
  const fail = (error: unknown): void => {
    failure ??= error;
    advance(shared, STOPPED);
  };
  const interrupt = (): void => fail(signal?.reason);
  signal?.addEventListener('abort', interrupt);
  const receive = (message: Message): void => {
    if ('isFinished' in message) {
      finished++;
    } else if ('data' in message) {
      job.absorb?.(message.data);
      advance(shared, UNDELIVERED, -1);
    } else if (message.outputCode !== undefined) {
      fail(new OutputError(Object.assign(new Error(message.failure), { code: message.outputCode })));
    } else {
      fail(errorOf({ message: message.failure, code: message.code }));
    }
  };

  for (let count = 1; count < Math.min(threads, tasks.length); count++) {
    let isFinished = false;
    // Workers write to the descriptors themselves; `stdout` and `stderr` keep Node from making those non-blocking.
    const options = { argv, stdout: true, stderr: true, trackUnmanagedFds: false };
    new Worker(script, { ...options, workerData: { spec, tasks, shared, archives } satisfies Assignment<JobSpec> })
      .on('message', (message: Message) => {
        isFinished ||= 'isFinished' in message;
        try {
          receive(message);
        } catch (error) {
          fail(error);
        }
      })
      .on('error', (error) => fail(new Error(`a worker thread failed: ${describeError(error)}`)))
      .on('exit', () => isFinished || fail(new Error('a worker thread ended before its work was done')));
  }

  try {
    await workOnTasks({ tasks, shared, archives }, job, reporter, yieldToEventLoop);
    await waitUntil(shared, TURN, (turn) => turn === tasks.length);
    // A worker that has not joined by now will find no task, and is not waited for.
    const joined = Atomics.load(shared.signals, JOINED);
    while (finished < joined && failure === undefined) await new Promise((resolve) => setTimeout(resolve, 1));
  } catch (error) {
    if (!(error instanceof Stopped)) fail(error);
  }
  signal?.removeEventListener('abort', interrupt);
  if (failure !== undefined) throw failure;
  const { numbers } = shared;
  return { files: numbers[FILES], bytes: numbers[BYTES], found: numbers[FOUND], failures: numbers[FAILURES] };
}

/** The whole life of a worker. */
export async function serve<JobSpec>(createJob: (spec: JobSpec) => Promise<Job>, reporter: Reporter): Promise<void> {
  const { spec, tasks, shared, archives } = workerData as Assignment<JobSpec>;
  const send = (message: Message): void => parentPort?.postMessage(message);
  try {
    const job = await createJob(spec);
    const deliver = async (isLast: boolean): Promise<void> => {
      const data = job.drain?.(isLast);
      if (data === undefined) return;
      advance(shared, UNDELIVERED);
      send({ data });
      await waitUntil(shared, UNDELIVERED, (count) => isLast || count <= MAX_UNDELIVERED);
    };
    advance(shared, JOINED);
    const output = { ...reporter, write: job.write ?? reporter.write };
    await workOnTasks({ tasks, shared, archives }, job, output, () => deliver(false));
    await deliver(true);
    send({ isFinished: true });
  } catch (error) {
    if (error instanceof Stopped) return;
    if (error instanceof OutputError)
      send({ failure: describeError(error.cause), outputCode: errorCode(error.cause) ?? '' });
    else send({ failure: describeError(error), code: errorCode(error) });
  }
}
