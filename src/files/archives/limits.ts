// What one input may unpack to: docs/reference.md. An archive can be made to hold itself, or petabytes.

import { optionName } from '../../core/errors.js';
import type { Chunks } from '../chunks.js';

const MAX_DEPTH = 8;
const MAX_MEMBERS = 1_000_000;
/** Deflate reaches 1,032, on a file of zeros. */
const DEFAULT_MAX_EXPANSION = 2000;
const FREE_BYTES = 1024 ** 3;

export class Limits {
  /** Whether one was passed. That ends the whole input. */
  isPassed = false;
  private members = 0;
  /** Counted apart, since the members of a compressed tar are the very bytes that its decoder gave. */
  private readonly unpacked = { members: 0, decoders: 0 };
  private isLifted = false;
  private readonly inputBytes: () => number;
  private readonly maxExpansion: number;

  constructor(inputBytes: () => number, maxExpansion: number = DEFAULT_MAX_EXPANSION) {
    this.inputBytes = inputBytes;
    this.maxExpansion = maxExpansion;
  }

  refuse(reason: string): Error {
    this.isPassed = true;
    return new Error(reason);
  }

  checkDepth(depth: number): void {
    if (depth > MAX_DEPTH) throw this.refuse(`archives lie more than ${MAX_DEPTH} deep in each other`);
  }

  addMembers(count: number): void {
    this.members += count;
    if (this.members > MAX_MEMBERS) throw this.refuse(`the input has more than ${MAX_MEMBERS} members`);
  }

  /** For a text with one layer of compression, which may be of any size. */
  lift(): void {
    this.isLifted = true;
  }

  async *metered(chunks: Chunks, source: 'members' | 'decoders'): Chunks {
    for await (const chunk of chunks) {
      this.unpacked[source] += chunk.length;
      if (!this.isLifted && this.unpacked[source] > Math.max(FREE_BYTES, this.maxExpansion * this.inputBytes()))
        throw this.refuse(
          `the input unpacks to over ${this.maxExpansion} times its size (${optionName('maxExpansion')})`,
        );
      yield chunk;
    }
  }
}
