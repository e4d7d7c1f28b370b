#!/usr/bin/env node
import { describeError } from '../input/errors.js';
import { backend } from '../scan/kernel/select.js';
import { command as find } from './find.js';
import { COMMON_OPTIONS, type Command, helpText, parseOptions, UsageError } from './options.js';
import { FAILED, OutputError, warn, writeOutput } from './output.js';

declare const PACKAGE_VERSION: string;

/** Every command but the default is loaded only when it is used. */
const COMMANDS: Readonly<Record<string, () => Promise<{ command: Command }>>> = {
  find: async () => ({ command: find }),
};

async function main(args: string[]): Promise<number> {
  const isNamed = Object.hasOwn(COMMANDS, args[0]);
  try {
    const { command } = await COMMANDS[isNamed ? args[0] : 'find']();
    const { values, operands } = parseOptions({ ...command.options, ...COMMON_OPTIONS }, args.slice(isNamed ? 1 : 0));
    if (values.help) writeOutput(helpText(command));
    else if (values.version) writeOutput(`ipsift ${PACKAGE_VERSION} (${backend()})\n`);
    else return await command.run(values, operands);
    return 0;
  } catch (error) {
    if (error instanceof OutputError && error.isClosedPipe) return 0;
    const hint = error instanceof UsageError ? ` (see ipsift ${isNamed ? `${args[0]} ` : ''}--help)` : '';
    warn(describeError(error) + hint);
    return FAILED;
  }
}

main(process.argv.slice(2)).then((status) => process.exit(status));
