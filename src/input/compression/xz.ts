import { createRequire } from 'node:module';
import type { XzReadableStream } from 'xz-decompress';
import { type Chunks, CorruptError, cutShort, type Decoder } from './decoder.js';
import { decodeAndSalvage, type Stepper } from './salvage.js';

/** The package runs one stream at a time and makes others wait, so each stream at work has its own copy of it. */
const idleCopies: (typeof XzReadableStream)[] = [];

function loadCopy(): typeof XzReadableStream {
  if (typeof WebAssembly === 'undefined') throw new Error('xz needs WebAssembly, which is off; pipe it through xz -dc');
  const load = createRequire(import.meta.url);
  delete load.cache[load.resolve('xz-decompress')];
  return load('xz-decompress').XzReadableStream;
}

/** The numbers are XZ Embedded's `xz_ret`. */
function explain(error: unknown): unknown {
  const code = /error code (\d+)/.exec((error as Error).message)?.[1];
  if (code === undefined) return error;
  if (code === '8') return cutShort('xz');
  if (code === '3' || code === '4') return new Error('the xz data needs too large a dictionary');
  if (code === '6') return new Error('the xz data uses a SHA-256 check or a filter; pipe it through xz -dc');
  return new CorruptError('xz');
}

async function* run(chunks: Chunks | Uint8Array[], stepper: Stepper): Chunks {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) yield* stepper.pieces(chunk);
  }
  const input = pieces();
  const source = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const next = await input.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
    },
    { highWaterMark: 0 },
  );
  const Copy = idleCopies.pop() ?? loadCopy();
  try {
    const reader = new Copy(source).getReader();
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (next.value.length > 0) yield next.value;
    }
    idleCopies.push(Copy);
  } catch (error) {
    throw explain(error);
  }
}

export const decode: Decoder = (chunks, again) => decodeAndSalvage(run, chunks, again);
