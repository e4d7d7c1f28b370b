import { randomBytes } from 'node:crypto';
import { closeSync, fchmodSync, fsyncSync, openSync, rmSync } from 'node:fs';
import { writeAll } from '../../files/blocking.js';
import { InputError } from '../../files/errors.js';
import { KEY_BYTES } from '../../operations/rewrite/key.js';
import { type Command, UsageError } from '../options/table.js';
import { writeOutput } from '../output.js';

const options = { output: { short: 'o', value: 'FILE', help: 'write a new file of mode 0600' } } as const;

/** It never replaces a file: without the old key, its pseudonyms could not be restored. */
function saveKey(path: string, line: Buffer): void {
  const fd = openSync(path, 'wx', 0o600);
  try {
    fchmodSync(fd, 0o600);
    writeAll(fd, line);
    fsyncSync(fd);
  } catch (error) {
    rmSync(path);
    throw error;
  } finally {
    closeSync(fd);
  }
}

export const command: Command<typeof options> = {
  usage: 'keygen [-o FILE]',
  summary: 'Makes a key for redact --pseudonym.',
  options,
  examples: ['ipsift keygen -o ipsift.key'],

  async run({ output }, operands) {
    if (operands.length > 0) throw new UsageError('keygen takes no path; name the key file with -o');
    const line = Buffer.from(`${randomBytes(KEY_BYTES).toString('hex')}\n`);
    if (output === undefined) {
      writeOutput(line);
      return 0;
    }
    try {
      saveKey(output, line);
    } catch (error) {
      throw new InputError(output, error);
    }
    return 0;
  },
};
