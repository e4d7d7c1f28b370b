// The leading part of a known address, which tells its network: `10.20.4.*`, `4.20.10.in-addr.arpa` or a route's `192.168.71`.

import { VALUE_WORDS } from '../../../kernel/address/value.js';
import { DOT, hasText, hexValue, isDigit, isHex, isWord } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { CUT_FORM, DOUBT, MARKS, NETWORK, PARTIAL, PREFIX } from '../../../kernel/rows.js';
import { wordEndsAt } from '../../../kernel/rules/words.js';
import { firstIPv4In, firstIPv6In, type KnownValues } from '../../address/known-values.js';
import { reversed } from '../matches/reversal.js';
import { ipv4Row, ipv6Row, type Row, textUpToLineEnd } from '../opt-in/found.js';
import { digitsStart, NONE, octets, readOctets } from '../opt-in/numbers.js';

const IPV4_ZONE = '.in-addr.arpa';
const IPV6_ZONE = '.ip6.arpa';
/** By the number of octets that are written: wildcards for all the others, or else a prefix length that they fill. */
const WILDCARDS = [/^(?:\.(?:[*%]|x{1,3}(?![a-z\d]))){2}/i, /^\.(?:[*%]|x{1,3}(?![a-z\d]))/i];
const PREFIX_LENGTH = /^\/(?:1[7-9]|2[0-4])(?![\w/]|\.\d)/;
/** Requirements have wildcards too. */
const VERSION_LEAD = /(?:[=~<>!]=|[\^~@]|\bv|version\W{0,4})\s*$/i;
/** Fewer nibbles are a provider's whole block. */
const FEWEST_NIBBLES = 12;
const [least, most] = [new Int32Array(VALUE_WORDS), new Int32Array(VALUE_WORDS)];

function asNetwork(row: Row, length: number): Row {
  row[MARKS] |= NETWORK;
  row[PREFIX] = length;
  return row;
}

function partOfIPv4(known: KnownValues, dot: number): Row | undefined {
  const start = digitsStart(dot, 3);
  if (start === NONE || wordEndsAt(start) || (text[start - 1] === DOT && isDigit(text[start - 2]))) return undefined;
  const count = readOctets(start, DOT, 3) ? 3 : 2;
  if (count === 2 && !readOctets(start, DOT, 2)) return undefined;
  const { value, end } = octets;
  if (isWord(text[end]) || (text[end] === DOT && isDigit(text[end + 1]))) return undefined;
  const isZone = hasText(text, end, IPV4_ZONE);
  const missing = 32 - 8 * count;
  const network = isZone ? reversed(value) : value << missing;
  if (firstIPv4In(known.ipv4, network, network | ((1 << missing) - 1)) < 0) return undefined;
  const rowUpTo = (last: number): Row => asNetwork(ipv4Row(start, last, network, CUT_FORM, false), 8 * count);
  if (isZone) return rowUpTo(end + IPV4_ZONE.length);
  const after = textUpToLineEnd(end, 1, 12);
  const wildcards = WILDCARDS[count - 2].exec(after)?.[0];
  const hasCue = wildcards !== undefined || (count === 3 && PREFIX_LENGTH.test(after));
  if (hasCue && !VERSION_LEAD.test(textUpToLineEnd(start, -1, 16))) return rowUpTo(end + (wildcards?.length ?? 0));
  // `0.0.0` and `1.0.0` tell nothing of anyone.
  if ((count === 2 && !after.startsWith('.*')) || (network & 0xfeffff00) === 0) return undefined;
  const row = rowUpTo(end);
  row[DOUBT] = PARTIAL;
  return row;
}

function zoneOfIPv6(known: KnownValues, end: number): Row | undefined {
  least.fill(0);
  most.fill(-1);
  let count = 0;
  for (let at = end - 1; count < 32 && text[at + 1] === DOT && isHex(text[at]) && !isWord(text[at - 1]); at -= 2) {
    const shift = 28 - 4 * (count & 7);
    least[count >> 3] |= hexValue(text[at]) << shift;
    most[count++ >> 3] &= ~((15 - hexValue(text[at])) << shift);
  }
  if (count < FEWEST_NIBBLES || count === 32 || firstIPv6In(known, least, most) < 0) return undefined;
  return asNetwork(ipv6Row(end - 2 * count + 1, end + IPV6_ZONE.length, least, 0, CUT_FORM), 4 * count);
}

/** `dot` is the first of the numbers, or the one before a zone's last nibble. Without a cue, the match has the doubt `partial`. */
export const knownPartAt = (known: KnownValues, dot: number): Row | undefined =>
  hasText(text, dot + 2, IPV6_ZONE) ? zoneOfIPv6(known, dot + 2) : partOfIPv4(known, dot);
