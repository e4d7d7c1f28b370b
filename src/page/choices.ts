// What the user has chosen, and the library's options for it.

import type { MatchOptions } from '../core/scan/options.js';
import type { RedactOptions } from '../operations/rewrite/redaction.js';

export interface Choices {
  readonly mode: 'text' | 'numbered' | 'standIn' | 'mask';
  /** Empty for the default placeholders. */
  readonly text: string;
  readonly mask: readonly [ipv4: number, ipv6: number];
  /** Empty for a mask of zeros. */
  readonly maskChar: string;
  readonly names: boolean;
  /** Empty for none. */
  readonly domains: string;
  readonly macs: boolean;
  readonly all: boolean;
  readonly filter: string;
  /** The values that are overruled by hand. */
  readonly hide: readonly string[];
  readonly keep: readonly string[];
}

const NAME_KINDS = ['domain', 'email', 'url'] as const;

const unlessEmpty = (entries: readonly string[]): string | undefined => entries.join(',') || undefined;

export function matchOptions({ names, macs, all, filter, hide, keep }: Choices): MatchOptions {
  const otherKinds = [...(names ? NAME_KINDS : []), ...(macs ? (['mac'] as const) : [])];
  return {
    kind: otherKinds.length > 0 ? ['ip', ...otherKinds] : undefined,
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
  const { mode, text, mask, maskChar } = choices;
  const replacing = {
    text: { text: text || undefined },
    numbered: { numbered: true },
    standIn: { standIn: true },
    mask: { mask, maskChar: maskChar || undefined },
  };
  return { ...matchOptions(choices), domain: choices.domains || undefined, ...replacing[mode] };
}
