// The bzip2 program; or unbzip2-stream's block decoder, pulled a block at a time, since its stream ignores backpressure.

import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { ChunkReader, type Chunks } from '../chunks.js';
import { CorruptError, cutShort, type Decoder } from './decoder.js';
import { findProgram, LEAST_HEAD_FOR_PROGRAM, throughProgram } from './programs.js';
import { withSecondRun } from './salvage.js';

const BLOCK_UNIT = 100_000;
/** No compressor writes a block this long. */
const MAX_BLOCK_BYTES = 1_200_000;
const END_MARK = 0x177245385090;
/** The mark, a checksum and padding. */
const END_BYTES = 11;

async function* decodeHere(chunks: Chunks): Chunks {
  const queue = new ChunkReader(chunks);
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
    if (streamCrc === null && queue.bytes[0] === 0) {
      // Tapes and block devices pad with zeros.
      const next = queue.bytes.findIndex((byte) => byte !== 0);
      queue.take(next < 0 ? queue.bytes.length : next);
      continue;
    }
    out.length = 0;
    try {
      if (streamCrc === null) blockSize = BLOCK_UNIT * bzip2.header(readBits);
      streamCrc = bzip2.decompress(readBits, (byte) => out.appendByte(byte), work, blockSize, streamCrc ?? 0);
    } catch {
      throw bit > 8 * queue.bytes.length ? (queue.failure ?? cutShort('bzip2')) : new CorruptError('bzip2');
    }
    queue.take(bit >> 3);
    bit &= 7;
    if (out.length > 0) yield out.contents();
  }
  if (queue.failure !== undefined) throw queue.failure;
}

/** The program passes over whatever follows its data. That is right for zeros; but text there would be lost. */
function decodeByProgram(program: string, chunks: Chunks): Chunks {
  /** Where the input is whole, its last bytes before any zeros hold the end mark, which need not start on a byte. */
  let last = '';
  let before: Uint8Array = new Uint8Array(0);
  async function* watched(): Chunks {
    for await (const chunk of chunks) {
      const end = chunk.findLastIndex((byte) => byte !== 0) + 1;
      const upTo = (at: number): Buffer =>
        Buffer.concat([before, chunk.subarray(Math.max(0, at - END_BYTES), at)]).subarray(-END_BYTES);
      if (end > 0) last = `${upTo(end).toString('hex')}00`;
      before = upTo(chunk.length);
      yield chunk;
    }
  }
  return throughProgram(program, ['-dc'], watched(), ({ succeeded, complaint }) => {
    if (/ends unexpectedly/.test(complaint)) throw cutShort('bzip2');
    const endsWell = BigInt(`0x${last}`).toString(2).includes(END_MARK.toString(2));
    if (!succeeded || !endsWell) throw new CorruptError('bzip2');
  });
}

export const decode: Decoder = (chunks, head, again) => {
  const program = head.length >= LEAST_HEAD_FOR_PROGRAM && findProgram('bzip2');
  if (!program) return decodeHere(chunks);
  return withSecondRun(
    (input) => decodeByProgram(program, input),
    (input) => decodeHere(input()),
    chunks,
    again,
  );
};
