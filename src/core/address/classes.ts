import { compareValues, holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { fixedWords } from '../../kernel/memory.js';
import type { Address } from './address.js';
import { ENTRY_FAMILY, ENTRY_PREFIX, entry, LAST_VALUE, readEntryText } from './entry.js';
import { addressToValue } from './format.js';
import { parse } from './parse.js';

export const CLASSES = [
  'public',
  'private',
  'loopback',
  'link-local',
  'shared',
  'multicast',
  'documentation',
  'unspecified',
  'reserved',
] as const;
/** What a set can name. A netmask also has a class. */
export const SET_NAMES: readonly string[] = [...CLASSES, 'netmask'];
export const NETMASK_BIT = 1 << CLASSES.length;
export type AddressClass = (typeof CLASSES)[number];

// The IANA special-purpose registries, the multicast blocks, and 2000::/3 as the only global unicast IPv6.
// A block that is not globally reachable and has no class of its own is reserved. Blocks nest.
export const BLOCKS: Readonly<Record<AddressClass, string>> = {
  public: `0.0.0.0/0 192.0.0.9/32 192.0.0.10/32 2000::/3 64:ff9b::/96 2001:1::1/128 2001:1::2/128 2001:1::3/128
    2001:3::/32 2001:4:112::/48 2001:20::/28 2001:30::/28`,
  private: '10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 fc00::/7',
  loopback: '127.0.0.0/8 ::1/128',
  'link-local': '169.254.0.0/16 fe80::/10',
  shared: '100.64.0.0/10',
  multicast: '224.0.0.0/4 ff00::/8',
  documentation: '192.0.2.0/24 198.51.100.0/24 203.0.113.0/24 2001:db8::/32 3fff::/20',
  unspecified: '0.0.0.0/32 ::/128',
  reserved: '0.0.0.0/8 192.0.0.0/24 192.88.99.2/32 198.18.0.0/15 240.0.0.0/4 ::/0 2001::/23 2002::/16',
};

interface Block {
  readonly bounds: Int32Array;
  readonly prefix: number;
  readonly classNumber: number;
}

/** The blocks that touch each first byte, longest prefix first: 256 lists for IPv4, then 256 for IPv6. */
let blocksByFirstByte: Block[][] | undefined;

const bucketOf = (words: Int32Array, at: number, isIPv4: boolean): number =>
  isIPv4 ? words[at + 3] >>> 24 : 256 + (words[at] >>> 24);

function indexBlocks(): Block[][] {
  const buckets = Array.from({ length: 512 }, (): Block[] => []);
  // The value being classified may itself lie in `entry`.
  const saved = entry.slice();
  for (const [classNumber, name] of CLASSES.entries()) {
    for (const cidr of BLOCKS[name].split(/\s+/)) {
      readEntryText(cidr);
      const block = { bounds: entry.slice(), prefix: entry[ENTRY_PREFIX], classNumber };
      const isIPv4 = entry[ENTRY_FAMILY] === 4;
      for (let bucket = bucketOf(entry, 0, isIPv4); bucket <= bucketOf(entry, LAST_VALUE, isIPv4); bucket++)
        buckets[bucket].push(block);
    }
  }
  entry.set(saved);
  return buckets.map((blocks) => blocks.sort((a, b) => b.prefix - a.prefix));
}

/** The index in `CLASSES` of a value's class. */
export function classNumberOf(words: Int32Array, at: number): number {
  blocksByFirstByte ??= indexBlocks();
  const blocks = blocksByFirstByte[bucketOf(words, at, holdsIPv4(words, at))];
  // The last block of a list covers its whole first byte, so it needs no test.
  let index = 0;
  for (; index < blocks.length - 1; index++) {
    const { bounds } = blocks[index];
    if (compareValues(words, at, bounds, 0) >= 0 && compareValues(words, at, bounds, LAST_VALUE) <= 0) break;
  }
  return blocks[index].classNumber;
}

const value = fixedWords(VALUE_WORDS);

/** The class of an address, by longest prefix. An IPv4-mapped address has the class of its IPv4 address. */
export function classify(address: Address | string): AddressClass {
  addressToValue(typeof address === 'string' ? parse(address) : address, value, 0);
  return CLASSES[classNumberOf(value, 0)];
}
