// Refuses the cues that a short cut of the kernel would pass over. The short cuts take an ordinary value for an address,
// or recall what a cue has decided. The one for a port is no fault: that is a rule, which overrides every cue.

import { ANY_IPV4, type Cue, decides } from '../core/cues/cue.js';
import { DECIDING_REACH_AFTER, DECIDING_REACH_BEFORE } from '../kernel/rules/cue-layout.js';
import { ORDINARY } from '../kernel/rules/shapes.js';
import { type Side, statesFor } from './cue-automaton.js';

const isMeantForIPv6 = ({ shapes, example }: Cue): boolean =>
  shapes.some((shape) => !ANY_IPV4.includes(shape)) || /«.*:.*»/.test(example);

function readsPast(cue: Cue, side: Side, reach: number): boolean {
  let states = statesFor([cue], side).slice(0, 1);
  for (let read = 0; read <= reach; read++)
    states = [...new Set(states.flatMap(({ next }) => next))].filter((state) => state !== undefined);
  return states.length > 0;
}

const readsTooFarToDecide = (cue: Cue): boolean =>
  Boolean(cue.near) || readsPast(cue, 'before', DECIDING_REACH_BEFORE) || readsPast(cue, 'after', DECIDING_REACH_AFTER);

function reasonToRefuse(cue: Cue, isInFirstSieve: boolean): string | undefined {
  if (decides(cue) && readsTooFarToDecide(cue))
    return `a verdict is recalled by ${DECIDING_REACH_BEFORE} bytes before a value and ${DECIDING_REACH_AFTER} after it; read less, or do not decide`;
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
