// A small file that is plainly text is rewritten in one call. Streaming it would cost several times the scan.

import { BinaryWatch } from '../../core/bytes/binary.js';
import { formatOf } from '../../core/bytes/formats.js';
import { asBuffer } from '../../core/platform/node.js';
import type { Input } from '../../files/walk.js';
import { feedBytes } from '../feed/feed.js';
import type { Job } from '../job.js';

export const SMALL_TEXT = 64 * 1024;

/** UTF-16 and the end of a zip have zeros, and gzip has the other byte. All such files take the long way. */
export function isPlainText(bytes: Uint8Array): boolean {
  if (asBuffer(bytes).includes(0) || asBuffer(bytes).includes(0x1f) || formatOf(bytes) !== undefined) return false;
  const watch = new BinaryWatch();
  watch.take(bytes);
  return !watch.isBinary;
}

export function* rewrittenAtOnce(job: Job, input: Input, bytes: Uint8Array): Generator<Uint8Array> {
  const fault = feedBytes(input, job.open, bytes);
  const text = job.out.take();
  if (fault) throw fault.cause;
  yield text;
}
