import { COMPLETIONS } from '../manual/completions.js';
import { entriesOf } from '../manual/entries.js';
import { type Command, type Commands, UsageError } from '../options/table.js';
import { writeOutput } from '../output.js';

export const load = (commands: Commands): { command: Command } => ({
  command: {
    usage: 'completion bash|zsh|fish',
    summary: "Prints the script with which that shell completes ipsift's commands and options.",
    options: {},
    operands: Object.keys(COMPLETIONS),
    examples: [
      'source <(ipsift completion bash)',
      'source <(ipsift completion zsh)',
      'ipsift completion fish | source',
    ],

    async run(_values, shells) {
      if (!Object.hasOwn(COMPLETIONS, shells.join()))
        throw new UsageError('completion needs one of bash, zsh and fish');
      writeOutput(COMPLETIONS[shells[0]](await entriesOf(commands)));
      return 0;
    },
  },
});
