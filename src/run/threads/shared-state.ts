// What the threads of a run share.

/** The next task to claim. */
export const NEXT_TASK = 0;
/** The task whose output is being written. Only its thread writes output, or changes the slots marked "in turn". */
export const TURN = 1;
/** The pieces before this one have their line ends counted. */
export const COUNTED = 2;
export const STOPPED = 3;
/** Workers that got as far as asking for a task. */
export const JOINED = 4;
/** Drained results that the main thread has not absorbed yet. */
export const UNDELIVERED = 5;
/** In turn: 1 while the pieces of a file that has failed go by. */
export const SKIPPING = 6;
export const READ_KIB = 7;
const SIGNAL_COUNT = 8;

/** The line at the start of piece `COUNTED`. */
export const NEXT_LINE = 0;
/** In turn: the totals. */
export const FILES = 1;
export const BYTES = 2;
export const FOUND = 3;
export const FAILURES = 4;
const NUMBER_COUNT = 5;

export interface SharedState {
  readonly signals: Int32Array;
  readonly numbers: Float64Array;
}

export function createSharedState(): SharedState {
  return {
    signals: new Int32Array(new SharedArrayBuffer(4 * SIGNAL_COUNT)),
    numbers: new Float64Array(new SharedArrayBuffer(8 * NUMBER_COUNT)),
  };
}

export function advance({ signals }: SharedState, slot: number, amount = 1): void {
  Atomics.add(signals, slot, amount);
  Atomics.notify(signals, slot);
}

/** Another thread has failed, and says why. */
export class Stopped extends Error {}

/** Lets messages from other threads in. */
export const yieldToEventLoop = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Waits until `isReady`, which depends on `slot`. It wakes now and then, so that the death of a worker is noticed. */
export async function waitUntil(
  { signals }: SharedState,
  slot: number,
  isReady: (value: number) => boolean,
): Promise<void> {
  for (let value = Atomics.load(signals, slot); !isReady(value); value = Atomics.load(signals, slot)) {
    if (Atomics.load(signals, STOPPED) !== 0) throw new Stopped();
    if (Atomics.wait(signals, slot, value, 20) === 'timed-out') await yieldToEventLoop();
  }
}
