import { readFileSync } from 'node:fs';
import { formatOf } from '../../input/compression/formats.js';
import { InputError } from '../../input/errors.js';

/** A list or database that an option names. `-` is standard input. */
export function readWholeFile(path: string): Buffer {
  try {
    const bytes = readFileSync(path === '-' ? 0 : path);
    const format = formatOf(bytes);
    if (format) throw new Error(`it is in the ${format.name} format; convert it first`);
    return bytes;
  } catch (error) {
    throw new InputError(path, error);
  }
}
