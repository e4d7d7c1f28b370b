// ipcrypt-pfx of draft-denis-ipcrypt. Each bit is flipped, or not, by a keyed function of the plain bits before it.
// A call of the cipher costs as much as a thousand blocks in it, so many addresses are done at once.

import { blockCipher } from '#platform';
import { IPV4_PREFIX_BASE } from '../../core/address/prefix.js';
import { holdsIPv4, MAPPED_MARK, VALUE_WORDS } from '../../kernel/address/value.js';

const BLOCK_BYTES = 16;
const ADDRESS_BITS = 128;
/** The most values in one call. */
export const BATCH = 256;
/** Decryption learns a bit from the one before. For a few values, it tries all ways that so many bits can go at once. */
const GUESSED_BITS = 4;
const FEW = 8;

const bitAt = (values: Int32Array, at: number, bit: number): number => (values[at + (bit >> 5)] >>> (~bit & 31)) & 1;
/** IPv4 keeps its mapping prefix. */
const firstBitOf = (values: Int32Array): number => (holdsIPv4(values, 0) ? IPV4_PREFIX_BASE : 0);

/** Its methods change up to `BATCH` values of one family in their place. */
export class PrefixCipher {
  private readonly ciphers: readonly ((blocks: Uint8Array) => Uint8Array)[];
  /** Each block is a 1 bit and then some first bits of an address, right-aligned. */
  private readonly blocks = new Uint8Array(BATCH * ADDRESS_BITS * BLOCK_BYTES);
  private readonly view = new DataView(this.blocks.buffer);

  constructor(key: Uint8Array) {
    this.ciphers = [key.subarray(0, BLOCK_BYTES), key.subarray(BLOCK_BYTES)].map(blockCipher);
  }

  encrypt(values: Int32Array, count: number): void {
    const { view } = this;
    const firstWord = firstBitOf(values) >> 5;
    const end = count * VALUE_WORDS;
    let to = 0;
    for (let at = 0; at < end; at += VALUE_WORDS) {
      // As `startBlock` and then `extend` for each bit, but with the block in registers.
      let first = firstWord === 0 ? 0 : 1;
      let second = 0;
      let third = 0;
      let fourth = firstWord === 0 ? 1 : MAPPED_MARK;
      for (let bit = 32 * firstWord; bit < ADDRESS_BITS; bit++, to += BLOCK_BYTES) {
        view.setInt32(to, first);
        view.setInt32(to + 4, second);
        view.setInt32(to + 8, third);
        view.setInt32(to + 12, fourth);
        first = (first << 1) | (second >>> 31);
        second = (second << 1) | (third >>> 31);
        third = (third << 1) | (fourth >>> 31);
        fourth = (fourth << 1) | bitAt(values, at, bit);
      }
    }
    const [left, right] = this.encrypted(to / BLOCK_BYTES);
    for (let at = 0, last = BLOCK_BYTES - 1; at < end; at += VALUE_WORDS) {
      for (let word = firstWord; word < VALUE_WORDS; word++) {
        let flips = 0;
        for (let bit = 0; bit < 32; bit++, last += BLOCK_BYTES) flips = (flips << 1) | ((left[last] ^ right[last]) & 1);
        values[at + word] ^= flips;
      }
    }
  }

  decrypt(values: Int32Array, count: number): void {
    const firstBit = firstBitOf(values);
    const depth = count < FEW ? GUESSED_BITS : 1;
    // A value's blocks are a binary tree: the children of its block n are 2n + 1 and 2n + 2.
    const nodes = 2 ** depth - 1;
    for (let root = 0; root < count * nodes; root += nodes) this.startBlock(root, firstBit);
    for (let start = firstBit; start < ADDRESS_BITS; start += depth) {
      for (let root = 0; nodes > 1 && root < count * nodes; root += nodes)
        for (let child = 1; child < nodes; child++)
          this.extend(root + ((child - 1) >> 1), (child - 1) & 1, root + child);
      const [first, second] = this.encrypted(count * nodes);
      for (let root = 0, at = 0; root < count * nodes; root += nodes, at += VALUE_WORDS) {
        let node = 0;
        for (let bit = start; node < nodes; bit++) {
          const last = (root + node + 1) * BLOCK_BYTES - 1;
          values[at + (bit >> 5)] ^= ((first[last] ^ second[last]) & 1) << (~bit & 31);
          node = 2 * node + 1 + bitAt(values, at, bit);
        }
        this.extend(root + ((node - 1) >> 1), (node - 1) & 1, root);
      }
    }
  }

  private startBlock(block: number, firstBit: number): void {
    const { view } = this;
    const at = block * BLOCK_BYTES;
    view.setInt32(at, firstBit === 0 ? 0 : 1);
    view.setInt32(at + 4, 0);
    view.setInt32(at + 8, 0);
    view.setInt32(at + 12, firstBit === 0 ? 1 : MAPPED_MARK);
  }

  /** Makes block `to` from block `from` and one more bit. */
  private extend(from: number, bit: number, to: number): void {
    const { view } = this;
    const source = from * BLOCK_BYTES;
    const target = to * BLOCK_BYTES;
    const second = view.getInt32(source + 4);
    const third = view.getInt32(source + 8);
    const fourth = view.getInt32(source + 12);
    view.setInt32(target, (view.getInt32(source) << 1) | (second >>> 31));
    view.setInt32(target + 4, (second << 1) | (third >>> 31));
    view.setInt32(target + 8, (third << 1) | (fourth >>> 31));
    view.setInt32(target + 12, (fourth << 1) | bit);
  }

  private encrypted(count: number): Uint8Array[] {
    const input = this.blocks.subarray(0, count * BLOCK_BYTES);
    return this.ciphers.map((cipher) => cipher(input));
  }
}
