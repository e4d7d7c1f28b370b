// A gzip file may be several members in a row (RFC 1952 section 2.2), but `DecompressionStream` takes only one.

import { readBytes } from './blobs.js';
import type { Progress } from './progress.js';

const READ_SIZE = 1024 * 1024;
/** Small, since it may expand a thousandfold at once. */
const PIECE_SIZE = 64 * 1024;
/** A member starts with these, and ends with its unpacked size in four bytes. */
const HEADER = [0x1f, 0x8b, 8];
const SIZE_BYTES = 4;

class Member {
  private size = 0;
  private readonly writer: WritableStreamDefaultWriter<BufferSource>;
  private readonly drained: Promise<void>;

  constructor(take: (bytes: Uint8Array) => void) {
    const { readable, writable } = new DecompressionStream('gzip');
    this.writer = writable.getWriter();
    this.drained = this.drain(readable.getReader(), take);
    // The writer reports the same failure.
    this.drained.catch(() => {});
  }

  async write(bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    for (let at = 0; at < bytes.length; at += PIECE_SIZE) await this.writer.write(bytes.subarray(at, at + PIECE_SIZE));
  }

  async hasGiven(size: number): Promise<boolean> {
    // A write waits until the output of the one before has been read.
    await this.writer.write(new Uint8Array(0));
    return this.size % 2 ** 32 === size;
  }

  async end(): Promise<void> {
    await this.writer.close();
    await this.drained;
  }

  private async drain(
    reader: ReadableStreamDefaultReader<Uint8Array>,
    take: (bytes: Uint8Array) => void,
  ): Promise<void> {
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        this.size += next.value.length;
        take(next.value);
      }
    } catch (error) {
      await reader.cancel(error);
      throw error;
    }
  }
}

/** `take` may keep the bytes. */
export async function gunzip(file: Blob, take: (bytes: Uint8Array) => void, progress: Progress): Promise<void> {
  let member = new Member(take);
  for (let offset = 0; offset < file.size; offset += READ_SIZE) {
    progress(offset / file.size);
    let written = Math.min(offset, SIZE_BYTES);
    const end = written + READ_SIZE;
    const bytes = await readBytes(file, offset - written, offset + READ_SIZE + HEADER.length);
    const view = new DataView(bytes.buffer);
    const nextHeader = (from: number): number => bytes.indexOf(HEADER[0], from);
    for (let at = nextHeader(SIZE_BYTES); at >= 0 && at < end; at = nextHeader(at + 1)) {
      if (bytes[at + 1] !== HEADER[1] || bytes[at + 2] !== HEADER[2]) continue;
      await member.write(bytes.subarray(written, at));
      written = at;
      // Packed data holds those bytes by chance, but not after the right size.
      if (!(await member.hasGiven(view.getUint32(at - SIZE_BYTES, true)))) continue;
      await member.end();
      member = new Member(take);
    }
    await member.write(bytes.subarray(written, end));
  }
  await member.end();
}
