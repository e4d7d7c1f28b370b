// Memory for what a request needs. Growing by steps would hold a large array several times over, while pages that
// are never written cost nothing. So what grows large gets all that it may need at once.

import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';

/** The buffers of a request up to this size are kept for the next. */
export const LARGE = 1024 * 1024;
/** The keys of one list or object. Each takes several hundred bytes while redaction keeps them apart. */
export const MAX_KEYS = 100_000;
/** `::1 ` grows tenfold as a pseudonym. */
const MAX_SWELLING = 12;
const MAX_RESERVED = 2 ** 30;

/** Makes room for all that may come of so many bytes. */
export function reserveOutput(out: ByteBuffer, inputLength: number): void {
  out.reserve(inputLength > LARGE ? Math.min(MAX_SWELLING * inputLength, MAX_RESERVED) : 2 * inputLength);
}

/** A longer copy. `most` is the length that is likely never to be passed. */
export function grown(numbers: Int32Array, most: number): Int32Array {
  const { length } = numbers;
  const longer = new Int32Array(most > LARGE ? Math.max(most, 2 * length) : 2 * length);
  longer.set(numbers);
  return longer;
}
