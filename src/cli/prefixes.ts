import type { PrefixChoice } from '../run/operations/prefixes.js';
import type { OptionValues } from './options/table.js';
import { isTerminal, STDOUT } from './output.js';

export const PREFIX_OPTIONS = {
  'with-filename': { short: 'H', help: 'start each line with the file name' },
  'line-number': { short: 'n', help: 'start each line with the line number' },
  'byte-offset': { short: 'b', help: 'start each line with the byte offset' },
} as const;

export function prefixChoice(values: OptionValues<typeof PREFIX_OPTIONS>): PrefixChoice {
  const { 'with-filename': name, 'line-number': line, 'byte-offset': offset } = values;
  return { name, line, offset, isForTerminal: Boolean(name) && isTerminal(STDOUT) };
}
