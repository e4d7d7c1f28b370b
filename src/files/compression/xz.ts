// The xz program, or XZ Embedded as WebAssembly.

import type { Chunks } from '../chunks.js';
import { CorruptError, cutShort, type Decoder } from './decoder.js';
import { Instances } from './instances.js';
import { findProgram, LEAST_HEAD_FOR_PROGRAM, type Outcome, throughProgram } from './programs.js';
import { decodeAndSalvage, type PieceCutter, withSecondRun } from './salvage.js';
import { decoderBytes } from './xz.generated.js';

interface Library {
  memory: WebAssembly.Memory;
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

const instances = new Instances<Library>('xz', decoderBytes);

/** The words at the start of a context. */
const BUFFER_SIZE = 0;
const INPUT = 1;
const INPUT_POSITION = 2;
const INPUT_SIZE = 3;
const OUTPUT = 4;
const OUTPUT_POSITION = 5;
/** `xz_ret`, where 0 is "go on". */
const STREAM_END = 1;

function faultOf(result: number): Error {
  if (result === 8) return cutShort('xz');
  if (result === 3 || result === 4) return new Error('the xz data needs too large a dictionary');
  if (result === 6) return new Error('the xz data uses a SHA-256 check or a filter, which needs the xz program');
  return new CorruptError('xz');
}

async function* decodeHere(chunks: Chunks, cutter: PieceCutter): Chunks {
  const xz = instances.take();
  const context = xz.create_context();
  const fields = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, 6);
  let result = 0;
  /** An empty piece tells the decoder that the input has ended. */
  function* decodePiece(piece: Uint8Array): Generator<Uint8Array> {
    new Uint8Array(xz.memory.buffer).set(piece, fields()[INPUT]);
    xz.supply_input(context, piece.length);
    for (let isBusy = true; isBusy; ) {
      result = xz.get_next_output(context);
      const state = fields();
      const made = state[OUTPUT_POSITION];
      if (result > STREAM_END) throw faultOf(result);
      isBusy = result !== STREAM_END && (state[INPUT_POSITION] < state[INPUT_SIZE] || made === state[BUFFER_SIZE]);
      state[OUTPUT_POSITION] = 0;
      if (made > 0) yield new Uint8Array(xz.memory.buffer, state[OUTPUT], made);
    }
  }
  try {
    for await (const chunk of chunks) for (const piece of cutter.pieces(chunk)) yield* decodePiece(piece);
    while (result !== STREAM_END) yield* decodePiece(new Uint8Array(0));
  } finally {
    xz.destroy_context(context);
    instances.giveBack(xz);
  }
}

function check({ succeeded, complaint }: Outcome): void {
  if (succeeded) return;
  if (/Unexpected end/.test(complaint)) throw cutShort('xz');
  throw /memory/i.test(complaint) ? new Error('the xz data needs too large a dictionary') : new CorruptError('xz');
}

/** The check's type is in byte 7 of the stream, and the number of filters in its first block's flags. */
const isOrdinary = (head: Uint8Array): boolean => head[7] <= 4 && (head[13] & 3) === 0;

export const decode: Decoder = (chunks, head, again) => {
  const wantsProgram = head.length >= LEAST_HEAD_FOR_PROGRAM || !isOrdinary(head) || !instances.isAvailable;
  const program = wantsProgram && findProgram('xz');
  if (!program) return decodeAndSalvage(decodeHere, chunks, again);
  return withSecondRun(
    (input) => throughProgram(program, ['-dc'], input, check),
    (input) => decodeAndSalvage(decodeHere, input(), input),
    chunks,
    again,
  );
};
