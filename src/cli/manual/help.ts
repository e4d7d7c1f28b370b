// The help on a terminal: `-h` fits one screen, and `--help` has all.

import type { Command, Commands } from '../options/table.js';
import { groupsOf, type NamedOption } from './groups.js';

const WIDTH = 80;
const FLAGS_WIDTH = 27;
const EVERYDAY_COMMANDS = ['grep', 'count', 'redact', 'explain'];

const flagsOf = ({ name, short, value, implied }: NamedOption): string =>
  `${short ? `-${short}, ` : '    '}--${name}${implied ? `[=${value}]` : value ? ` ${value}` : ''}`;

/** `lead` starts the first line, and the others are indented as far. */
function wrapped(text: string, lead = ''): string {
  const lines = text.match(new RegExp(`\\S.{0,${WIDTH - lead.length - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lead + lines.join(`\n${' '.repeat(lead.length)}`);
}

const section = (title: string, lines: readonly string[]): string[] =>
  lines.length === 0 ? [] : [[`${title}:`, ...lines].join('\n')];
const examplesOf = ({ examples }: Command): string[] =>
  section(
    'Examples',
    examples.map((example) => `  ${example}`),
  );
const commandLine = (name: string, commands: Commands): string => `  ${name.padEnd(10)} ${commands[name][0]}`;

/** `commands` is given for the help of ipsift itself. */
export function longHelp(command: Command, commands?: Commands): string {
  const groups = groupsOf(command).flatMap(([title, options]) =>
    section(
      title,
      options.map((option) => `  ${flagsOf(option).padEnd(FLAGS_WIDTH)} ${option.help}`),
    ),
  );
  const listed = commands ? Object.keys(commands).map((name) => commandLine(name, commands)) : [];
  const parts = [`Usage: ipsift ${command.usage}`, command.summary, ...examplesOf(command), ...groups];
  return `${[...parts, ...section('Commands (ipsift help COMMAND tells more)', listed)].join('\n\n')}\n`;
}

function commandSummary(commands: Commands): string[] {
  const others = Object.keys(commands).filter((name, index) => index > 0 && !EVERYDAY_COMMANDS.includes(name));
  return [...EVERYDAY_COMMANDS.map((name) => commandLine(name, commands)), wrapped(others.join(', '), '  ')];
}

export function shortHelp(command: Command, commands?: Commands): string {
  const all = groupsOf(command).flatMap(([title, options]) => (title === 'Help' ? [] : options));
  const shown = command.everyday?.flatMap((name) => all.filter((option) => option.name === name)) ?? all;
  const width = Math.max(...shown.map((option) => flagsOf(option).length));
  const parts = [
    `Usage: ipsift ${command.usage}\n${wrapped(command.summary)}`,
    ...examplesOf(command),
    ...section(
      shown.length < all.length ? 'Everyday options (--help has them all)' : 'Options',
      shown.map((option) => wrapped(option.help, `  ${flagsOf(option).padEnd(width)}  `)),
    ),
    ...section('Commands (each takes -h)', commands ? commandSummary(commands) : []),
  ];
  return `${parts.join('\n\n')}\n`;
}
