import { getSystemErrorMap } from 'node:util';

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** The cause in plain words: "no such file or directory" for "ENOENT: no such file or directory, open 'x'". */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno, syscall } = error as NodeJS.ErrnoException;
  return (syscall && errno && getSystemErrorMap().get(errno)?.[1]) || error.message;
}
