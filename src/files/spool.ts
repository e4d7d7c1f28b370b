import { closeSync, openSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import { readAt, writeAll } from './blocking.js';
import type { Chunks, Contents } from './chunks.js';
import { describeError } from './errors.js';

const MAX_IN_MEMORY = 1024 * 1024;
const READ_BYTES = 256 * 1024;

// Most runs need neither module, and loading them would slow every start.
const tmpdir = (): string => process.getBuiltinModule('node:os').tmpdir();
export const temporaryName = (): string =>
  `.ipsift-${process.getBuiltinModule('node:crypto').randomBytes(6).toString('hex')}.tmp`;

/** A part of an open file, as chunks that the caller owns. They end early where the file does. */
export async function* chunksAt(fd: number, start: number, length: number): Chunks {
  for (let done = 0; done < length; ) {
    const chunk = readAt(fd, start + done, Math.min(READ_BYTES, length - done));
    if (chunk.length === 0) return;
    done += chunk.length;
    yield chunk;
  }
}

/** There is no room for a temporary file, or no right to make one. No input is to blame. */
export class SpoolError extends Error {}

/** Bytes that must be read again. Many go to a temporary file, which loses its name at once and so cannot be left behind. */
export class Spool {
  size = 0;
  private readonly memory = new ByteBuffer();
  private file: number | undefined;

  static async of(chunks: Contents): Promise<Spool> {
    const spool = new Spool();
    try {
      for await (const chunk of chunks) spool.write(chunk);
      return spool;
    } catch (error) {
      spool.close();
      throw error;
    }
  }

  get fd(): number {
    if (this.file !== undefined) return this.file;
    const path = join(tmpdir(), temporaryName());
    try {
      this.file = openSync(path, 'wx+', 0o600);
    } catch (error) {
      throw new SpoolError(`cannot make a temporary file in ${tmpdir()}: ${describeError(error)}`);
    }
    unlinkSync(path);
    this.append(this.file, this.memory.contents());
    return this.file;
  }

  private append(fd: number, bytes: Uint8Array): void {
    try {
      writeAll(fd, bytes);
    } catch (error) {
      throw new SpoolError(`cannot write a temporary file in ${tmpdir()}: ${describeError(error)}`);
    }
  }

  write(chunk: Uint8Array): void {
    this.size += chunk.length;
    if (this.file === undefined && this.size <= MAX_IN_MEMORY) this.memory.append(chunk);
    else this.append(this.fd, chunk);
  }

  /** The caller owns them. */
  async *chunks(): Chunks {
    if (this.file !== undefined) yield* chunksAt(this.file, 0, this.size);
    else if (this.size > 0) yield this.memory.contents();
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}
