import { choiceIndex } from '../../core/address/format.js';
import { entriesOf } from '../manual/entries.js';
import { longHelp } from '../manual/help.js';
import { manPage } from '../manual/man-page.js';
import type { Command, Commands } from '../options/table.js';
import { writeOutput } from '../output.js';

export const load = (commands: Commands): { command: Command } => ({
  command: {
    usage: 'help [COMMAND]',
    summary: 'Shows the options of a command, or lists the commands.',
    options: { man: { help: 'print the manual page of all commands, in roff' } },
    operands: Object.keys(commands),
    examples: ['ipsift help grep', 'ipsift help --man | man -l -'],

    async run(values, [name]) {
      choiceIndex('command', name ?? 'find', Object.keys(commands));
      if (values.man) writeOutput(manPage(await entriesOf(commands)));
      else writeOutput(longHelp((await commands[name ?? 'find'][1]()).command, name ? undefined : commands));
      return 0;
    },
  },
});
