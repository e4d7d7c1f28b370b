// A zip's directory is at its end, so a cut one has none. Each member still has a header before it (APPNOTE 4.3.7).

import { fstatSync } from 'node:fs';
import { readAt } from '../blocking.js';

export interface StoredData {
  readonly start: number;
  readonly flags: number;
  readonly method: number;
  readonly storedSize: number;
  readonly size?: number;
  /** Unknown where the member is cut. */
  readonly crc?: number;
}

const HEADER = 'PK\x03\x04';
const HEADER_LENGTH = 30;
const DESCRIPTOR = 'PK\x07\x08';
const DESCRIPTOR_FLAG = 8;
const IN_ZIP64_FIELD = 0xffffffff;
const SEARCH_BYTES = 16 * 1024;

/** The first place from `start` on with this signature, or else `end`. */
function find(fd: number, signature: string, start: number, end: number): number {
  for (let at = start; at < end; at += SEARCH_BYTES) {
    const index = readAt(fd, at, SEARCH_BYTES + signature.length - 1).indexOf(signature, 0, 'latin1');
    if (index >= 0) return at + index;
  }
  return end;
}

/** A member that was written as a stream has its sizes after it. The right descriptor states its own distance. */
function sizesAfter(fd: number, start: number, end: number): Pick<StoredData, 'storedSize' | 'crc'> {
  for (let at = find(fd, DESCRIPTOR, start, end); at + 12 <= end; at = find(fd, DESCRIPTOR, at + 1, end)) {
    const fields = readAt(fd, at, 12);
    if (fields.readUInt32LE(8) === (at - start) % 2 ** 32)
      return { storedSize: at - start, crc: fields.readUInt32LE(4) };
  }
  return { storedSize: end - start };
}

export function* entriesWithoutDirectory(fd: number): Generator<StoredData & { name: Buffer }> {
  const end = fstatSync(fd).size;
  for (let at = find(fd, HEADER, 0, end); at + HEADER_LENGTH <= end; ) {
    const header = readAt(fd, at, HEADER_LENGTH);
    const [flags, method, nameLength, extraLength] = [6, 8, 26, 28].map((offset) => header.readUInt16LE(offset));
    let [crc, storedSize, size] = [14, 18, 22].map((offset) => header.readUInt32LE(offset));
    const extra = readAt(fd, at + HEADER_LENGTH + nameLength, extraLength);
    const zip64 = storedSize === IN_ZIP64_FIELD ? extra.indexOf('\x01\0\x10\0', 0, 'latin1') : -1;
    if (zip64 >= 0 && zip64 + 20 <= extra.length)
      [size, storedSize] = [4, 12].map((offset) => Number(extra.readBigUInt64LE(zip64 + offset)));
    const start = at + HEADER_LENGTH + nameLength + extraLength;
    const sizes = flags & DESCRIPTOR_FLAG ? sizesAfter(fd, start, end) : { storedSize, size, crc };
    yield { name: readAt(fd, at + HEADER_LENGTH, nameLength), start, flags, method, ...sizes };
    at = find(fd, HEADER, start + sizes.storedSize, end);
  }
}
