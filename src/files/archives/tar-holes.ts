// GNU's sparse members: only the parts that are no holes are stored, with a map of where they lie.

import { latin1Text } from '../../core/platform/node.js';
import { LF } from '../../kernel/ascii.js';
import { ChunkReader, type Chunks } from '../chunks.js';
import { CorruptError } from '../compression/decoder.js';

const BLOCK = 512;
const FIELD = 12;
const ZEROS = new Uint8Array(256 * 1024);

export const isSparsePax = (paxText: string): boolean => paxText.includes(' GNU.sparse.');

/** In the old form the header holds 4 parts and each further block 21, with a flag for more after them. */
const mapPlace = (index: number): [start: number, end: number] => (index === 0 ? [386, 482] : [0, 504]);
export const hasMoreHoles = (blocks: readonly Uint8Array[]): boolean =>
  blocks.length > 0 && blocks[blocks.length - 1][mapPlace(blocks.length - 1)[1]] !== 0;

function numberAt(block: Uint8Array, at: number): number {
  if (block[at] < 0x80) return Number.parseInt(latin1Text(block, at, at + FIELD), 8);
  return block.subarray(at + 1, at + FIELD).reduce((value, byte) => value * 256 + byte, 0);
}

/** Offset and length of each part in turn; or nothing for pax 1.0, where the map comes with the data. */
export function holesInHeader(blocks: readonly Uint8Array[], paxText: string): number[] | undefined {
  if (paxText.includes(' GNU.sparse.major=1')) return undefined;
  const inPax = [...paxText.matchAll(/ GNU\.sparse\.(?:map|offset|numbytes)=(.*)/g)].flatMap(([, list]) =>
    list.split(','),
  );
  const inBlocks = blocks.flatMap((block, index) => {
    const [start, end] = mapPlace(index);
    return Array.from({ length: (end - start) / FIELD }, (_, field) => numberAt(block, start + field * FIELD));
  });
  return [...inPax.map(Number), ...inBlocks.filter((number) => !Number.isNaN(number))];
}

/** Decimal lines: the number of parts, then the map. They are padded to a block. */
async function readMap(reader: ChunkReader): Promise<number[]> {
  const numbers: number[] = [];
  for (let digits = ''; numbers.length <= 2 * (numbers[0] ?? 0); ) {
    if (digits.length > BLOCK || !(await reader.has(BLOCK))) throw reader.failure ?? new CorruptError('tar');
    for (const byte of reader.take(BLOCK)) {
      if (byte === LF) numbers.push(Number(digits));
      digits = byte === LF ? '' : digits + String.fromCharCode(byte);
    }
  }
  return numbers.slice(1);
}

export async function* expandHoles(stored: Chunks, knownMap: number[] | undefined): Chunks {
  const reader = new ChunkReader(stored);
  const map = knownMap ?? (await readMap(reader));
  for (let part = 0, position = 0; part < map.length; part += 2) {
    for (; position < map[part]; position = Math.min(map[part], position + ZEROS.length))
      yield ZEROS.subarray(0, map[part] - position);
    while (position < map[part] + map[part + 1] && (await reader.has(1))) {
      const chunk = reader.take(map[part] + map[part + 1] - position);
      position += chunk.length;
      yield chunk;
    }
  }
  yield* reader.rest();
}
