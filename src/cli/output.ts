import { fstatSync } from 'node:fs';
import type { WriteStream } from 'node:tty';
import { writeAll } from '../files/blocking.js';
import { OutputError } from '../files/errors.js';
import { printable } from '../operations/print/printable.js';

export const STDOUT = 1;
export const STDERR = 2;

/** Exit statuses, as grep's. */
export const FOUND = 0;
export const NOT_FOUND = 1;
export const FAILED = 2;

export const CLEAR_LINE = '\r\x1b[K';

const tty = (): typeof import('node:tty') => require('node:tty');

/** Loading node:tty is slow, so it is asked only about a device. */
export function isTerminal(fd: number): boolean {
  return fstatSync(fd).isCharacterDevice() && tty().isatty(fd);
}

export const terminalWidth = (fd: number): number => (fd === STDOUT ? process.stdout : process.stderr).columns || 80;
export const wantsColour = (): boolean => !process.env.NO_COLOR && process.env.TERM !== 'dumb' && isTerminal(STDOUT);

const consoles = new Map<number, WriteStream | undefined>();

/** A Windows console reads plain writes in its own code page, and shows escapes. Node's terminal stream mends both. */
function write(fd: number, bytes: Uint8Array): void {
  if (process.platform === 'win32' && !consoles.has(fd))
    consoles.set(fd, isTerminal(fd) ? new (tty().WriteStream)(fd) : undefined);
  const console = consoles.get(fd);
  if (console) console.write(Buffer.from(bytes));
  else writeAll(fd, bytes);
}

export function writeOutput(data: Uint8Array | string): void {
  try {
    write(STDOUT, typeof data === 'string' ? Buffer.from(data) : data);
  } catch (error) {
    throw new OutputError(error);
  }
}

let isSilenced = false;

/** For a command whose standard error is no place for messages. */
export function silenceDiagnostics(): void {
  isSilenced = true;
  process.removeAllListeners('warning');
}

export function writeDiagnostic(text: string): void {
  if (isSilenced) return;
  try {
    write(STDERR, Buffer.from(text));
  } catch {
    // There is nowhere left to report to; the exit status still tells.
  }
}

export function warn(message: string): void {
  writeDiagnostic(`ipsift: ${printable(message)}\n`);
}
