import type { Input } from '../input/walk.js';
import type { LinePrefix } from '../print/lines.js';
import type { OptionValues } from './options/table.js';
import { isTerminal, printable, STDOUT } from './output.js';

export const PREFIX_OPTIONS = {
  'with-filename': { short: 'H', help: 'start each line with the file name' },
  'line-number': { short: 'n', help: 'start each line with the line number' },
  'byte-offset': { short: 'b', help: 'start each line with the byte offset' },
} as const;

export interface PrefixChoice {
  readonly name?: boolean;
  readonly line?: boolean;
  readonly offset?: boolean;
  readonly isForTerminal: boolean;
}

export function prefixChoice(values: OptionValues<typeof PREFIX_OPTIONS>): PrefixChoice {
  const { 'with-filename': name, 'line-number': line, 'byte-offset': offset } = values;
  return { name, line, offset, isForTerminal: Boolean(name) && isTerminal(STDOUT) };
}

/** A name's own bytes, so that a program can open the file; but on a terminal, no control characters. */
export function nameBytes({ name, path }: Input, { isForTerminal }: PrefixChoice): Buffer {
  return Buffer.from(isForTerminal ? printable(name) : (path ?? name));
}

export function prefixFor(input: Input, choice: PrefixChoice): LinePrefix | undefined {
  if (!(choice.name || choice.line || choice.offset)) return undefined;
  const name = choice.name ? Buffer.concat([nameBytes(input, choice), Buffer.from(':')]) : undefined;
  return { name, line: choice.line, offset: choice.offset };
}
