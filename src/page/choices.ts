// What the user has chosen, as the library's options and as the command's arguments. The two must mean the same.

import type { MatchOptions } from '../core/scan/options.js';
import type { RedactOptions } from '../operations/rewrite/redaction.js';

export interface Choices {
  readonly mode: 'text' | 'numbered' | 'mask';
  /** Empty for the default placeholders. */
  readonly text: string;
  readonly mask: readonly [ipv4: number, ipv6: number];
  readonly decode: boolean;
  readonly names: boolean;
  readonly all: boolean;
  readonly filter: string;
  /** The values that are overruled by hand. */
  readonly hide: readonly string[];
  readonly keep: readonly string[];
}

const ALL_KINDS = ['ip', 'domain', 'email', 'url'] as const;

const unlessEmpty = (entries: readonly string[]): string | undefined => entries.join(',') || undefined;

export function matchOptions({ decode, names, all, filter, hide, keep }: Choices): MatchOptions {
  return {
    decode,
    kind: names ? ALL_KINDS : undefined,
    doubtful: all || undefined,
    // A value that is hidden by hand must pass the filter too.
    in: filter === '' ? undefined : [filter, ...hide],
    notIn: unlessEmpty(keep),
    also: unlessEmpty(hide),
  };
}

export function redactOptions(choices: Choices): RedactOptions {
  const { mode, text, mask } = choices;
  const replacing = { text: { text: text || undefined }, numbered: { numbered: true }, mask: { mask } };
  return { ...matchOptions(choices), ...replacing[mode] };
}

/** For a POSIX shell. */
const quoted = (word: string): string => (/^[\w%+,./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function commandLine(command: readonly string[], options: RedactOptions, file: string | undefined): string {
  const flag = (name: string, isOn: unknown): string[] => (isOn ? [name] : []);
  const valued = (name: string, values: unknown): string[] =>
    [values ?? []].flat().flatMap((value) => [name, String(value)]);
  const words = [
    ...valued('--text', options.text),
    ...flag('--numbered', options.numbered),
    ...valued('--mask', options.mask?.join(',')),
    ...flag('--decode', options.decode),
    ...valued('--kind', options.kind && String(options.kind)),
    ...flag('--all', options.doubtful),
    ...valued('--in', options.in),
    ...valued('--not-in', options.notIn),
    ...valued('--also', options.also),
    ...(file === undefined ? [] : [...flag('--', file.startsWith('-')), file]),
  ];
  return ['ipsift', ...command, ...words].map(quoted).join(' ');
}

export const redactCommand = (choices: Choices, file: string | undefined): string =>
  commandLine(['redact'], redactOptions(choices), file);

export const findCommand = (choices: Choices, file: string | undefined): string =>
  commandLine(['--json'], matchOptions(choices), file);
