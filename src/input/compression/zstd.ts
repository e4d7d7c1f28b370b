// fzstd decodes the blocks. The frames (RFC 8878 section 3.1) are walked here, since fzstd
// neither bounds its window and output nor checks the checksum.

import { Decompress } from 'fzstd';
import xxhash from 'xxhash-wasm';
import { ByteQueue } from './byte-queue.js';
import { type Chunks, CorruptError, cutShort } from './decoder.js';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const RLE_BLOCK = 1;
const MAX_BLOCK = 128 * 1024;
/** The zstd command has the same limit by default. */
const MAX_WINDOW_MIB = 128;
const hashing = typeof WebAssembly === 'undefined' ? undefined : xxhash();

async function take(queue: ByteQueue, length: number): Promise<Buffer> {
  if (!(await queue.has(length))) throw cutShort('zstd');
  return queue.take(length);
}

/** Reads and checks a frame's header, from after the magic number. */
async function readHeader(queue: ByteQueue): Promise<Buffer> {
  const [flags] = await take(queue, 1);
  const isOneSegment = (flags & 0x20) !== 0;
  const idBytes = [0, 1, 2, 4][flags & 3];
  const sizeBytes = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const fields = await take(queue, (isOneSegment ? 0 : 1) + idBytes + sizeBytes);
  const id = fields.subarray(fields.length - sizeBytes - idBytes, fields.length - sizeBytes);
  if (id.some((byte) => byte !== 0)) throw new Error('the zstd data needs a dictionary');
  const window = isOneSegment
    ? fields.subarray(idBytes).reduceRight((size, byte) => size * 256 + byte, 0)
    : 2 ** (10 + (fields[0] >> 3)) * (1 + (fields[0] & 7) / 8);
  if (window > MAX_WINDOW_MIB * 2 ** 20) throw new Error(`the zstd data needs a window of over ${MAX_WINDOW_MIB} MiB`);
  return Buffer.concat([Buffer.of(flags), fields]);
}

async function* decodeFrame(queue: ByteQueue, magic: Buffer): Chunks {
  const header = await readHeader(queue);
  const hasChecksum = (header[0] & 4) !== 0;
  const hash = hasChecksum ? (await hashing)?.create64() : undefined;
  const output: Uint8Array[] = [];
  const decoder = new Decompress((block) => output.push(block));
  const input = [magic, header];
  for (let isLast = false; !isLast; ) {
    const blockHeader = await take(queue, 3);
    const fields = blockHeader.readUIntLE(0, 3);
    if (fields >> 3 > MAX_BLOCK) throw new CorruptError('zstd', 'block too large');
    isLast = (fields & 1) === 1;
    input.push(blockHeader, await take(queue, ((fields >> 1) & 3) === RLE_BLOCK ? 1 : fields >> 3));
    // The decoder skips the checksum, so the last block need not wait for it.
    if (isLast && hasChecksum) input.push(Buffer.alloc(4));
    try {
      decoder.push(Buffer.concat(input.splice(0)), isLast);
    } catch (error) {
      throw new CorruptError('zstd', (error as Error).message);
    }
    for (const block of output.splice(0)) {
      hash?.update(block);
      yield block;
    }
  }
  const checksum = hasChecksum ? (await take(queue, 4)).readUInt32LE() : 0;
  if (hash && Number(hash.digest() & 0xffffffffn) !== checksum) throw new CorruptError('zstd', 'wrong checksum');
}

export async function* decode(chunks: Chunks): Chunks {
  const queue = new ByteQueue(chunks);
  while (await queue.has(1)) {
    const magic = await take(queue, 4);
    if (magic.readUInt32LE() === FRAME_MAGIC) {
      yield* decodeFrame(queue, magic);
    } else if (magic.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC) {
      let left = (await take(queue, 4)).readUInt32LE();
      while (left > 0) left -= (await take(queue, Math.min(left, MAX_BLOCK))).length;
    } else {
      throw new CorruptError('zstd', 'other data follows a frame');
    }
  }
}
