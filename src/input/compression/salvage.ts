// zlib and the xz decoder drop the output of the step that meets damage.
// A second run, with steps of one byte near the damage, gets it back.

import { type Chunks, CorruptError } from './decoder.js';

/** How much of an input that cannot be read again is kept for that run. */
const MAX_KEPT = 16 * 1024 * 1024;
/** Deflate expands at most 1032 times, so this bounds the output of a step. */
const PIECE = 16 * 1024;

/** Cuts input into the pieces that a decoder takes one by one. */
export class Stepper {
  /** Where the latest piece starts. All before it was decoded whole. */
  latest = 0;
  private next = 0;
  private readonly slowFrom: number;

  constructor(slowFrom: number = Number.POSITIVE_INFINITY) {
    this.slowFrom = slowFrom;
  }

  *pieces(chunk: Uint8Array): Generator<Uint8Array, undefined> {
    for (let rest = chunk; rest.length > 0; rest = rest.subarray(this.next - this.latest)) {
      const piece = rest.subarray(0, Math.max(1, Math.min(PIECE, this.slowFrom - this.next)));
      this.latest = this.next;
      this.next += piece.length;
      yield piece;
    }
  }
}

export async function* decodeAndSalvage(
  run: (chunks: Chunks | Uint8Array[], stepper: Stepper) => Chunks,
  chunks: Chunks,
  again: (() => Chunks) | undefined,
): Chunks {
  const stepper = new Stepper();
  let kept: Uint8Array[] | undefined = again ? undefined : [];
  async function* keeping(): Chunks {
    for await (const chunk of chunks) {
      if (stepper.latest > MAX_KEPT) kept = undefined;
      kept?.push(chunk);
      yield chunk;
    }
  }
  let given = 0;
  try {
    for await (const chunk of run(keeping(), stepper)) {
      given += chunk.length;
      yield chunk;
    }
  } catch (damage) {
    try {
      // A cut file loses nothing in its last step.
      const input = damage instanceof CorruptError ? (again?.() ?? kept) : undefined;
      for await (const chunk of input ? run(input, new Stepper(stepper.latest)) : []) {
        if (chunk.length > given) yield chunk.subarray(given);
        given = Math.max(0, given - chunk.length);
      }
    } catch {
      // The same damage again.
    }
    throw damage;
  }
}
