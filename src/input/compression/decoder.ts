export type Chunks = AsyncIterable<Uint8Array>;
/** A decoder owns the chunks that it gets. `again` reads them once more, where that is possible. */
export type Decoder = (chunks: Chunks, again?: () => Chunks) => Chunks;

export const cutShort = (format: string): Error => new Error(`the ${format} data ends too soon`);

export class CorruptError extends Error {
  constructor(format: string, detail?: string) {
    super(`the ${format} data is corrupt${detail ? ` (${detail})` : ''}`);
  }
}
