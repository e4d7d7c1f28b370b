import { readFileSync } from 'node:fs';
import { formatOf } from '../../bytes/formats.js';
import { pathOfArgument } from '../../input/argument-bytes.js';
import { readToEnd } from '../../input/blocking.js';
import { InputError } from '../../input/errors.js';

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
