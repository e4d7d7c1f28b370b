// ipcrypt-pfx of draft-denis-ipcrypt. Each bit is flipped, or not, by a keyed function of the plain bits before it.

import { blockCipher } from '#platform';
import { IPV4_PREFIX_BASE } from '../address/prefix.js';
import { copyValue, holdsIPv4, MAPPED_MARK, VALUE_WORDS } from '../kernel/address/value.js';

const BLOCK_BYTES = 16;
const ADDRESS_BITS = 128;
/** Decryption learns a bit from the one before, so it tries all ways that so many bits can go in one call. */
const GUESSED_BITS = 4;

const bitAt = (words: Int32Array, bit: number): number => (words[bit >> 5] >>> (~bit & 31)) & 1;

export class PrefixCipher {
  private readonly ciphers: readonly ((blocks: Uint8Array) => Uint8Array)[];
  /** Each block is a 1 bit and then some first bits of an address, right-aligned. */
  private readonly blocks = new Uint8Array((ADDRESS_BITS + 1) * BLOCK_BYTES);
  private readonly view = new DataView(this.blocks.buffer, this.blocks.byteOffset);

  constructor(key: Uint8Array) {
    const halves = [key.subarray(0, BLOCK_BYTES), key.subarray(BLOCK_BYTES)];
    this.ciphers = halves.map(blockCipher);
  }

  encrypt(from: Int32Array, at: number, to: Int32Array): void {
    copyValue(from, at, to, 0);
    const first = this.startBlocks(to);
    for (let bit = first; bit < ADDRESS_BITS; bit++) this.extend(bit - first, bitAt(to, bit), bit - first + 1);
    const flipAt = this.flips(ADDRESS_BITS - first);
    for (let bit = first; bit < ADDRESS_BITS; bit++) to[bit >> 5] ^= flipAt(bit - first) << (~bit & 31);
  }

  decrypt(from: Int32Array, at: number, to: Int32Array): void {
    copyValue(from, at, to, 0);
    // The blocks are a binary tree: the children of block n are 2n + 1 and 2n + 2.
    const nodes = 2 ** GUESSED_BITS - 1;
    for (let bit = this.startBlocks(to); bit < ADDRESS_BITS; ) {
      for (let child = 1; child < nodes; child++) this.extend((child - 1) >> 1, (child - 1) & 1, child);
      const flipAt = this.flips(nodes);
      let node = 0;
      for (; node < nodes; bit++) {
        to[bit >> 5] ^= flipAt(node) << (~bit & 31);
        node = 2 * node + 1 + bitAt(to, bit);
      }
      this.extend((node - 1) >> 1, (node - 1) & 1, 0);
    }
  }

  /** Sets the first block, and returns the number of the first bit that is changed. */
  private startBlocks(value: Int32Array): number {
    const isIPv4 = holdsIPv4(value, 0);
    this.blocks.fill(0, 0, BLOCK_BYTES);
    this.view.setInt32(0, isIPv4 ? 1 : 0);
    this.view.setInt32(12, isIPv4 ? MAPPED_MARK : 1);
    return isIPv4 ? IPV4_PREFIX_BASE : 0;
  }

  /** Makes block `to` from block `from` and one more bit. */
  private extend(from: number, bit: number, to: number): void {
    let carry = bit;
    for (let word = VALUE_WORDS - 1; word >= 0; word--) {
      const value = this.view.getInt32(from * BLOCK_BYTES + 4 * word);
      this.view.setInt32(to * BLOCK_BYTES + 4 * word, (value << 1) | carry);
      carry = value >>> 31;
    }
  }

  private flips(count: number): (block: number) => number {
    const input = this.blocks.subarray(0, count * BLOCK_BYTES);
    const [first, second] = this.ciphers.map((cipher) => cipher(input));
    return (block) => (first[(block + 1) * BLOCK_BYTES - 1] ^ second[(block + 1) * BLOCK_BYTES - 1]) & 1;
  }
}
