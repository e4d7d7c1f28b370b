// What the targets that write files share: all files are written or none, and a run names every file that is in the way.

import { InputError } from '../../files/errors.js';
import { isFatal } from '../../files/fatal.js';
import type { Input } from '../../files/walk.js';
import type { Failure } from '../steps.js';

export class FilesTarget {
  failures = 0;
  /** Those of a file in a folder or of a member, which a glob can leave out. */
  avoidableFailures = 0;
  /** Whether a failure has come that every other file would meet too. */
  isStopped = false;

  constructor(readonly warn: (message: string) => void) {}

  fail({ input, error, isFatal = false }: Failure): void {
    if (!this.isStopped) this.warn(error.message);
    this.failures++;
    this.isStopped ||= isFatal;
    if (input.isInFolder && !isFatal) this.avoidableFailures++;
  }

  failWith(input: Input, cause: unknown): void {
    this.fail({ input, error: new InputError(input.name, cause), isFatal: isFatal(cause) });
  }

  /** Returns whether the action has succeeded. */
  async attempt(input: Input, action: () => unknown): Promise<boolean> {
    try {
      await action();
      return true;
    } catch (cause) {
      this.failWith(input, cause);
      return false;
    }
  }
}
