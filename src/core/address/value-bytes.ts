import { setIPv4 } from '../../kernel/address/value.js';

/** The value's 16 bytes in network order. */
export function valueToBytes(words: Int32Array, at: number): Uint8Array {
  const bytes = new Uint8Array(16);
  for (let index = 0; index < 16; index++) bytes[index] = words[at + (index >> 2)] >>> (24 - 8 * (index & 3));
  return bytes;
}

/** Sets the value from 4 or 16 bytes in network order. */
export function bytesToValue(bytes: Uint8Array, words: Int32Array, at: number): void {
  setIPv4(words, at, 0);
  for (let index = 0, word = at + 4 - bytes.length / 4; index < bytes.length; index += 4, word++) {
    words[word] = (bytes[index] << 24) | (bytes[index + 1] << 16) | (bytes[index + 2] << 8) | bytes[index + 3];
  }
}
