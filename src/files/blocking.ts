// Blocking reads and writes: faster than streams, and a slow reader holds the scan back by itself.

import { read, readSync, writeSync } from 'node:fs';
import { errorCode } from './errors.js';

const FIRST_PAUSE_MS = 0.05;
const MAX_PAUSE_MS = 20;
const PIPE_BYTES = 64 * 1024;

const neverSet = new Int32Array(new SharedArrayBuffer(4));

export function pauseThread(milliseconds: number): void {
  Atomics.wait(neverSet, 0, 0, milliseconds);
}

/** A descriptor that another process set to non-blocking answers EAGAIN, and Node has no poll(). */
const isNotReady = (error: unknown): boolean => errorCode(error) === 'EAGAIN' || errorCode(error) === 'EINTR';
/** Windows tells so of a pipe whose other end is closed. */
const isEndOfPipe = (error: unknown): boolean => errorCode(error) === 'EOF';
const nextPause = (pause: number): number => Math.min(2 * pause, MAX_PAUSE_MS);

/** Reads what is there, up to `length` bytes. Gives 0 at the end of the input. */
export function readSome(fd: number, buffer: Uint8Array, length: number, position: number | null): number {
  for (let pause = FIRST_PAUSE_MS; ; pause = nextPause(pause)) {
    try {
      return readSync(fd, buffer, 0, length, position);
    } catch (error) {
      if (isEndOfPipe(error)) return 0;
      if (!isNotReady(error)) throw error;
    }
    pauseThread(pause);
  }
}

/** The same, without blocking the thread. */
export function readSomeAsync(
  fd: number,
  buffer: Uint8Array,
  length: number,
  position: number | null,
): Promise<number> {
  return new Promise((resolve, reject) => {
    const attempt = (pause: number): void =>
      read(fd, buffer, 0, length, position, (error, count) => {
        if (error === null || isEndOfPipe(error)) resolve(error ? 0 : count);
        else if (isNotReady(error)) setTimeout(attempt, pause, nextPause(pause));
        else reject(error);
      });
    attempt(FIRST_PAUSE_MS);
  });
}

/** All that is left of an open file or pipe. */
export function readToEnd(fd: number): Buffer {
  const chunks: Buffer[] = [];
  do chunks.push(readAt(fd, null, PIPE_BYTES));
  while (chunks[chunks.length - 1].length > 0);
  return Buffer.concat(chunks);
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let written = 0, pause = FIRST_PAUSE_MS; written < bytes.length; ) {
    let count = 0;
    try {
      count = writeSync(fd, bytes, written);
    } catch (error) {
      if (!isNotReady(error)) throw error;
    }
    written += count;
    if (count === 0) pauseThread(pause);
    pause = count === 0 ? nextPause(pause) : FIRST_PAUSE_MS;
  }
}

export function readAt(fd: number, position: number | null, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSome(fd, bytes, length, position));
}
