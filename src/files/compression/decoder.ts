import type { Chunks } from '../chunks.js';

/** A decoder owns the chunks that it gets, and `head` is the first. `again` reads them once more, where it can. */
export type Decoder = (chunks: Chunks, head: Uint8Array, again?: () => Chunks) => Chunks;

export const cutShort = (format: string): Error => new Error(`the ${format} data ends too soon`);

export class CorruptError extends Error {
  constructor(format: string, detail?: string) {
    super(`the ${format} data is corrupt${detail ? ` (${detail})` : ''}`);
  }
}
