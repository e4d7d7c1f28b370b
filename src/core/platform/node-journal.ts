// The `Journal` of standard.ts. It holds no descriptor between calls, so that its user needs no `close`.

import {
  closeSync,
  constants,
  existsSync,
  fchmodSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  realpathSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Lock } from './node-lock.js';
import type { Journal } from './standard.js';

const READ_SIZE = 1024 * 1024;
const PRIVATE = 0o600;
/** The bits of a mode that let the group, and all others, read and write. */
const SHARED_MODES = [0o060, 0o006];
/** An editor may have saved it as UTF-16. */
const BYTE_ORDER_MARKS = { '\xff\xfe': 'little', '\xfe\xff': 'big' } as const;

function withFile(path: string, flags: number, use: (fd: number) => void): void {
  // Opening a pipe would wait for its other end.
  const fd = openSync(path, flags | constants.O_NONBLOCK, PRIVATE);
  try {
    use(fd);
  } finally {
    closeSync(fd);
  }
}

/** A fault with a code may pass, as the system's do. */
const passingFault = (message: string): Error => Object.assign(new Error(message), { code: 'EAGAIN' });

class FileJournal implements Journal {
  private readonly path: string;
  /** The bytes and the lines that have been read, and the length of the file when that was. */
  private position = 0;
  private lineCount = 0;
  private length = 0;
  private lacksLineEnd = false;
  private identity: string | undefined;
  private utf16: 'little' | 'big' | undefined;
  private fileLock: Lock | undefined;
  /** Whether a failed write may have left bytes after `position` that are in the file, but not on the disk. */
  private hasUnsynced = false;

  constructor(path: string) {
    this.path = resolve(path);
  }

  read(take: Parameters<Journal['read']>[0]): void {
    withFile(this.path, constants.O_RDONLY, (fd) => {
      this.length = this.checkedLength(fd);
      let rest = '';
      const offer = (line: string, isEnded: boolean): void => {
        const text = this.utf16 ? line : Buffer.from(line, 'latin1').toString();
        if (!take(text.trim(), this.lineCount + 1, isEnded) && !isEnded) return;
        this.position += (line.length + Number(isEnded)) * (this.utf16 ? 2 : 1);
        this.lineCount += Number(isEnded);
        this.lacksLineEnd = !isEnded;
      };
      for (let at = this.position; at < this.length; at += READ_SIZE) {
        const lines = (rest + this.unitsAt(fd, at)).split('\n');
        rest = lines.pop() ?? '';
        for (const line of lines) offer(line, true);
        if (rest.length > READ_SIZE) break;
      }
      if (rest !== '') offer(rest, false);
    });
  }

  lock(waits: boolean): boolean {
    if (this.fileLock === undefined) {
      // In a folder such as /tmp, Linux refuses O_CREAT on another user's file.
      const creates = existsSync(this.path) ? 0 : constants.O_CREAT;
      withFile(this.path, constants.O_RDWR | creates, (fd) => this.checkedLength(fd));
      this.fileLock = new Lock(`${realpathSync(this.path)}.lock`);
    }
    if (waits) this.fileLock.take();
    else if (!this.fileLock.tryToTake()) return false;
    if (this.hasUnsynced) this.syncLeftovers();
    return true;
  }

  append(lines: readonly string[]): void {
    const bytes = Buffer.from(
      `${this.lacksLineEnd ? '\n' : ''}${lines.join('\n')}\n`,
      this.utf16 ? 'utf16le' : 'latin1',
    );
    // Windows lets a descriptor that appends do nothing else.
    withFile(this.path, constants.O_RDWR, (fd) => {
      if (!this.fileLock?.isHeld || this.checkedLength(fd) !== this.length)
        throw passingFault('another program has written to it');
      this.narrowMode(fd);
      if (this.length > this.position) ftruncateSync(fd, this.position);
    });
    this.hasUnsynced = true;
    withFile(this.path, constants.O_WRONLY | constants.O_APPEND, (fd) => {
      writeFileSync(fd, this.utf16 === 'big' ? bytes.swap16() : bytes);
      fsyncSync(fd);
    });
    if (this.position === 0) this.syncFolder();
    this.hasUnsynced = false;
    this.position += bytes.length;
    this.length = this.position;
    this.lineCount += lines.length + Number(this.lacksLineEnd);
    this.lacksLineEnd = false;
  }

  unlock(): void {
    this.fileLock?.release();
  }

  /**
   * What a failed write left is not cut off, since others may have read it. It is written again before it is used:
   * after a failed sync, Linux counts the pages as clean, and a second sync alone would pass them over.
   */
  private syncLeftovers(): void {
    withFile(this.path, constants.O_RDWR, (fd) => {
      const [buffer, length] = [Buffer.allocUnsafe(READ_SIZE), this.checkedLength(fd)];
      for (let at = this.position, count = 1; at < length && count > 0; at += count)
        count = writeSync(fd, buffer, 0, readSync(fd, buffer, 0, READ_SIZE, at), at);
      fsyncSync(fd);
    });
    if (this.position === 0) this.syncFolder();
    this.hasUnsynced = false;
  }

  /** Leaves access only to the owner and to those who share the file: they may write both it and its folder. */
  private narrowMode(fd: number): void {
    const mode = fstatSync(fd).mode & 0o777;
    if (mode === PRIVATE) return;
    const both = mode & statSync(dirname(realpathSync(this.path))).mode;
    const narrow = SHARED_MODES.reduce((kept, bits) => (both & bits & 0o022 ? kept | (mode & bits) : kept), PRIVATE);
    try {
      if (narrow !== mode) fchmodSync(fd, narrow);
    } catch (error) {
      // Only the owner can change a mode.
      if ((error as NodeJS.ErrnoException).code !== 'EPERM' || fstatSync(fd).uid === process.geteuid?.()) throw error;
    }
  }

  private checkedLength(fd: number): number {
    const stats = fstatSync(fd, { bigint: true });
    if (!stats.isFile()) throw passingFault('it is no regular file');
    const identity = `${stats.dev}:${stats.ino}`;
    this.identity ??= identity;
    if (identity !== this.identity || stats.size < this.position)
      throw new Error('it was replaced or cut while in use');
    return Number(stats.size);
  }

  /** One character for each code unit, so that lengths count bytes. */
  private unitsAt(fd: number, at: number): string {
    const buffer = Buffer.allocUnsafe(Math.min(READ_SIZE, this.length - at));
    const bytes = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, at));
    if (at === 0) this.utf16 = BYTE_ORDER_MARKS[bytes.toString('latin1', 0, 2) as keyof typeof BYTE_ORDER_MARKS];
    if (this.utf16 === 'big') bytes.subarray(0, bytes.length & ~1).swap16();
    return bytes.toString(this.utf16 ? 'utf16le' : 'latin1');
  }

  private syncFolder(): void {
    try {
      withFile(dirname(realpathSync(this.path)), constants.O_RDONLY, fsyncSync);
    } catch (error) {
      // Windows and some file systems cannot sync a folder.
      if ((error as NodeJS.ErrnoException).code === 'EIO') throw error;
    }
  }
}

export const openJournal = (path: string): Journal => new FileJournal(path);
