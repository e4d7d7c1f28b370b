// IPv6 addresses that carry an IPv4 address.

/** Where an IPv4 address starts among the 128 bits, and its value. */
export type Carried = readonly [bit: number, ipv4: number];

const NOTHING: readonly Carried[] = [];
const NAT64 = 0x0064_ff9b;

/** The 32 bits from `bit` on, but for bits 64 to 71, which RFC 6052 section 2.2 leaves empty. */
function embeddedAt(words: Int32Array, at: number, bit: number): Carried {
  let ipv4 = 0;
  for (let byte = bit / 8, count = 0; count < 4; byte++) {
    if (byte === 8) continue;
    ipv4 = (ipv4 << 8) | ((words[at + (byte >> 2)] >>> (24 - 8 * (byte & 3))) & 0xff);
    count++;
  }
  return [bit, ipv4];
}

function carriedInPrefix(words: Int32Array, at: number): readonly Carried[] {
  // 6to4: RFC 3056.
  if (words[at] >>> 16 === 0x2002) return [embeddedAt(words, at, 16)];
  // Teredo's server, and its client inverted: RFC 4380.
  if (words[at] === 0x2001_0000) return [embeddedAt(words, at, 32), [96, ~words[at + 3]]];
  if (words[at] !== NAT64 || words[at + 1] >>> 16 !== 1) return NOTHING;
  // NAT64 for local use, where the site chooses the length (RFC 8215). What follows the address is zero.
  if ((words[at + 3] & 0xff_ffff) !== 0) return [embeddedAt(words, at, 96)];
  const bits = words[at + 3] !== 0 ? [72, 96] : (words[at + 2] & 0xff) !== 0 ? [56, 72] : [48, 56, 72];
  return bits.map((bit) => embeddedAt(words, at, bit));
}

/** The IPv4 addresses in a value that is not IPv4-mapped, first bits first. `hasDottedTail` says that it was written with one. */
export function carriedIPv4(words: Int32Array, at: number, hasDottedTail: boolean): readonly Carried[] {
  const inPrefix = carriedInPrefix(words, at);
  // RFC 5214 section 6.1.
  const isISATAP = (words[at + 2] & ~0x0300_0000) === 0x5efe;
  // `64:ff9b::V4`, `::V4`, and the `::ffff:0:V4` of RFC 2765.
  const hasBareTail =
    (words[at] === NAT64 || words[at] === 0) &&
    words[at + 1] === 0 &&
    (words[at + 2] === 0 || words[at + 2] === 0xffff << 16) &&
    words[at + 3] >>> 24 !== 0;
  return isISATAP || hasBareTail || hasDottedTail ? [...inPrefix, [96, words[at + 3]]] : inPrefix;
}

/** Where the first `length` bits of a carried address end among the 128. */
export const bitAfter = ([bit]: Carried, length: number): number =>
  bit + length + (bit < 64 && bit + length > 64 ? 8 : 0);
