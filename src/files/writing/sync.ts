// Puts files and folders on the disk, so that a crash after a rename cannot leave them empty.

import { closeSync, fsync, fsyncSync, openSync } from 'node:fs';
import { errorCode } from '../errors.js';

/** Each holds a descriptor. */
const MAX_PENDING = 32;
const EARLY_SYNC_BYTES = 16 * 1024 * 1024;

/** Some file systems have no such call, at least for folders. */
const isUnsupported = (error: unknown): boolean => errorCode(error) === 'EINVAL' || errorCode(error) === 'ENOTSUP';

/** Nothing on Windows, which cannot open a folder, or for a folder that may be written but not read. */
function openFolder(path: string | Buffer): number | undefined {
  try {
    return process.platform === 'win32' ? undefined : openSync(path, 'r');
  } catch (error) {
    if (errorCode(error) === 'EACCES') return undefined;
    throw error;
  }
}

export function syncFolder(path: string | Buffer): void {
  const fd = openFolder(path);
  if (fd === undefined) return;
  try {
    fsyncSync(fd);
  } catch (error) {
    if (!isUnsupported(error)) throw error;
  } finally {
    closeSync(fd);
  }
}

/** Gives the failure, if there is one. */
const syncLater = (fd: number): Promise<Error | undefined> =>
  new Promise((resolve) => fsync(fd, (error) => resolve(error && !isUnsupported(error) ? error : undefined)));

/** Starts to put a large file on the disk while it is still written, so that its last sync has little to wait for. */
export class EarlySync {
  private readonly fd: number;
  private unsynced = 0;
  private running: Promise<void> | undefined;
  private failure: Error | undefined;

  constructor(fd: number) {
    this.fd = fd;
  }

  noteWritten(length: number): void {
    this.unsynced += length;
    if (this.unsynced < EARLY_SYNC_BYTES || this.running) return;
    this.unsynced = 0;
    this.running = syncLater(this.fd).then((failure) => {
      this.failure ??= failure;
      this.running = undefined;
    });
  }

  /** Waits until the descriptor may be closed, and gives the first failure. Linux would not tell that to a later sync. */
  async settle(): Promise<Error | undefined> {
    await this.running;
    return this.failure;
  }
}

/** Syncs several files at once on Node's thread pool, while the caller writes the next ones. */
export class SyncQueue {
  private readonly pending: Promise<void>[] = [];
  private failure: unknown;

  /** Takes over the descriptor, and closes it. Opening the file again later would fail for some modes. */
  async addFile(fd: number): Promise<void> {
    const keep = (error: unknown): void => {
      this.failure ??= error;
    };
    this.pending.push(
      syncLater(fd)
        .then(keep)
        .finally(() => closeSync(fd))
        .catch(keep),
    );
    if (this.pending.length > MAX_PENDING) await this.pending.shift();
  }

  async addFolder(path: string | Buffer): Promise<void> {
    const fd = openFolder(path);
    if (fd !== undefined) await this.addFile(fd);
  }

  /** Waits for all of them, and gives the first failure if there was one. */
  async settle(): Promise<unknown> {
    await Promise.all(this.pending.splice(0));
    return this.failure;
  }
}
