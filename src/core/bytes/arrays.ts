import { allocate } from '#platform';

export { fixedWords } from '../../kernel/memory.js';

/** Unlike `instanceof`, this knows the arrays of another realm too, such as a frame's or a test runner's. */
export const isBytes = (value: unknown): value is Uint8Array =>
  value instanceof Uint8Array ||
  (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array');

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = allocate(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Changes the byte order of 16-bit units, in their place. */
export function swapPairs(bytes: Uint8Array): Uint8Array {
  for (let at = 1; at < bytes.length; at += 2) {
    const second = bytes[at];
    bytes[at] = bytes[at - 1];
    bytes[at - 1] = second;
  }
  return bytes;
}

/** For a table that is read before it is written. Else each new page faults twice, and the second fault halts all threads. */
export const touchedWords = (count: number): Int32Array<ArrayBuffer> => new Int32Array(count).fill(0);
