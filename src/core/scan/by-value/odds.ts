// How likely it is that a token spells a known address by chance.

import { SIZES, sizeOf } from '../../../kernel/spellings/tokens.js';
import { indexOfIPv4, type KnownValues } from '../../address/known-values.js';
import { reversed } from '../matches/reversal.js';

/** For each size, the probability that a token is known, if all tokens of that size are equally likely. */
export function evenOdds({ ipv4, ipv4InEitherOrder }: KnownValues): number[] {
  const counts = new Array<number>(SIZES).fill(0);
  for (const list of [ipv4, ipv4InEitherOrder]) for (const value of list) counts[sizeOf(value)]++;
  const tokensUpTo = (size: number): number => (size < 0 ? 0 : (16 << size) ** 4);
  return counts.map((count, size) => (2 * count) / (tokensUpTo(size) - tokensUpTo(size - 1)));
}

const NEAR = 8;

/** How many tokens have each number as their first, second, third and fourth. */
const tally = new Uint16Array(4 * 256);
const cellOf = (value: number, octet: number): number => 256 * octet + ((value >>> (24 - 8 * octet)) & 255);

/** No token has this octet of `value`, so nothing up to the next one that a token has can be drawn. */
function nextCandidate(value: number, octet: number): number {
  const cell = cellOf(value, octet);
  let next = cell + 1;
  while (next % 256 !== 0 && tally[next] === 0) next++;
  const unit = 1 << (24 - 8 * octet);
  return value - (value % unit) + (next - cell) * unit;
}

function oddsInOneOrder(list: Uint32Array, tokens: ReadonlySet<number>, isReversed: boolean): number {
  tally.fill(0);
  for (const token of tokens) {
    const value = isReversed ? reversed(token) : token;
    for (let octet = 0; octet < 4; octet++) tally[cellOf(value, octet)]++;
  }
  let sum = 0;
  for (let at = 0; at < list.length; ) {
    const value = list[at] | 0;
    let octet = 0;
    while (octet < 4 && tally[cellOf(value, octet)] > 0) octet++;
    if (octet === 4) {
      // A token is no evidence that chance gives it.
      const own = Number(tokens.has(isReversed ? reversed(value) : value));
      let odds = 1;
      for (let each = 0; each < 4; each++) odds *= (tally[cellOf(value, each)] - own) / (tokens.size - own);
      sum += odds;
    }
    at = octet < 3 ? indexPast(list, at, nextCandidate(list[at], octet)) : at + 1;
  }
  return sum;
}

/** Where the values from `least` on start. That is after `at`, and mostly soon after. */
function indexPast(list: Uint32Array, at: number, least: number): number {
  const near = Math.min(at + NEAR, list.length);
  for (let next = at + 1; next < near; next++) if (list[next] >= least) return next;
  return indexOfIPv4(list, least);
}

/** The probability that a token is known, if each of its octets is drawn from another of `tokens`. */
export function recombinedOdds(known: KnownValues, tokens: ReadonlySet<number>): number {
  if (tokens.size < 2) return 0;
  let odds = 0;
  for (const list of [known.ipv4, known.ipv4InEitherOrder])
    if (list.length > 0) odds += oddsInOneOrder(list, tokens, false) + oddsInOneOrder(list, tokens, true);
  return odds;
}
