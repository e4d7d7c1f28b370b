const PART_SIZE = 8 * 1024 * 1024;

export const readBytes = async (blob: Blob, start: number, end: number): Promise<Uint8Array<ArrayBuffer>> =>
  new Uint8Array(await blob.slice(start, end).arrayBuffer());

export function describeError(error: unknown): string {
  if (error instanceof DOMException && /^Not(Readable|Found)Error$/.test(error.name))
    return 'it cannot be read; it may be a folder, or have changed since you chose it';
  return error instanceof Error ? error.message : String(error);
}

/** Hands bytes over to the browser as they come, so that the worker never holds a whole file. */
export class BlobWriter {
  size = 0;
  private readonly parts: Blob[] = [];
  private pending: Uint8Array[] = [];
  private handedOver = 0;

  /** It keeps the bytes. */
  write(bytes: Uint8Array): void {
    this.pending.push(bytes);
    this.size += bytes.length;
    if (this.size - this.handedOver >= PART_SIZE) this.handOver();
  }

  async finish(type = ''): Promise<Blob> {
    this.handOver();
    const blob = new Blob(this.parts, { type });
    // A browser that has no room for a blob says so only when it is read.
    await readBytes(blob, Math.max(0, blob.size - 1), blob.size).catch(() => {
      throw new Error('the browser has no room for a text of this size; use the ipsift command');
    });
    return blob;
  }

  private handOver(): void {
    this.parts.push(new Blob(this.pending as BlobPart[]));
    this.pending = [];
    this.handedOver = this.size;
  }
}
