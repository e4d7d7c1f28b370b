// What the threads of a run share.

import { countLines, type Piece } from '../read/part.js';

/** The next task to claim. */
export const NEXT_TASK = 0;
/** The pieces before this one have their line ends counted. */
const COUNTED = 1;
export const STOPPED = 2;
/** Counts the messages to the main thread, so that it can wait for one. */
export const POSTED = 3;
/** What the workers have read. */
export const READ_KIB = 4;
/** One more than the number of the last file that has failed in one of its pieces. */
export const FAILED_FILE = 5;
/** From here on, one for each thread: how much it has sent that the main thread has not delivered. */
export const HELD = 6;

const WAKE_MS = 20;

export interface SharedState {
  readonly signals: Int32Array;
  /** The line at the start of piece `COUNTED`. */
  readonly nextLine: Float64Array;
}

export function createSharedState(threads: number, nextPiece: number): SharedState {
  const signals = new Int32Array(new SharedArrayBuffer(4 * (HELD + threads)));
  signals[COUNTED] = nextPiece;
  return { signals, nextLine: new Float64Array(new SharedArrayBuffer(8)) };
}

export function advance({ signals }: SharedState, slot: number, amount = 1): void {
  Atomics.add(signals, slot, amount);
  Atomics.notify(signals, slot);
}

/** The run has ended early. The main thread knows why. */
export class Stopped extends Error {}

/** Lets signals and the news of a worker's death in. */
export const yieldToEventLoop = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Waits until `isReady`, which depends on `slot`. It wakes now and then, to see whether the run has stopped. */
export async function waitUntil(
  { signals }: SharedState,
  slot: number,
  isReady: (value: number) => boolean,
): Promise<void> {
  for (let value = Atomics.load(signals, slot); !isReady(value); value = Atomics.load(signals, slot)) {
    if (Atomics.load(signals, STOPPED) !== 0) throw new Stopped();
    if (Atomics.wait(signals, slot, value, WAKE_MS) === 'timed-out') await yieldToEventLoop();
  }
}

/** The line at the start of a piece. Threads count their own pieces at once, and only the sum is passed along in order. */
export async function lineAt(shared: SharedState, piece: Piece): Promise<number> {
  const lineEnds = piece.isLast ? 0 : countLines(piece.fd, piece, piece.encoding);
  await waitUntil(shared, COUNTED, (counted) => counted >= piece.number);
  const line = piece.isFirst ? 1 : shared.nextLine[0];
  shared.nextLine[0] = line + lineEnds;
  Atomics.store(shared.signals, COUNTED, piece.nextNumber);
  Atomics.notify(shared.signals, COUNTED);
  return line;
}
