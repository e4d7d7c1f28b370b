// Puts files and folders on the disk, so that a crash after a rename cannot leave them empty.

import { closeSync, fsync, fsyncSync, openSync } from 'node:fs';
import { errorCode } from '../errors.js';

/** Each holds a descriptor. */
const MAX_PENDING = 32;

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

/** Syncs several files at once on Node's thread pool, while the caller writes the next ones. */
export class SyncQueue {
  private readonly pending: Promise<void>[] = [];
  private failure: unknown;

  /** Takes over the descriptor, and closes it. Opening the file again later would fail for some modes. */
  async addFile(fd: number): Promise<void> {
    const synced = new Promise<void>((resolve, reject) =>
      fsync(fd, (error) => (error && !isUnsupported(error) ? reject(error) : resolve())),
    );
    const keep = (error: unknown): void => {
      this.failure ??= error;
    };
    this.pending.push(synced.finally(() => closeSync(fd)).catch(keep));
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
