// Writes one gzip member on several cores. As in pigz, blocks are deflated apart, each with the end of the last as its history.

import { promisify } from 'node:util';
import { constants, crc32, deflateRaw, gzipSync } from 'node:zlib';
import type { Chunks } from '../chunks.js';

const BLOCK = 512 * 1024;
const HISTORY = 32 * 1024;
/** The size of Node's thread pool. */
const MAX_PENDING = 4;
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);
const deflate = promisify(deflateRaw);

/** Blocks of one size, so that the output does not depend on the chunks. The last is shorter, and may be empty. */
async function* blocksOf(chunks: Chunks): AsyncGenerator<Buffer> {
  let [parts, length]: [Uint8Array[], number] = [[], 0];
  for await (let rest of chunks) {
    while (length + rest.length >= BLOCK) {
      yield Buffer.concat([...parts, rest], BLOCK);
      [rest, parts, length] = [rest.subarray(BLOCK - length), [], 0];
    }
    parts.push(rest);
    length += rest.length;
  }
  yield Buffer.concat(parts);
}

/** Takes chunks that it may keep. */
export async function* gzipChunks(chunks: Chunks): Chunks {
  const pending: Promise<Buffer>[] = [];
  let [crc, size] = [0, 0];
  let dictionary: Buffer | undefined;
  for await (const block of blocksOf(chunks)) {
    const isLast = block.length < BLOCK;
    if (size === 0 && isLast) return yield gzipSync(block);
    if (size === 0) yield HEADER;
    const finishFlush = isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    pending.push(deflate(block, { dictionary, finishFlush, chunkSize: BLOCK }));
    if (block.length > 0) crc = crc32(block, crc);
    size += block.length;
    dictionary = block.subarray(-HISTORY);
    yield* pending.splice(0, isLast ? pending.length : pending.length - MAX_PENDING);
  }
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(crc);
  trailer.writeUInt32LE(size % 2 ** 32, 4);
  yield trailer;
}
