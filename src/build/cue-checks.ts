// Refuses the cues that a short cut of the kernel would pass over. All short cuts take a value for an address, so only
// a cue against can be lost. The one for a port is no fault: that is a rule, which overrides every cue.

import { ANY_IPV4, type Cue } from '../core/cues/cue.js';
import { ORDINARY } from '../kernel/rules/shapes.js';

const isMeantForIPv6 = ({ shapes, example }: Cue): boolean =>
  shapes.some((shape) => !ANY_IPV4.includes(shape)) || /«.*:.*»/.test(example);

function reasonToRefuse(cue: Cue, isInFirstSieve: boolean): string | undefined {
  if (cue.weight >= 0 || !cue.shapes.includes(ORDINARY)) return undefined;
  if (isMeantForIPv6(cue)) return 'an ordinary IPv6 address is never weighed; leave ORDINARY out of its shapes';
  if (isInFirstSieve) return undefined;
  // See meetsNoCueAgainst in src/kernel/rules/evidence.ts.
  return cue.near
    ? 'nothing is looked for close by an ordinary address; leave ORDINARY out of its shapes, or do without `near`'
    : 'an ordinary address meets only the first sieve, which is full; join two cues against ORDINARY';
}

export function refuseIgnoredCues(sieves: readonly (readonly Cue[])[]): void {
  for (const [number, cues] of sieves.entries()) {
    for (const cue of cues) {
      const reason = reasonToRefuse(cue, number === 0);
      if (reason) throw new Error(`the cue "${cue.name}" would be ignored: ${reason}`);
    }
  }
}
