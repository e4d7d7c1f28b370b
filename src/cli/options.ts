// Options are declared once, as data that serves both node:util's parser and the help text.

import { parseArgs } from 'node:util';
import { quote } from '../address/address.js';

export interface Option {
  readonly short?: string;
  /** The name of its value in the help. An option without one is a flag. */
  readonly value?: string;
  readonly repeatable?: boolean;
  readonly help: string;
}

export type OptionTable = Readonly<Record<string, Option>>;

export type OptionValues<Table extends OptionTable> = {
  [Name in keyof Table]?: Table[Name] extends { value: string }
    ? Table[Name] extends { repeatable: true }
      ? string[]
      : string
    : boolean;
};

export interface Command<Table extends OptionTable = OptionTable> {
  readonly usage: string;
  readonly summary: string;
  readonly options: Table;
  readonly examples: readonly string[];
  /** Returns the exit status. */
  run(values: OptionValues<Table>, operands: string[]): Promise<number>;
}

/** A wrong command line. */
export class UsageError extends Error {}

export const COMMON_OPTIONS = {
  help: { short: 'h', help: 'show this help' },
  version: { short: 'V', help: 'show the version and the back end in use' },
} as const;

export function parseOptions<Table extends OptionTable>(
  table: Table,
  args: string[],
): { values: OptionValues<Table>; operands: string[] } {
  const options = Object.fromEntries(
    Object.entries(table).map(([name, { short, value, repeatable = false }]) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), multiple: repeatable, ...(short && { short }) },
    ]),
  );
  // Not strict: the parser's own messages run over several lines and speak of its API.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(table, token.name)) throw new UsageError(`unknown option ${quote(token.rawName)}`);
    const { value } = table[token.name];
    if (value && token.value === undefined) throw new UsageError(`${token.rawName} needs a value, ${value}`);
    if (!value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
  }
  return { values: values as OptionValues<Table>, operands: positionals };
}

export function helpText({ usage, summary, options, examples }: Command): string {
  const lines = Object.entries<Option>({ ...options, ...COMMON_OPTIONS }).map(([name, { short, value, help }]) => {
    const flags = `${short ? `-${short}, ` : '    '}--${name}${value ? ` ${value}` : ''}`;
    return `  ${flags.padEnd(27)} ${help}`;
  });
  return `Usage: ipsift ${usage}\n\n${summary}\n\nOptions:\n${lines.join('\n')}\n\nExamples:\n  ${examples.join('\n  ')}\n`;
}
