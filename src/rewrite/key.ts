// Pseudonym keys: docs/formats.md. No message here may show any part of one.

export const KEY_BYTES = 32;
export const KEY_TEXT = /^[0-9a-f]{64}$/i;

/** A key from its 32 bytes, or from the text of a key file. */
export function readKey(key: Uint8Array | string): Buffer {
  const isWellFormed = typeof key === 'string' ? KEY_TEXT.test(key.trim()) : key?.length === KEY_BYTES;
  if (!isWellFormed) throw new RangeError('a key is 64 hex digits, as ipsift keygen makes it');
  const bytes = typeof key === 'string' ? Buffer.from(key.trim(), 'hex') : Buffer.from(key);
  if (bytes.subarray(0, KEY_BYTES / 2).equals(bytes.subarray(KEY_BYTES / 2))) {
    throw new RangeError('the halves of the key are equal, so it would hide nothing');
  }
  return bytes;
}
