// Tells a token that means a known address from one that spells it by chance. docs/rules.md, "Chance".
//
// With k known addresses, a random token spells one of them, in either order, with a probability of 2k / 2^32. So 200,000
// clients and 200,000 request ids give about 15 hits that mean nothing.

import {
  DECIMAL,
  HEX,
  PADDED,
  placeOfToken,
  SIZES,
  SPELLINGS,
  tokenSpelling,
  tokenStart,
} from '../../../kernel/spellings/tokens.js';
import type { KnownValues } from '../../address/known-values.js';
import { followsAddressWord, hasCue, isPartOfTimestamp, isPartOfUuid } from './context.js';
import { evenOdds, recombinedOdds } from './odds.js';
import { fieldOf, isFieldInRun } from './tokens.js';

/** The hits by chance that a whole run may expect, for each spelling. */
const TOLERATED_HITS = 0.01;
/** A field holds addresses where it has this many times the hits of chance. */
const TELLING_FACTOR = 20;
/**
 * In a dense network, recombined addresses are known too. Then a field holds addresses where this share of it is known:
 * for tokens inside a longer run, for small numbers, and for numbers past 127, which counts and dates seldom have.
 */
const SHARE_IN_RUN = 0.95;
const SHARE_OF_SMALL = 0.75;
const SHARE_OF_LARGE = 0.25;

/** The sample of one place. Each of its tokens stands for `weight`. */
interface Tally {
  readonly field: number;
  readonly size: number;
  readonly tokens: ReadonlySet<number>;
  readonly weight: number;
  readonly hits: number;
}

/** An upper bound on the probability of so many hits, where chance expects `expected`. */
function probabilityOf(hits: number, expected: number): number {
  let bound = 1;
  for (let hit = 1; hit <= hits; hit++) bound *= expected / hit;
  return bound;
}

function sumByField(tallies: readonly Tally[], amountOf: (tally: Tally, index: number) => number): Map<number, number> {
  const sums = new Map<number, number>();
  for (const [index, tally] of tallies.entries())
    sums.set(tally.field, (sums.get(tally.field) ?? 0) + amountOf(tally, index) * tally.weight);
  return sums;
}

/** The fields with so many tokens that a hit among them means nothing. */
function crowdedFields(tallies: readonly Tally[], expected: readonly number[]): Set<number> {
  const crowded = new Set<number>();
  const expectedIn = sumByField(tallies, (_, index) => expected[index]);
  // Many fields with few tokens add up, so the tolerance goes to the emptiest.
  const sums = new Float64Array(SPELLINGS);
  for (const [field, hits] of [...expectedIn].sort((a, b) => a[1] - b[1] || a[0] - b[0])) {
    sums[field % SPELLINGS] += hits;
    if (sums[field % SPELLINGS] > TOLERATED_HITS) crowded.add(field);
  }
  return crowded;
}

const shareNeededBy = ({ field, size }: Tally): number =>
  isFieldInRun(field) ? SHARE_IN_RUN : size === SIZES - 1 ? SHARE_OF_LARGE : SHARE_OF_SMALL;

interface Verdicts {
  readonly crowded: ReadonlySet<number>;
  /** The fields with far more hits than chance gives. */
  readonly ofAddresses: ReadonlySet<number>;
}

const lacksCue = (): boolean => (tokenSpelling() === DECIMAL || tokenSpelling() === PADDED) && !hasCue();

function isTakenBy({ ofAddresses, crowded }: Verdicts, field: number): boolean {
  // One address in 43 has no letter in hex, and then the others in its field speak for it.
  if (tokenSpelling() === DECIMAL && ofAddresses.has(field - DECIMAL + HEX)) return true;
  return (ofAddresses.has(field) || !crowded.has(field)) && !lacksCue();
}

export class Chance {
  /** By even odds, for a token that a word calls an address. */
  private readonly withWord: Verdicts;
  /** By the higher of the even odds and those of the field's own numbers. */
  private readonly withoutWord: Verdicts;

  constructor(known: KnownValues, isHit: (value: number) => boolean) {
    const tallies = [...known.tokens]
      .sort(([a], [b]) => a - b)
      .map(([place, { shift, tokens }]): Tally => {
        const hits = [...tokens].filter(isHit).length;
        return { field: fieldOf(place), size: place % SIZES, tokens, weight: 2 ** shift, hits };
      });
    const isTelling = ({ hits, tokens }: Tally, expected: number): boolean =>
      hits >= Math.max(2, Math.min(TELLING_FACTOR * expected, SHARE_IN_RUN * tokens.size)) &&
      probabilityOf(hits, expected) * tallies.length < TOLERATED_HITS;
    const verdictsBy = (expected: number[], holdsAddresses: (tally: Tally, index: number) => boolean): Verdicts => ({
      crowded: crowdedFields(tallies, expected),
      ofAddresses: new Set(tallies.filter(holdsAddresses).map(({ field }) => field)),
    });

    const odds = evenOdds(known);
    const even = tallies.map(({ tokens, size }) => tokens.size * odds[size]);
    const tells = tallies.map((tally, index) => isTelling(tally, even[index]));
    this.withWord = verdictsBy(even, (_, index) => tells[index]);

    const higher = tallies.map(({ tokens, weight }, index) => {
      const isLostAnyway = !tells[index] && even[index] * weight > TOLERATED_HITS;
      return Math.max(even[index], isLostAnyway ? 0 : tokens.size * recombinedOdds(known, tokens));
    });
    const hitsIn = sumByField(tallies, ({ hits }) => hits);
    const tokensIn = sumByField(tallies, ({ tokens }) => tokens.size);
    const isMostlyKnown = (tally: Tally): boolean =>
      (hitsIn.get(tally.field) ?? 0) >= shareNeededBy(tally) * (tokensIn.get(tally.field) ?? 0);
    this.withoutWord = verdictsBy(
      higher,
      (tally, index) => tells[index] && (isTelling(tally, higher[index]) || isMostlyKnown(tally)),
    );
  }

  /** Whether the token that was read last, whose value is known, means that address. */
  isMeant(standsOnLine: () => boolean): boolean {
    if (isPartOfUuid() || isPartOfTimestamp()) return false;
    const field = fieldOf(placeOfToken());
    if (isTakenBy(this.withoutWord, field)) return true;
    if (isTakenBy(this.withWord, field) && (hasCue() || followsAddressWord(tokenStart()))) return true;
    return !lacksCue() && standsOnLine();
  }
}
