// Recovers the text just before the damage in compressed data.
//
// zlib and the xz decoder drop all the output of the piece of input in which they meet damage, and a program drops what
// it has not flushed. So damaged data is decoded again, in smaller pieces from the one that failed.

import type { Chunks } from '../chunks.js';
import { CorruptError } from './decoder.js';

/** How much of an input that cannot be read again, such as a pipe, is kept for a second run. */
const MAX_KEPT = 16 * 1024 * 1024;
/** Deflate expands at most 1032 times, so this bounds the output of one piece. */
export const PIECE = 16 * 1024;
/** The size of the pieces near the damage, in the second run and in the third. */
const RETRY_SIZES = [256, 1];

/** Cuts input into the pieces that a decoder takes one by one: of `size`, but of `smallSize` from `smallFrom` on. */
export class PieceCutter {
  /** Where the latest piece starts. All before it was decoded whole. */
  latestStart = 0;
  /** A decoder may raise it. */
  size = PIECE;
  private offset = 0;
  private readonly smallFrom: number;
  private readonly smallSize: number;

  constructor(smallFrom: number = Number.POSITIVE_INFINITY, smallSize = 1) {
    this.smallFrom = smallFrom;
    this.smallSize = smallSize;
  }

  *pieces(chunk: Uint8Array): Generator<Uint8Array, undefined> {
    for (let rest = chunk; rest.length > 0; ) {
      const untilSmall = this.smallFrom - this.offset;
      const piece = rest.subarray(0, untilSmall > 0 ? Math.min(this.size, untilSmall) : this.smallSize);
      rest = rest.subarray(piece.length);
      this.latestStart = this.offset;
      this.offset += piece.length;
      yield piece;
    }
  }
}

/** Passes chunks on, and keeps the first of them to be read again. */
function recording(source: Chunks): { chunks: Chunks; again: () => Chunks } {
  const kept: Uint8Array[] = [];
  async function* passOn(): Chunks {
    let keptBytes = 0;
    for await (const chunk of source) {
      if (keptBytes <= MAX_KEPT) kept.push(chunk);
      keptBytes += chunk.length;
      yield chunk;
    }
  }
  async function* again(): Chunks {
    yield* kept;
  }
  return { chunks: passOn(), again };
}

/** What a second run gives after its first `length` bytes, until it too meets the damage. */
async function* outputAfter(length: number, run: () => Chunks): Chunks {
  let toSkip = length;
  try {
    for await (const chunk of run()) {
      if (chunk.length > toSkip) yield chunk.subarray(toSkip);
      toSkip = Math.max(0, toSkip - chunk.length);
    }
  } catch {
    // The first run's error is the one that is reported.
  }
}

/** Where `first` meets damage, `second` decodes the input again, and what it gives beyond the first run is passed on. */
export async function* withSecondRun(
  first: (chunks: Chunks) => Chunks,
  second: (again: () => Chunks) => Chunks,
  chunks: Chunks,
  again: (() => Chunks) | undefined,
): Chunks {
  const input = again ? { chunks, again } : recording(chunks);
  let given = 0;
  try {
    for await (const chunk of first(input.chunks)) {
      given += chunk.length;
      yield chunk;
    }
  } catch (error) {
    // Data that is only cut short has lost nothing.
    if (error instanceof CorruptError) yield* outputAfter(given, () => second(input.again));
    throw error;
  }
}

/** Decodes in pieces. After damage it does so again for each of `RETRY_SIZES`. */
export function decodeAndSalvage(
  decode: (chunks: Chunks, cutter: PieceCutter) => Chunks,
  chunks: Chunks,
  again: (() => Chunks) | undefined,
): Chunks {
  function run(retries: number, cutter: PieceCutter, input: Chunks, inputAgain: typeof again): Chunks {
    if (retries === RETRY_SIZES.length) return decode(input, cutter);
    const retry = (reread: () => Chunks): Chunks =>
      run(retries + 1, new PieceCutter(cutter.latestStart, RETRY_SIZES[retries]), reread(), reread);
    return withSecondRun((source) => decode(source, cutter), retry, input, inputAgain);
  }
  return run(0, new PieceCutter(), chunks, again);
}
