import type { Chunks } from './decoder.js';

/** Chunks as one run of bytes, for decoders that need a whole header or block at a time. */
export class ByteQueue {
  /** What has come and is not yet taken. */
  bytes: Buffer = Buffer.alloc(0);
  private readonly source: AsyncIterator<Uint8Array>;

  constructor(chunks: Chunks) {
    this.source = chunks[Symbol.asyncIterator]();
  }

  /** Waits for `length` bytes, and returns whether there are so many. */
  async has(length: number): Promise<boolean> {
    const parts: Uint8Array[] = [this.bytes];
    for (let total = this.bytes.length; total < length; ) {
      const next = await this.source.next();
      if (next.done) break;
      parts.push(next.value);
      total += next.value.length;
    }
    if (parts.length > 1) this.bytes = Buffer.concat(parts);
    return this.bytes.length >= length;
  }

  take(length: number): Buffer {
    const taken = this.bytes.subarray(0, length);
    this.bytes = this.bytes.subarray(length);
    return taken;
  }
}
