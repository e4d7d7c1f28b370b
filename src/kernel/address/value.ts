import { unsigned } from '../memory.js';

// An address value is four 32-bit words in an Int32Array, most significant first.
// IPv4 is held as ::ffff:a.b.c.d, so that one piece of code compares and masks both families.

export const VALUE_WORDS = 4;
export const IPV4_WORD = 3;
export const MAPPED_MARK = 0xffff;

export function setIPv4(words: Int32Array, at: number, ipv4: number): void {
  words[at] = 0;
  words[at + 1] = 0;
  words[at + 2] = MAPPED_MARK;
  words[at + 3] = ipv4;
}

/** Whether the value is IPv4 or IPv4-mapped. */
export function holdsIPv4(words: Int32Array, at: number): boolean {
  return words[at + 2] === MAPPED_MARK && (words[at] | words[at + 1]) === 0;
}

export function copyValue(from: Int32Array, fromAt: number, to: Int32Array, toAt: number): void {
  to[toAt] = from[fromAt];
  to[toAt + 1] = from[fromAt + 1];
  to[toAt + 2] = from[fromAt + 2];
  to[toAt + 3] = from[fromAt + 3];
}

/** Negative, zero or positive, as the first value is below, at or above the second. */
export function compareValues(first: Int32Array, firstAt: number, second: Int32Array, secondAt: number): number {
  for (let word = 0; word < VALUE_WORDS; word++) {
    const a = first[firstAt + word];
    const b = second[secondAt + word];
    if (a !== b) return unsigned(a) < unsigned(b) ? -1 : 1;
  }
  return 0;
}
