import { readFileSync } from 'node:fs';
import { formatOf } from '../../core/bytes/formats.js';
import { pathOfArgument } from '../../files/argument-bytes.js';
import { readToEnd } from '../../files/blocking.js';
import { InputError } from '../../files/errors.js';

/** A list or database that an option names. `-` is standard input. */
export function readWholeFile(path: string): Buffer {
  try {
    const bytes = path === '-' ? readToEnd(0) : readFileSync(pathOfArgument(path));
    const format = formatOf(bytes);
    if (format) throw new Error(`it is in the ${format} format; convert it first`);
    return bytes;
  } catch (error) {
    throw new InputError(path, error);
  }
}
