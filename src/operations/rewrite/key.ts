// Pseudonym keys: docs/formats.md. No message here may show any part of one.

import { badOption } from '../../core/errors.js';

export const KEY_BYTES = 32;
export const KEY_TEXT = /^[0-9a-f]{64}$/i;

/** A key from its 32 bytes, or from the text of a key file. */
export function readKey(key: Uint8Array | string): Uint8Array {
  const isWellFormed = typeof key === 'string' ? KEY_TEXT.test(key.trim()) : key?.length === KEY_BYTES;
  if (!isWellFormed) throw badOption('a key is 64 hex digits, as ipsift keygen makes it');
  const bytes = Uint8Array.from(
    typeof key === 'string' ? (key.match(/\S\S/g) ?? []).map((pair) => Number.parseInt(pair, 16)) : key,
  );
  if (bytes.subarray(KEY_BYTES / 2).every((byte, at) => byte === bytes[at])) {
    throw badOption('the halves of the key are equal, so it would hide nothing');
  }
  return bytes;
}
