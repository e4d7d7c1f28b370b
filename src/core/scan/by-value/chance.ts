// Tells a token that means a known address from one that spells it by chance. docs/rules.md, "Chance".
//
// With k known addresses, a random token spells one of them, in either order, with a probability of 2k / 2^32. So 200,000
// clients and 200,000 request ids give about 15 hits that mean nothing.

import type { KnownValues } from '../../address/known-values.js';
import {
  DECIMAL,
  fieldOf,
  HEX,
  hasCue,
  isPartOfUuid,
  PADDED,
  placeOfToken,
  SIZES,
  SPELLINGS,
  sizeOf,
  token,
} from './tokens.js';

/** The hits by chance that a whole run may expect, for each spelling. */
const TOLERATED_HITS = 0.01;
/** A field holds addresses where it has this many times the hits of chance. */
const TELLING_FACTOR = 20;

/** For each size, the probability that a random token of that size is known. */
function oddsBySize({ ipv4, ipv4InEitherOrder }: KnownValues): number[] {
  const counts = new Array<number>(SIZES).fill(0);
  for (const list of [ipv4, ipv4InEitherOrder]) for (const value of list) counts[sizeOf(value)]++;
  const tokensUpTo = (size: number): number => (size < 0 ? 0 : (16 << size) ** 4);
  return counts.map((count, size) => (2 * count) / (tokensUpTo(size) - tokensUpTo(size - 1)));
}

/** An upper bound on the probability of so many hits, where chance expects `expected`. */
function probabilityOf(hits: number, expected: number): number {
  let bound = 1;
  for (let hit = 1; hit <= hits; hit++) bound *= expected / hit;
  return bound;
}

export class Chance {
  /** The fields with so many tokens that a hit among them means nothing. */
  private readonly crowded = new Set<number>();
  /** The fields with far more hits than chance gives. */
  private readonly ofAddresses = new Set<number>();

  constructor(known: KnownValues, isHit: (value: number) => boolean) {
    const odds = oddsBySize(known);
    const expectedIn = new Map<number, number>();
    for (const [place, { shift, tokens }] of [...known.tokens].sort(([a], [b]) => a - b)) {
      const expected = tokens.size * odds[place % SIZES];
      let hits = 0;
      for (const value of tokens) if (isHit(value)) hits++;
      const isTelling =
        hits >= Math.max(2, TELLING_FACTOR * expected) &&
        probabilityOf(hits, expected) * known.tokens.size < TOLERATED_HITS;
      const field = fieldOf(place);
      if (isTelling) this.ofAddresses.add(field);
      expectedIn.set(field, (expectedIn.get(field) ?? 0) + expected * 2 ** shift);
    }
    // Many fields with few tokens add up, so the tolerance goes to the emptiest.
    const sums = new Float64Array(SPELLINGS);
    for (const [field, expected] of [...expectedIn].sort((a, b) => a[1] - b[1] || a[0] - b[0])) {
      sums[field % SPELLINGS] += expected;
      if (sums[field % SPELLINGS] > TOLERATED_HITS) this.crowded.add(field);
    }
  }

  /** Whether the token that was read last, whose value is known, means that address. */
  isMeant(standsOnLine: () => boolean): boolean {
    if (isPartOfUuid()) return false;
    const field = fieldOf(placeOfToken());
    // One address in 43 has no letter in hex, and then the others in its field speak for it.
    if (token.spelling === DECIMAL && this.ofAddresses.has(field - DECIMAL + HEX)) return true;
    if ((token.spelling === DECIMAL || token.spelling === PADDED) && !hasCue()) return false;
    return this.ofAddresses.has(field) || !this.crowded.has(field) || standsOnLine();
  }
}
