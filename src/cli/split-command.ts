// Finds the command's name among the arguments. Taking `redact` for a file would print the addresses that it was to hide.

import { existsSync } from 'node:fs';
import { type Commands, optionsOf, parseOptions, UsageError } from './options/table.js';

/** Earlier releases took these words for files, also in the first place. */
const LATER_NAMES = ['relay', 'completion', 'help'];

/** The name, where there is one, and the other arguments. */
export async function splitCommand(
  args: string[],
  commands: Commands,
): Promise<[name: string | undefined, rest: string[]]> {
  const isName = (word: string): boolean => Object.hasOwn(commands, word);
  /** Nothing where that command refuses the arguments. */
  const operandsFor = async (name: string, some: string[]): Promise<string[] | undefined> => {
    const { command } = await commands[name][1]();
    try {
      return parseOptions(optionsOf(command), some).operands;
    } catch {
      return undefined;
    }
  };
  if (isName(args[0])) {
    const namesFiles = LATER_NAMES.includes(args[0]) && (await operandsFor('find', args))?.every(existsSync);
    return namesFiles ? [undefined, args] : [args[0], args.slice(1)];
  }
  for (let at = 1; at < args.length && args[at - 1] !== '--'; at++) {
    if (!isName(args[at])) continue;
    const before = args.slice(0, at);
    const ofFind = await operandsFor('find', before);
    if (ofFind !== undefined && existsSync(args[at])) continue;
    const operands = ofFind ?? (await operandsFor(args[at], before));
    if (operands?.length === 0) return [args[at], args.toSpliced(at, 1)];
    if (operands !== undefined)
      throw new UsageError(`no file is named ${args[at]}, and a command must come before the files`);
  }
  return [undefined, args];
}
