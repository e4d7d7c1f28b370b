import { type Command, type Commands, type Option, optionsOf } from '../options/table.js';

/** A command, as the manual page and the completions describe it. */
export interface Entry {
  readonly name: string;
  readonly help: string;
  readonly command: Command;
  readonly options: readonly (Option & { readonly name: string })[];
}

export const entriesOf = (commands: Commands): Promise<Entry[]> =>
  Promise.all(
    Object.entries(commands).map(async ([name, [help, load]]) => {
      const { command } = await load();
      const options = Object.entries(optionsOf(command)).map(([name, option]) => ({ ...option, name }));
      return { name, help, command, options };
    }),
  );
