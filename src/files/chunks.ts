/** Unless a function says otherwise, a chunk is valid until the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array>;

export async function* copies(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

/** Chunks as one run of bytes, for formats that need a whole header or block at a time. */
export class ChunkReader {
  /** What has come and is not yet taken. */
  bytes: Uint8Array = new Uint8Array(0);
  /** Why the source ended early. It is kept back, so that the bytes before it can still be used. */
  failure: unknown;
  private readonly source: AsyncIterator<Uint8Array>;

  constructor(chunks: Chunks) {
    this.source = chunks[Symbol.asyncIterator]();
  }

  /** Waits for `length` bytes, and returns whether there are so many. */
  async has(length: number): Promise<boolean> {
    const parts = this.bytes.length > 0 ? [this.bytes] : [];
    try {
      for (let total = this.bytes.length; total < length; ) {
        if (parts.length > 0) parts[parts.length - 1] = Buffer.from(parts[parts.length - 1]);
        const next = await this.source.next();
        if (next.done) break;
        parts.push(next.value);
        total += next.value.length;
      }
    } catch (error) {
      this.failure = error;
    }
    if (parts.length > 0) this.bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    return this.bytes.length >= length;
  }

  /** Up to `length` of the bytes at hand. */
  take(length: number): Uint8Array {
    const taken = this.bytes.subarray(0, length);
    this.bytes = this.bytes.subarray(taken.length);
    return taken;
  }

  async *rest(): Chunks {
    try {
      if (this.bytes.length > 0) yield this.take(this.bytes.length);
      if (this.failure !== undefined) throw this.failure;
      for (let next = await this.source.next(); !next.done; next = await this.source.next())
        if (next.value.length > 0) yield next.value;
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }
}

/** Those of a small file need no waiting. */
export type Contents = Chunks | Iterable<Uint8Array>;
