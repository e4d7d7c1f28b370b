// zlib and the xz decoder drop the output of the step that meets damage, and a program drops what it has not flushed.
// Further runs, with ever smaller steps near the damage, get it back.

import type { Chunks } from '../chunks.js';
import { CorruptError } from './decoder.js';

/** How much of an input that cannot be read again is kept for that run. */
const MAX_KEPT = 16 * 1024 * 1024;
/** Deflate expands at most 1032 times, so this bounds the output of a step. */
export const PIECE = 16 * 1024;
/** Near the damage, run by run. */
const FINE_PIECES = [256, 1];

/** Cuts input into the pieces that a decoder takes one by one. */
export class Stepper {
  /** Where the latest piece starts. All before it was decoded whole. */
  latest = 0;
  /** A decoder may raise it. */
  size = PIECE;
  private next = 0;
  private readonly slowFrom: number;
  private readonly slowSize: number;

  constructor(slowFrom: number = Number.POSITIVE_INFINITY, slowSize = 1) {
    this.slowFrom = slowFrom;
    this.slowSize = slowSize;
  }

  *pieces(chunk: Uint8Array): Generator<Uint8Array, undefined> {
    for (let rest = chunk; rest.length > 0; rest = rest.subarray(this.next - this.latest)) {
      const piece = rest.subarray(
        0,
        this.next < this.slowFrom ? Math.min(this.size, this.slowFrom - this.next) : this.slowSize,
      );
      this.latest = this.next;
      this.next += piece.length;
      yield piece;
    }
  }
}

/** Where `first` meets damage, `second` decodes the input again, and what it gives beyond the first run is passed on. */
export async function* withSecondRun(
  first: (chunks: Chunks) => Chunks,
  second: (again: () => Chunks) => Chunks,
  chunks: Chunks,
  again: (() => Chunks) | undefined,
): Chunks {
  const kept: Uint8Array[] = [];
  let keptBytes = 0;
  async function* keeping(): Chunks {
    for await (const chunk of chunks) {
      if (again === undefined && keptBytes <= MAX_KEPT) keptBytes += kept[kept.push(chunk) - 1].length;
      yield chunk;
    }
  }
  async function* keptChunks(): Chunks {
    yield* kept;
  }
  let given = 0;
  try {
    for await (const chunk of first(keeping())) {
      given += chunk.length;
      yield chunk;
    }
  } catch (damage) {
    try {
      // A cut file loses nothing in its last step.
      for await (const chunk of damage instanceof CorruptError ? second(again ?? keptChunks) : []) {
        if (chunk.length > given) yield chunk.subarray(given);
        given = Math.max(0, given - chunk.length);
      }
    } catch {
      // The same damage again.
    }
    throw damage;
  }
}

export function decodeAndSalvage(
  run: (chunks: Chunks, stepper: Stepper) => Chunks,
  chunks: Chunks,
  again: (() => Chunks) | undefined,
  stepper: Stepper = new Stepper(),
  [finer, ...finest]: readonly number[] = FINE_PIECES,
): Chunks {
  if (finer === undefined) return run(chunks, stepper);
  return withSecondRun(
    (input) => run(input, stepper),
    (input) => decodeAndSalvage(run, input(), input, new Stepper(stepper.latest, finer), finest),
    chunks,
    again,
  );
}
