// What the user has chosen, and the library's options for it.

import type { MatchOptions } from '../core/scan/options.js';
import type { RedactOptions } from '../operations/rewrite/redaction.js';

export interface Choices {
  readonly mode: 'text' | 'numbered' | 'mask';
  /** Empty for the default placeholders. */
  readonly text: string;
  readonly mask: readonly [ipv4: number, ipv6: number];
  readonly names: boolean;
  readonly all: boolean;
  readonly filter: string;
  /** The values that are overruled by hand. */
  readonly hide: readonly string[];
  readonly keep: readonly string[];
}

const ALL_KINDS = ['ip', 'domain', 'email', 'url'] as const;

const unlessEmpty = (entries: readonly string[]): string | undefined => entries.join(',') || undefined;

export function matchOptions({ names, all, filter, hide, keep }: Choices): MatchOptions {
  return {
    kind: names ? ALL_KINDS : undefined,
    doubtful: all || undefined,
    // A value that is hidden by hand must pass the filter too.
    in: filter === '' ? undefined : [filter, ...hide],
    notIn: unlessEmpty(keep),
    also: unlessEmpty(hide),
  };
}

/** Two readings find the disguises unasked, and a search must be told to. */
export const searchOptions = (choices: Choices): MatchOptions => ({ ...matchOptions(choices), decode: true });

export function redactOptions(choices: Choices): RedactOptions {
  const { mode, text, mask } = choices;
  const replacing = { text: { text: text || undefined }, numbered: { numbered: true }, mask: { mask } };
  return { ...matchOptions(choices), ...replacing[mode] };
}
