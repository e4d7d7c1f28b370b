// A part of a known address, most often its network: `10.20.4.*`, `4.20.10.in-addr.arpa` or a route's `192.168.71`.

import { latin1Text } from '#platform';
import { VALUE_WORDS } from '../../../kernel/address/value.js';
import { BACKSLASH, DOT, hasText, hexValue, isDigit, isHex, isLetter, isWord } from '../../../kernel/ascii.js';
import { marksJoinedPart } from '../../../kernel/clues.js';
import { text } from '../../../kernel/memory.js';
import { CUT_FORM, DOUBT, MARKS, NETWORK, PARTIAL, PREFIX } from '../../../kernel/rows.js';
import { wordEndsAt } from '../../../kernel/rules/words.js';
import { digitsStart, NONE, octetsEnd, octetsValue, readOctets } from '../../../kernel/spellings/numbers.js';
import { firstIPv4In, firstIPv6In, type KnownValues } from '../../address/known-values.js';
import { reversed } from '../matches/reversal.js';
import { ipv4Row, ipv6Row, type Row, textUpToLineEnd } from '../opt-in/found.js';
import { followsAddressWord } from './context.js';
import type { Screen } from './lookup.js';

const IPV4_ZONE = '.in-addr.arpa';
const IPV6_ZONE = '.ip6.arpa';
/** By the number of octets that are written: wildcards for all the others, or else a prefix length that they fill. */
const WILDCARDS = [/^(?:\.(?:[*%]|x{1,3}(?![a-z\d]))){2}/i, /^\.(?:[*%]|x{1,3}(?![a-z\d]))/i];
const PREFIX_LENGTH = /^\/(?:1[7-9]|2[0-4])(?![\w/]|\.\d)/;
/** Requirements have wildcards too. */
const VERSION_LEAD = /(?:[=~<>!]=|[\^~@]|\bv|version\W{0,4})\s*$/i;
const JOINED_WILDCARD = /^[-_](?:\*|x{1,3}(?![a-z\d]))/i;
const DATE_OR_TIME = /^(?:[0-2]?\d|3[01])[-_][0-5]\d[-_][0-5]\d$|[-_]0\d/;
const ESCAPED_PART = /^(\d{1,3})\\\.(\d{1,3})\\\.(\d{1,3})(?!\d|\\\.\d)/;
/** By the number of octets that are written: what stands for those before them. */
const MASKS = [/(?<![a-z\d.*#])(?:[*#x]{1,3}\.){2}$/i, /(?<![a-z\d.*#])[*#x]{1,3}\.$/i];
/** How the file of a reverse zone is named. */
const ZONE_FILE_START = /\b(?:db|rev|reverse|zone)[._-]$/i;
const ZONE_FILE_END = /^\.(?:rev|reverse|zone|db|in-addr|arpa)\b/i;
/** Fewer nibbles are a provider's whole block. */
const FEWEST_NIBBLES = 12;
const [least, most] = [new Int32Array(VALUE_WORDS), new Int32Array(VALUE_WORDS)];

function asNetwork(row: Row, length: number): Row {
  row[MARKS] |= NETWORK;
  row[PREFIX] = length;
  return row;
}

function asPartial(row: Row): Row {
  row[DOUBT] = PARTIAL;
  return row;
}

const partialNetwork = (start: number, end: number, network: number): Row =>
  asPartial(asNetwork(ipv4Row(start, end, network, CUT_FORM, false), 24));

/** `0.0.0` and `1.0.0` tell nothing of anyone. */
const isTrivial = (network: number): boolean => (network & 0xfeffff00) === 0;
const hasNetwork = ({ ipv4 }: KnownValues, network: number): boolean =>
  !isTrivial(network) && firstIPv4In(ipv4, network, network | 255) >= 0;

/** `4.20.10.rev` or `db.4.20.10`. */
function zoneFile(known: KnownValues, start: number, end: number, network: number): Row | undefined {
  if (!hasNetwork(known, network)) return undefined;
  const isNamed =
    ZONE_FILE_END.test(textUpToLineEnd(end, 1, 10)) || ZONE_FILE_START.test(textUpToLineEnd(start, -1, 10));
  return isNamed ? partialNetwork(start, end, network) : undefined;
}

function partOfIPv4(known: KnownValues, dot: number): Row | undefined {
  const start = digitsStart(dot, 3);
  if (start === NONE || wordEndsAt(start) || (text[start - 1] === DOT && isDigit(text[start - 2]))) return undefined;
  const count = readOctets(start, DOT, 3) ? 3 : 2;
  if (count === 2 && !readOctets(start, DOT, 2)) return undefined;
  const value = octetsValue();
  const end = octetsEnd();
  if (isWord(text[end]) || (text[end] === DOT && isDigit(text[end + 1]))) return undefined;
  const isZone = hasText(text, end, IPV4_ZONE);
  const missing = 32 - 8 * count;
  const network = isZone ? reversed(value) : value << missing;
  if (firstIPv4In(known.ipv4, network, network | ((1 << missing) - 1)) < 0)
    return count === 3 ? zoneFile(known, start, end, reversed(value)) : undefined;
  const rowUpTo = (last: number): Row => asNetwork(ipv4Row(start, last, network, CUT_FORM, false), 8 * count);
  if (isZone) return rowUpTo(end + IPV4_ZONE.length);
  const after = textUpToLineEnd(end, 1, 12);
  const wildcards = WILDCARDS[count - 2].exec(after)?.[0];
  const hasCue = wildcards !== undefined || (count === 3 && PREFIX_LENGTH.test(after));
  if (hasCue && !VERSION_LEAD.test(textUpToLineEnd(start, -1, 16))) return rowUpTo(end + (wildcards?.length ?? 0));
  return (count === 2 && !after.startsWith('.*')) || isTrivial(network) ? undefined : asPartial(rowUpTo(end));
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

/** `subnet-10-20-4`, `db.10_20_4` or `ip-10-20-4-x`. */
function joinedPart(known: KnownValues, joiner: number): Row | undefined {
  const start = digitsStart(joiner, 3);
  if (start === NONE || !readOctets(start, text[joiner], 3)) return undefined;
  const value = octetsValue();
  const end = octetsEnd();
  if (isLetter(text[end]) || (text[end] === text[joiner] && isDigit(text[end + 1]))) return undefined;
  if (!hasNetwork(known, value << 8)) return undefined;
  if (!followsAddressWord(start))
    return isLetter(text[start - 1]) || DATE_OR_TIME.test(latin1Text(text, start, end))
      ? undefined
      : partialNetwork(start, end, value << 8);
  const wildcard = JOINED_WILDCARD.exec(textUpToLineEnd(end, 1, 5))?.[0];
  if (wildcard === undefined) return partialNetwork(start, end, value << 8);
  return asNetwork(ipv4Row(start, end + wildcard.length, value << 8, CUT_FORM, false), 24);
}

/** `10\.20\.4\.\d+`, from its first dot. */
function escapedPart(known: KnownValues, dot: number): Row | undefined {
  const start = digitsStart(dot - 1, 3);
  if (start === NONE || text[start - 1] === DOT) return undefined;
  const written = ESCAPED_PART.exec(textUpToLineEnd(start, 1, 20));
  const numbers = written?.slice(1).map(Number);
  if (!written || !numbers || numbers.some((number) => number > 255)) return undefined;
  const network = numbers.reduce((value, number) => (value | number) << 8, 0);
  return hasNetwork(known, network) ? partialNetwork(start, start + written[0].length, network) : undefined;
}

/** `***.51.100.77` or `x.x.100.77`, from the dot before the numbers. */
function trailingPart(screen: Screen, dot: number): Row | undefined {
  const count = readOctets(dot + 1, DOT, 3) ? 3 : 2;
  if (count === 2 && !readOctets(dot + 1, DOT, 2)) return undefined;
  const value = octetsValue();
  const end = octetsEnd();
  const masks = MASKS[count - 2].exec(textUpToLineEnd(dot + 1, -1, 10))?.[0];
  if (masks === undefined || isWord(text[end]) || (text[end] === DOT && isDigit(text[end + 1]))) return undefined;
  const found = screen.endingWith(value, count);
  return found === undefined ? undefined : asPartial(ipv4Row(dot + 1 - masks.length, end, found, CUT_FORM, false));
}

/** `at` is a clue: see `maySeparate`. Without a cue, the match has the doubt `partial`. */
export function knownPartAt(screen: Screen, at: number): Row | undefined {
  const { known } = screen;
  if (text[at] !== DOT) return marksJoinedPart(at) ? joinedPart(known, at) : undefined;
  if (hasText(text, at + 2, IPV6_ZONE)) return zoneOfIPv6(known, at + 2);
  if (isDigit(text[at - 1])) return partOfIPv4(known, at);
  return text[at - 1] === BACKSLASH ? escapedPart(known, at) : trailingPart(screen, at);
}
