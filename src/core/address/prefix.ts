import { holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';

/** An IPv4 prefix length counts this much more in a value. */
export const IPV4_PREFIX_BASE = 96;

/** The bits of word `word` that lie within a prefix of `length` bits. */
export function prefixMask(length: number, word: number): number {
  const bits = length - 32 * word;
  return bits <= 0 ? 0 : bits >= 32 ? -1 : -1 << (32 - bits);
}

/** How many leading bits to keep of IPv4 and of IPv6. */
export type PrefixLengths = readonly [ipv4: number, ipv6: number];

/** Copies a value without its host bits. An IPv4-mapped address counts as IPv4. */
export function maskValue(from: Int32Array, fromAt: number, lengths: PrefixLengths, to: Int32Array): void {
  const length = holdsIPv4(from, fromAt) ? IPV4_PREFIX_BASE + lengths[0] : lengths[1];
  for (let word = 0; word < VALUE_WORDS; word++) to[word] = from[fromAt + word] & prefixMask(length, word);
}

/** Whether the value is a netmask, such as `255.255.255.0` or `ffff:ffff::`, or an IPv4 wildcard mask such as `0.0.0.255`. */
export function isNetmask(words: Int32Array, at: number): boolean {
  const isLowOnes = (word: number): boolean => (word & (word + 1)) === 0;
  if (holdsIPv4(words, at)) return isLowOnes(words[at + 3]) || isLowOnes(~words[at + 3]);
  let length = 0;
  for (let word = 0; word < VALUE_WORDS; word++) length += Math.clz32(~words[at + word]);
  for (let word = 0; word < VALUE_WORDS; word++) if (words[at + word] !== prefixMask(length, word)) return false;
  return length >= 16;
}

/** The prefix length that an IPv4 netmask stands for, or -1 if it is none. */
export function lengthOfNetmask(mask: number): number {
  const length = Math.clz32(~mask);
  return mask === prefixMask(length, 0) ? length : -1;
}

/** The same for an address that merely follows another. `224.0.0.0` and the like are likelier meant as they are. */
export const lengthOfLikelyNetmask = (mask: number): number => (mask >>> 24 === 255 ? lengthOfNetmask(mask) : -1);
