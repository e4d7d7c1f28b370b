import type { Command, Commands } from '../options/table.js';
import { groupsOf, type NamedOption } from './groups.js';

/** A command, as the manual page and the completions describe it. */
export interface Entry {
  readonly name: string;
  readonly help: string;
  readonly command: Command;
  readonly options: readonly NamedOption[];
}

export const entriesOf = (commands: Commands): Promise<Entry[]> =>
  Promise.all(
    Object.entries(commands).map(async ([name, [help, load]]) => {
      const { command } = await load();
      return { name, help, command, options: groupsOf(command).flatMap(([, options]) => options) };
    }),
  );
