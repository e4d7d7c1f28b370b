// The `Journal` of standard.ts. It holds no descriptor between calls, so that its user needs no `close`.

import {
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  realpathSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Lock } from './node-lock.js';
import type { Journal } from './standard.js';

const READ_SIZE = 1024 * 1024;
const PRIVATE = 0o600;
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

class FileJournal implements Journal {
  private readonly path: string;
  /** The bytes and the lines that have been read, and the length of the file when that was. */
  private position = 0;
  private lineCount = 0;
  private length = 0;
  private lacksLineEnd = false;
  private identity: string | undefined;
  private utf16: 'little' | 'big' | undefined;
  private held: Lock | undefined;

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

  lock(): void {
    if (this.identity === undefined)
      withFile(this.path, constants.O_RDWR | constants.O_CREAT, (fd) => this.checkedLength(fd));
    this.held = new Lock(`${realpathSync(this.path)}.lock`);
  }

  append(lines: readonly string[]): void {
    const bytes = Buffer.from(
      `${this.lacksLineEnd ? '\n' : ''}${lines.join('\n')}\n`,
      this.utf16 ? 'utf16le' : 'latin1',
    );
    // Windows lets a descriptor that appends do nothing else.
    withFile(this.path, constants.O_RDWR, (fd) => {
      if (!this.held?.isHeld || this.checkedLength(fd) !== this.length)
        throw new Error('another program has written to it');
      if ((fstatSync(fd).mode & 0o777) !== PRIVATE) fchmodSync(fd, PRIVATE);
      if (this.length > this.position) ftruncateSync(fd, this.position);
    });
    withFile(this.path, constants.O_WRONLY | constants.O_APPEND, (fd) => {
      writeFileSync(fd, this.utf16 === 'big' ? bytes.swap16() : bytes);
      fsyncSync(fd);
    });
    if (this.position === 0) this.syncFolder();
    this.position += bytes.length;
    this.length = this.position;
    this.lineCount += lines.length + Number(this.lacksLineEnd);
    this.lacksLineEnd = false;
  }

  unlock(): void {
    this.held?.release();
    this.held = undefined;
  }

  private checkedLength(fd: number): number {
    const stats = fstatSync(fd, { bigint: true });
    if (!stats.isFile()) throw new Error('it is no regular file');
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
