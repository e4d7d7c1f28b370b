import { randomBytes } from 'node:crypto';
import { closeSync, openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import { readAt, writeAll } from './blocking.js';
import type { Chunks, Contents } from './chunks.js';
import { describeError } from './errors.js';
import { heldPath, toPath } from './walk.js';
import type { OpenFile } from './zip-tail.js';

const MAX_IN_MEMORY = 1024 * 1024;
const READ_BYTES = 256 * 1024;

export const temporaryName = (): string => `.ipsift-${randomBytes(6).toString('hex')}.tmp`;

/** A part of an open file, as chunks that the caller owns. They end early where the file does. */
export async function* chunksAt(fd: number, start: number, length: number): Chunks {
  for (let done = 0; done < length; ) {
    const chunk = readAt(fd, start + done, Math.min(READ_BYTES, length - done));
    if (chunk.length === 0) return;
    done += chunk.length;
    yield chunk;
  }
}

/** A spool on its way to another thread: its bytes, or else its open file. */
export interface Spooled {
  readonly bytes?: Uint8Array;
  readonly file?: OpenFile;
}

/** There is no room for a temporary file, or no right to make one. No input is to blame. */
export class SpoolError extends Error {}

/** Bytes that must be read again. Many go to a temporary file, which loses its name at once and so cannot be left behind. */
export class Spool {
  size = 0;
  private readonly memory = new ByteBuffer();
  private file: number | undefined;

  private readonly folder: string;

  /** `folder` is held as Latin-1, one character a byte. */
  constructor(folder = '') {
    this.folder = folder;
  }

  static takeOver({ bytes, file }: Spooled): Spool {
    const spool = new Spool();
    if (bytes) spool.write(bytes);
    return file ? Object.assign(spool, { file: file.fd, size: file.size }) : spool;
  }

  static async of(chunks: Contents, folder?: string): Promise<Spool> {
    const spool = new Spool(folder);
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
    const path = toPath(join(this.place, temporaryName()));
    try {
      this.file = openSync(path, 'wx+', 0o600);
    } catch (error) {
      throw new SpoolError(`cannot make a temporary file in ${toPath(this.place)}: ${describeError(error)}`);
    }
    unlinkSync(path);
    this.append(this.file, this.memory.contents());
    return this.file;
  }

  private get place(): string {
    return this.folder || heldPath(tmpdir());
  }

  private append(fd: number, bytes: Uint8Array): void {
    try {
      writeAll(fd, bytes);
    } catch (error) {
      throw new SpoolError(`cannot write a temporary file in ${toPath(this.place)}: ${describeError(error)}`);
    }
  }

  write(chunk: Uint8Array): void {
    this.size += chunk.length;
    if (this.file === undefined && this.size <= MAX_IN_MEMORY) this.memory.append(chunk);
    else this.append(this.fd, chunk);
  }

  /** Whoever takes it over closes it. */
  handOver(): Spooled {
    return this.file === undefined ? { bytes: this.memory.contents() } : { file: { fd: this.file, size: this.size } };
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
