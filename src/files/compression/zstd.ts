// The reference decoder: the zstd program, or its library as WebAssembly.

import type { Chunks } from '../chunks.js';
import { CorruptError, cutShort, type Decoder } from './decoder.js';
import { Instances } from './instances.js';
import { findProgram, LEAST_HEAD_FOR_PROGRAM, type Outcome, throughProgram } from './programs.js';
import { withSecondRun } from './salvage.js';
import { decoderBytes } from './zstd.generated.js';

interface Library {
  memory: WebAssembly.Memory;
  malloc(size: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const instances = new Instances<Library>('zstd', decoderBytes);
/** The most that a block decodes to. A call that fails then loses no block but the damaged one. */
const BLOCK = 128 * 1024;
/** `ZSTD_inBuffer` and `ZSTD_outBuffer` are each a pointer, a size and a position. */
const STRUCT_BYTES = 12;

const needsDictionary = (): Error => new Error('the zstd data needs a dictionary');
/** The zstd program has that limit too, unless it is told otherwise. */
const needsWindow = (): Error =>
  new Error('the zstd data needs a window of over 128 MiB; pipe it through zstd -dc --long=31');
/** By `ZSTD_ErrorCode`. */
const FAULTS: Readonly<Record<number, () => Error>> = {
  10: () => new CorruptError('zstd', 'other data follows a frame'),
  16: needsWindow,
  22: () => new CorruptError('zstd', 'wrong checksum'),
  32: needsDictionary,
  64: () => new Error('there is no memory for the window of the zstd data'),
};

async function* decodeHere(chunks: Chunks): Chunks {
  const zstd = instances.take();
  const context = zstd.ZSTD_createDCtx();
  const structs = zstd.malloc(2 * STRUCT_BYTES + 2 * BLOCK);
  const [input, output] = [structs + 2 * STRUCT_BYTES, structs + 2 * STRUCT_BYTES + BLOCK];
  // The memory may grow in any call.
  const fields = (): Uint32Array => new Uint32Array(zstd.memory.buffer, structs, 6);
  /** How many bytes the decoder asks for next; 0 between frames. */
  let wanted = 0;
  try {
    for await (const chunk of chunks) {
      for (let at = 0, made = 0; at < chunk.length || (made === BLOCK && wanted > 0); ) {
        // Its wish includes the next block's header. Leaving that out keeps a fault there apart from this block.
        const piece = chunk.subarray(at, at + Math.min(BLOCK, Math.max(1, wanted - 3)));
        new Uint8Array(zstd.memory.buffer).set(piece, input);
        fields().set([input, piece.length, 0, output, BLOCK, 0]);
        wanted = zstd.ZSTD_decompressStream(context, structs + STRUCT_BYTES, structs);
        if (wanted < 0) throw FAULTS[-wanted]?.() ?? new CorruptError('zstd');
        at += fields()[2];
        made = fields()[5];
        if (made > 0) yield new Uint8Array(zstd.memory.buffer, output, made);
      }
    }
    if (wanted > 0) throw cutShort('zstd');
  } finally {
    zstd.free(structs);
    zstd.ZSTD_freeDCtx(context);
    instances.giveBack(zstd);
  }
}

function check({ succeeded, complaint }: Outcome): void {
  if (succeeded) return;
  if (/premature end|unexpected end/.test(complaint)) throw cutShort('zstd');
  if (/too much memory/.test(complaint)) throw needsWindow();
  throw /Dictionary/.test(complaint)
    ? needsDictionary()
    : new CorruptError('zstd', complaint.split(':').at(-1)?.trim());
}

export const decode: Decoder = (chunks, head, again) => {
  const program = (head.length >= LEAST_HEAD_FOR_PROGRAM || !instances.isAvailable) && findProgram('zstd');
  if (!program) return decodeHere(chunks);
  return withSecondRun(
    (input) => throughProgram(program, ['-dcq'], input, check),
    (input) => decodeHere(input()),
    chunks,
    again,
  );
};
