// Options are declared once, as data that serves both node:util's parser and the help text.

import { parseArgs } from 'node:util';
import { quote } from '../../address/address.js';

export interface Option {
  readonly short?: string;
  /** The name of its value in the help. An option without one is a flag. */
  readonly value?: string;
  /** The value where the option stands alone. Any other must then follow an `=`. */
  readonly implied?: string;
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
  /** In the place of a line on standard error. */
  reportError?(message: string): void;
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
    Object.entries(table).map(([name, { short, value, implied, repeatable = false }]) => [
      name,
      {
        type: value && !implied ? ('string' as const) : ('boolean' as const),
        multiple: repeatable,
        ...(short && { short }),
      },
    ]),
  );
  // Not strict: the parser's own messages run over several lines and speak of its API.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(table, token.name)) throw new UsageError(`unknown option ${quote(token.rawName)}`);
    const { value, implied } = table[token.name];
    if (implied) {
      values[token.name] = token.value ?? implied;
      continue;
    }
    if (value && token.value === undefined) throw new UsageError(`${token.rawName} needs a value, ${value}`);
    if (!value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
  }
  return { values: values as OptionValues<Table>, operands: positionals };
}

export function parseCount(option: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d{1,15}$/.test(text)) throw new UsageError(`${option} needs a whole number, not ${quote(text)}`);
  return Number(text);
}

/** Bytes, perhaps with K, M, G or T for powers of 1024. */
export function parseSize(option: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, digits, unit = ' '] = /^(\d+)(?:([kmgt])(?:i?b)?)?$/i.exec(text) ?? [];
  const size = Number(digits) * 1024 ** ' kmgt'.indexOf(unit.toLowerCase());
  if (!Number.isSafeInteger(size))
    throw new UsageError(`${option} needs a size such as 4096 or 64M, not ${quote(text)}`);
  return size;
}

export function helpText({ usage, summary, options, examples }: Command): string {
  const lines = Object.entries<Option>({ ...options, ...COMMON_OPTIONS }).map(
    ([name, { short, value, implied, help }]) => {
      const flags = `${short ? `-${short}, ` : '    '}--${name}${implied ? `[=${value}]` : value ? ` ${value}` : ''}`;
      return `  ${flags.padEnd(27)} ${help}`;
    },
  );
  return `Usage: ipsift ${usage}\n\n${summary}\n\nOptions:\n${lines.join('\n')}\n\nExamples:\n  ${examples.join('\n  ')}\n`;
}
