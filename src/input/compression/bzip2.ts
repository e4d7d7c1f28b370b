// unbzip2-stream's block decoder, pulled a block at a time: its stream ignores backpressure.

import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { ByteQueue } from './byte-queue.js';
import { type Chunks, CorruptError, cutShort } from './decoder.js';

const BLOCK_UNIT = 100_000;
/** No compressor writes a block this long. */
const MAX_BLOCK_BYTES = 1_200_000;

export async function* decode(chunks: Chunks): Chunks {
  const queue = new ByteQueue(chunks);
  const out = new ByteBuffer();
  const work = new Int32Array(9 * BLOCK_UNIT);
  let bit = 0;
  /** `null` asks to move on to a whole byte. */
  const readBits = (count: number | null): number => {
    const { bytes } = queue;
    const end = count === null ? (bit + 7) & ~7 : bit + count;
    let value = 0;
    for (; bit < end; bit++) value = (value << 1) | ((bytes[bit >> 3] >> (~bit & 7)) & 1);
    if (bit > 8 * bytes.length) throw cutShort('bzip2');
    return value;
  };

  let blockSize = 0;
  let streamCrc: number | null = null;
  while ((await queue.has(MAX_BLOCK_BYTES)) || queue.bytes.length > 0 || streamCrc !== null) {
    out.length = 0;
    try {
      if (streamCrc === null) blockSize = BLOCK_UNIT * bzip2.header(readBits);
      streamCrc = bzip2.decompress(readBits, (byte) => out.appendByte(byte), work, blockSize, streamCrc ?? 0);
    } catch {
      throw bit > 8 * queue.bytes.length ? cutShort('bzip2') : new CorruptError('bzip2');
    }
    queue.take(bit >> 3);
    bit &= 7;
    if (out.length > 0) yield out.contents();
  }
}
