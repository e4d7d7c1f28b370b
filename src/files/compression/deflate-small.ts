import { deflateRawSync } from 'node:zlib';

/** Deflates in one call, with tables no larger than the bytes need: setting those up is most of the cost. */
export function deflateSmall(bytes: Uint8Array): Uint8Array {
  const windowBits = Math.max(9, Math.min(15, 32 - Math.clz32(bytes.length + 262)));
  return deflateRawSync(bytes, { windowBits, memLevel: windowBits - 7, chunkSize: (bytes.length >> 1) + 64 });
}
