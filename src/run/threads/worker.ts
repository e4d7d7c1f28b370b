// The life of a worker thread. It serves one run after another.

import { type MessagePort, parentPort } from 'node:worker_threads';
import { type Fault, faultOf } from '../../files/errors.js';
import type { Operation } from '../operation.js';
import { type Spec, withOperation } from '../operations/by-spec.js';
import { type Part, Reader, type ReadingOptions } from '../read/reader.js';
import { advance, HELD, POSTED, READ_KIB, type SharedState, Stopped, waitUntil } from './shared-state.js';
import { Outbox, type Sent, workOnTasks } from './tasks.js';

/** A worker's part in one run. */
export interface Order {
  readonly spec: Spec;
  readonly reading: ReadingOptions;
  readonly tasks: readonly (readonly Part[])[];
  readonly shared: SharedState;
  /** The main thread is 0. */
  readonly thread: number;
  readonly port: MessagePort;
}

/** A fault here ends the run. That of one input is a step in a batch. */
export type Message<Result> = Sent<Result> | { readonly fault: Fault };

function post<Result>({ port, shared }: Order, message: Message<Result>): void {
  port.postMessage(message);
  advance(shared, POSTED);
}

async function work<Result>(order: Order, operation: Operation<Spec, Result>): Promise<void> {
  const { reading, tasks, shared, thread } = order;
  const onRead = (length: number): void => void Atomics.add(shared.signals, READ_KIB, Math.round(length / 1024));
  const reader = await Reader.start(operation, reading, { handsOver: true, onRead });
  const outbox = new Outbox<Result>(shared, thread, (sent) => post(order, sent));
  const sender = {
    untilReady: () => waitUntil(shared, HELD + thread, () => !outbox.isFull),
    send: outbox.send.bind(outbox),
  };
  await workOnTasks(tasks, shared, reader, sender, operation.plan.countsLines);
}

export function serve(): void {
  let last = Promise.resolve();
  parentPort?.on('message', (order: Order) => {
    last = last
      .then(() => withOperation(order.spec, (operation) => work(order, operation)))
      .catch((error: unknown) => (error instanceof Stopped ? undefined : post(order, { fault: faultOf(error) })));
  });
}
