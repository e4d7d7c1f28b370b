// Blocking reads and writes: faster than streams, and a slow reader holds the scan back by itself.

import { readSync, writeSync } from 'node:fs';
import { errorCode } from './errors.js';

const MAX_PAUSE_MS = 20;

const neverSet = new Int32Array(new SharedArrayBuffer(4));

export function pauseThread(milliseconds: number): void {
  Atomics.wait(neverSet, 0, 0, milliseconds);
}

/** A descriptor that another process set to non-blocking answers EAGAIN, and Node has no poll(). */
function whenReady(operation: () => number): number {
  for (let pause = 0.05; ; pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
    try {
      return operation();
    } catch (error) {
      if (errorCode(error) === 'EOF') return 0; // a closed pipe on Windows
      if (errorCode(error) !== 'EAGAIN' && errorCode(error) !== 'EINTR') throw error;
      pauseThread(pause);
    }
  }
}

/** Reads what is there, up to `length` bytes. Gives 0 at the end of the input. */
export function readSome(fd: number, buffer: Uint8Array, length: number, position: number | null): number {
  return whenReady(() => readSync(fd, buffer, 0, length, position));
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) written += whenReady(() => writeSync(fd, bytes, written));
}

export function readAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSome(fd, bytes, length, position));
}
