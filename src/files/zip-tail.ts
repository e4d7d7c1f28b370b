// Finds a zip's end in a file or a stream.

import { isPadding, ZIP_TAIL_LENGTH, ZipWatch } from '../core/bytes/zip-end.js';
import { asBuffer } from '../core/platform/node.js';
import { readAt } from './blocking.js';

export interface OpenFile {
  readonly fd: number;
  readonly size: number;
}

/** More than any block size. A sparse file may end in terabytes of zeros. */
const MAX_PADDING = 16 * 1024 * 1024;
const STRIDE = ZIP_TAIL_LENGTH >> 2;

/** A watch that has seen both ends of a file. It reads nothing where `head` is the whole file. */
export function watchFile(head: Uint8Array, { fd, size }: OpenFile, name?: string): ZipWatch {
  const watch = new ZipWatch(name).take(asBuffer(head));
  for (let end = size; head.length < size; end -= STRIDE) {
    const start = Math.max(0, end - ZIP_TAIL_LENGTH);
    const tail = readAt(fd, start, end - start);
    if (start === 0 || size - end > MAX_PADDING || !isPadding(tail.subarray(-2 * STRIDE)))
      return watch.take(tail, start);
  }
  return watch;
}
