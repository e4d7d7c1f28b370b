// Deals the cues out to sieves: src/kernel/rules/cue-layout.ts.

import { BARE_COLONS, ORDINARY, TEN_NETWORK } from '../../kernel/rules/shapes.js';
import { CUES_AGAINST } from './against.js';
import { type Cue, decides } from './cue.js';
import { CUES_FOR } from './for.js';

const SIEVE_SIZE = 32;

/** A repeated class, such as `\w+`. Beside lists of words, it multiplies an automaton's states. */
const LOOP = /(?:\.|\\S|\[(?:\^|a-z|\\w)[^\]]*\])(?:[*+]|\{\d\d)/;

/** Cues share a sieve where the same values need them, so that a usual address meets few. */
function sieveName(cue: Cue): string {
  if (decides(cue)) return 'deciding';
  const { weight, before, near, shapes } = cue;
  const sign = weight < 0 ? 'against' : 'for';
  if (near) return `${sign}, near`;
  const widest = [ORDINARY, TEN_NETWORK, BARE_COLONS].find((shape) => shapes.includes(shape));
  return widest === ORDINARY && weight < 0 ? 'usual' : `${sign}, ${widest}, ${LOOP.test(before?.source ?? '')}`;
}

function deal(cues: readonly Cue[]): Cue[][] {
  const sieves: Cue[][] = [];
  for (const cue of cues) {
    const sieve = sieves.find((held) => held.length < SIEVE_SIZE && sieveName(held[0]) === sieveName(cue));
    if (sieve) sieve.push(cue);
    else sieves.push([cue]);
  }
  return sieves;
}

/** The kernel looks for all cues against a usual address in the first sieve. Looking close by is slow, and comes last. */
const rank = (cue: Cue): number => (sieveName(cue) === 'usual' ? 0 : cue.near ? 2 : 1);

export const sievesOf = (cues: readonly Cue[]): Cue[][] => deal([...cues].sort((a, b) => rank(a) - rank(b)));

export const CUE_SIEVES: readonly (readonly Cue[])[] = sievesOf([...CUES_AGAINST, ...CUES_FOR]);
