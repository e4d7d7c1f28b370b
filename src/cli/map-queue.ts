// Waits for a map's lock without blocking the event loop.

import { setTimeout as sleep } from 'node:timers/promises';
import { MapBusyError } from '../operations/rewrite/map-file.js';
import type { Numbers } from '../operations/rewrite/numbers.js';

/** With the next hop's 20 seconds, this is the 30 that the Collector waits for an answer. */
const MAX_WAIT_MS = 10_000;
const POLL_MS = 5;

export class MapQueue {
  private readonly numbers: Numbers;
  /** Only the first in line asks for the lock. */
  private last: Promise<unknown> = Promise.resolve();

  constructor(numbers: Numbers) {
    this.numbers = numbers;
    numbers.neverWait();
  }

  /** A task with no new value needs no lock, and passes those that wait. */
  async run<Result>(task: () => Result): Promise<Result> {
    try {
      return task();
    } catch (error) {
      if (!(error instanceof MapBusyError)) throw error;
    }
    const deadline = performance.now() + MAX_WAIT_MS;
    const result = this.last.then(() => this.runLocked(task, deadline));
    this.last = result.then(
      () => {},
      () => {},
    );
    return result;
  }

  /** The lock is held for all of the task, or else a long one could be turned back again and again. */
  private async runLocked<Result>(task: () => Result, deadline: number): Promise<Result> {
    for (;;) {
      try {
        return this.numbers.whileLocked(task);
      } catch (error) {
        if (!(error instanceof MapBusyError) || performance.now() > deadline) throw error;
      }
      await sleep(POLL_MS);
    }
  }
}
