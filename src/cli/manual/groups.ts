// The groups in which the help and the manual page list options.

import { type Command, type Option, optionsOf } from '../options/table.js';

export type NamedOption = Option & { readonly name: string };

/** An option means the same in every command, and so has one group. */
const GROUPS: Readonly<Record<string, string>> = {
  'What counts as an address': 'decode two-pass one-pass all also sure kind domain legacy unmap networks',
  'Which addresses': 'field key nth in not-in in-file not-in-file ipv4 ipv6 since until mmdb',
  Replacement: 'text numbered stand-in mask mask-char hash pseudonym key-file map',
  Output:
    'output in-place keep-binary report json details tag schema style with-filename no-filename line-number byte-offset color',
  Input: 'glob members member-glob encoding follow from-start range',
  'Limits and speed': 'threads max-distinct max-line max-expansion stats',
  Help: 'help version',
};

/** The command's own options come first. */
export function groupsOf(command: Command): [title: string, options: NamedOption[]][] {
  const table = optionsOf(command);
  const shared = Object.entries(GROUPS).map(([title, names]) => [title, names.split(' ')] as const);
  const own = Object.keys(table).filter((name) => !shared.some(([, names]) => names.includes(name)));
  return [['Options', own] as const, ...shared]
    .map(([title, names]): [string, NamedOption[]] => [
      title,
      names.filter((name) => name in table).map((name) => ({ ...table[name], name })),
    ])
    .filter(([, options]) => options.length > 0);
}
