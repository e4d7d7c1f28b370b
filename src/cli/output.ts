import { fstatSync } from 'node:fs';
import { writeAll } from '../input/blocking.js';
import { OutputError } from '../input/errors.js';
import { printable } from '../print/printable.js';

export const STDOUT = 1;
export const STDERR = 2;

/** Exit statuses, as grep's. */
export const FOUND = 0;
export const NOT_FOUND = 1;
export const FAILED = 2;

export const CLEAR_LINE = '\r\x1b[K';

/** Loading node:tty is slow, so it is asked only about a device. */
export function isTerminal(fd: number): boolean {
  return fstatSync(fd).isCharacterDevice() && (require('node:tty') as typeof import('node:tty')).isatty(fd);
}

export const terminalWidth = (fd: number): number => (fd === STDOUT ? process.stdout : process.stderr).columns || 80;
export const wantsColour = (): boolean => !process.env.NO_COLOR && process.env.TERM !== 'dumb' && isTerminal(STDOUT);

export function writeOutput(data: Uint8Array | string): void {
  try {
    writeAll(STDOUT, typeof data === 'string' ? Buffer.from(data) : data);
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
    writeAll(STDERR, Buffer.from(text));
  } catch {
    // There is nowhere left to report to; the exit status still tells.
  }
}

export function warn(message: string): void {
  writeDiagnostic(`ipsift: ${printable(message)}\n`);
}
