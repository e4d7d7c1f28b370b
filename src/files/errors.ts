import util from 'node:util';
import { CODES } from '../core/errors.js';

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** The cause in plain words: "no such file or directory" for "ENOENT: no such file or directory, open 'x'". */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno, syscall } = error as NodeJS.ErrnoException;
  // Deno has no such map.
  return (syscall && errno && util.getSystemErrorMap?.().get(errno)?.[1]) || error.message;
}

/** An error as plain data, so that it can go to a worker thread. */
export interface Fault {
  readonly message: string;
  readonly code?: string;
}

export const faultOf = (error: unknown, hint = ''): Fault => ({
  message: describeError(error) + hint,
  code: errorCode(error),
});
export const errorOf = ({ message, code }: Fault): Error => Object.assign(new Error(message), { code });

/** One input cannot be read, or not to its end. The other inputs still can. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
  readonly file: string;
  /** The system's, such as `ENOENT`, or one of ours. */
  readonly code: string;

  constructor(file: string, cause: unknown) {
    super(`${file}: ${describeError(cause)}`, { cause });
    this.file = file;
    this.code = errorCode(cause) ?? CODES.badInput;
  }
}

/** Windows gives the last two. */
const CLOSED_PIPE_CODES = ['EPIPE', 'ECONNRESET', 'EOF', 'ENOTCONN'];

/** The output cannot be written. Unlike a fault of one input, this ends the run. */
export class OutputError extends Error {
  /** The reader has gone, as `head` does. That is no fault. */
  readonly isClosedPipe: boolean;

  constructor(cause: unknown) {
    super(`cannot write the output: ${describeError(cause)}`, { cause });
    this.isClosedPipe = CLOSED_PIPE_CODES.includes(errorCode(cause) ?? '');
  }
}
