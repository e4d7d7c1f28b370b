// Options are declared once, as data that serves both the parser and the help text.

import { quote } from '../../core/address/address.js';

export interface Option {
  readonly short?: string;
  /** The name of its value in the help. An option without one is a flag. */
  readonly value?: string;
  /** The value where the option stands alone. Any other must then follow an `=`. */
  readonly implied?: string;
  /** Usual values, for a shell to complete. */
  readonly choices?: readonly string[];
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
  /** The words that it takes in the place of paths, for a shell to complete. */
  readonly operands?: readonly string[];
  readonly examples: readonly string[];
  /** The options that `-h` shows. By default it shows all. */
  readonly everyday?: readonly string[];
  /** In the place of a line on standard error. */
  reportError?(message: string): void;
  /** Returns the exit status. */
  run(values: OptionValues<Table>, operands: string[]): Promise<number>;
}

/** A wrong command line. */
export class UsageError extends Error {}

const COMMON_OPTIONS = {
  help: { short: 'h', help: 'show all options; -h shows the everyday ones' },
  version: { short: 'V', help: 'show the version and the back end in use' },
} as const;

/** By name: a line of help, and a way to load the command. */
export type Commands = Readonly<Record<string, readonly [help: string, load: () => Promise<{ command: Command }>]>>;

/** With those of every command. A command's own use of a letter comes first. */
export function optionsOf({ options }: Pick<Command, 'options'>): OptionTable {
  const { help, version } = COMMON_OPTIONS;
  const isTaken = Object.values(options).some(({ short }) => short === help.short);
  return { ...options, help: isTaken ? { help: 'show all options' } : help, version };
}

/** As GNU's getopt_long, but for shortened names. Loading `parseArgs` would add a twentieth to the start of each run. */
export function parseOptions<Table extends OptionTable>(
  table: Table,
  args: string[],
): { values: OptionValues<Table>; operands: string[] } {
  const values: Record<string, boolean | string | string[]> = {};
  const operands: string[] = [];
  const rest = args.toReversed();
  const take = (written: string, name: string | undefined, attached: string | undefined): void => {
    if (name === undefined || !Object.hasOwn(table, name)) throw new UsageError(`unknown option ${quote(written)}`);
    const { value, implied, repeatable } = table[name];
    if (!value && attached !== undefined) throw new UsageError(`${written} takes no value`);
    const given = value ? (attached ?? implied ?? rest.pop()) : true;
    if (given === undefined) throw new UsageError(`${written} needs a value, ${value}`);
    if (repeatable) values[name] ??= [];
    if (repeatable) (values[name] as unknown[]).push(given);
    else values[name] = given;
  };
  for (let arg = rest.pop(); arg !== undefined; arg = rest.pop()) {
    if (arg === '--') return { values: values as OptionValues<Table>, operands: operands.concat(rest.reverse()) };
    if (arg.startsWith('--')) {
      const equals = arg.indexOf('=', 3);
      const written = equals < 0 ? arg : arg.slice(0, equals);
      take(written, written.slice(2), equals < 0 ? undefined : arg.slice(equals + 1));
    } else if (arg.startsWith('-') && arg !== '-') {
      for (let at = 1, takesRest = false; at < arg.length && !takesRest; at++) {
        const name = Object.keys(table).find((candidate) => table[candidate].short === arg[at]);
        takesRest = name !== undefined && table[name].value !== undefined;
        take(`-${arg[at]}`, name, (takesRest && arg.slice(at + 1)) || undefined);
      }
    } else {
      operands.push(arg);
    }
  }
  return { values: values as OptionValues<Table>, operands };
}

/** The items of a list. PowerShell hands `a,b` over as `a b`. */
export const parseList = (text: string): string[] => text.trim().split(/\s*,\s*|\s+/);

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
