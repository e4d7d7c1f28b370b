// What a value says of itself, before any context. The cue table gives each shape its weight.

import { fixedWords } from '../memory.js';

export const ORDINARY = 0;
export const TEN_NETWORK = 1;
export const ROUND_NETWORK = 2;
export const ONE_SMALL = 3;
export const TWO_SMALL = 4;
export const THREE_SMALL = 5;
export const ZERO_ENDED = 6;
export const ZERO_LED = 7;
export const WELL_KNOWN = 8;
export const OID_ARC = 9;
export const BARE_COLONS = 10;
export const SHORT_IPV6 = 11;
export const UNASSIGNED_IPV6 = 12;
export const UNSPECIFIED = 13;
export const SHAPE_COUNT = 14;

/** Most versions keep their first parts below this. */
const SMALL = 32;
/** From here on, not even a browser's major version is met. */
const LARGE = 160;
const LOOPBACK = 127;
/** `64:ff9b::`, RFC 6052. */
export const NAT64_WORD = 0x0064ff9b;

/** OSPF's areas, wildcard masks, public resolvers, and what people type as examples. */
function isWellKnown(value: number): boolean {
  if (value >>> 8 === 0 || (value & (value + 1)) === 0) return true;
  const first = value >>> 24;
  const step = ((value >>> 16) & 255) - first;
  const third = (value >>> 8) & 255;
  if (first !== 0 && step === 0 && third === first) return true;
  if (first !== 0 && step === 1 && third === first + 2 && (first === 1 || (value & 255) === first + 3)) return true;
  return value === 0x08080404 || value === 0x01000001 || value >>> 8 === 0x040202;
}

/** For each arc under 2.5 that has arcs of its own (ITU-T X.501), a bit: attributes, syntaxes, classes and so on. */
const DIRECTORY_ARCS = (1 << 4) | (1 << 5) | (1 << 6) | (1 << 13) | (1 << 17) | (1 << 18) | (1 << 21) | (1 << 29);

/** X.500's identifiers, those of RFC 8410's curves, and the Internet's own arc. */
function isObjectIdentifier(value: number): boolean {
  const third = (value >>> 8) & 255;
  if (value >>> 16 === 0x0205) return third < 32 && ((DIRECTORY_ARCS >> third) & 1) === 1;
  return value >>> 8 === 0x010365 || value === 0x01030601;
}

function shapeOfUnusual(value: number): number {
  const first = value >>> 24;
  const second = (value >>> 16) & 255;
  if (first >= SMALL) {
    if (value << 8 === 0) return ROUND_NETWORK;
    return first < LARGE && first !== LOOPBACK ? ONE_SMALL : ORDINARY;
  }
  if (first === 10) return value << 8 === 0 ? ROUND_NETWORK : TEN_NETWORK;
  if (value === 0) return UNSPECIFIED;
  if (isWellKnown(value)) return WELL_KNOWN;
  if (first === 0) return ZERO_LED;
  if (second >= SMALL) return ONE_SMALL;
  if (isObjectIdentifier(value)) return OID_ARC;
  if ((value & 255) === 0) return ZERO_ENDED;
  return ((value >>> 8) & 255) < SMALL && (value & 255) < 100 ? THREE_SMALL : TWO_SMALL;
}

/** By the first number: the least second one of an ordinary value. A look-up needs no branch. */
const LEAST_ORDINARY = fixedWords(256);
for (let first = 0; first < 256; first++) LEAST_ORDINARY[first] = first >= SMALL ? 1 : first > 0 ? 100 : 256;

export const shapeOfIPv4 = (value: number): number =>
  ((value >>> 16) & 255) >= LEAST_ORDINARY[value >>> 24] ? ORDINARY : shapeOfUnusual(value);

/** A bit for each first group of the addresses in use. */
const ASSIGNED_GROUPS = fixedWords(2048);

function assign(first: number, last: number): void {
  for (let group = first; group <= last; group++) ASSIGNED_GROUPS[group >> 5] |= 1 << (group & 31);
}

assign(0x2001, 0x2003);
assign(0x2400, 0x241f);
assign(0x2600, 0x263f);
assign(0x2800, 0x280f);
assign(0x2a00, 0x2a1f);
assign(0x2c00, 0x2c0f);
assign(0x3ffe, 0x3fff);
assign(0xfc00, 0xfc00);
assign(0xfd00, 0xfdff);
assign(0xfe80, 0xff7f);

/** Whether addresses in use start with this word: the registries' blocks, and the local and multicast ones. */
export const isAssignedStart = (word: number): boolean =>
  ((ASSIGNED_GROUPS[word >>> 21] >> ((word >>> 16) & 31)) & 1) === 1 || word === NAT64_WORD;

const groupsIn = (word: number): number => (word >>> 16 === 0 ? 0 : 1) + ((word & 0xffff) === 0 ? 0 : 1);

export function shapeOfIPv6(words: Int32Array, at: number, length: number): number {
  if (isAssignedStart(words[at])) return ORDINARY;
  const last = words[at + 3];
  if ((words[at] | words[at + 1] | words[at + 2]) === 0) {
    if (last >>> 1 === 0) return length === 2 ? BARE_COLONS : ORDINARY;
    // `::2` ends in a digit, as a name in the global scope seldom does.
    if ((last & 15) <= 9) return UNASSIGNED_IPV6;
  }
  const groups = groupsIn(words[at]) + groupsIn(words[at + 1]) + groupsIn(words[at + 2]) + groupsIn(last);
  return groups <= 2 && words[at] >>> 28 === 0 ? SHORT_IPV6 : groups <= 4 ? UNASSIGNED_IPV6 : ORDINARY;
}
