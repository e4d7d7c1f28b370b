// Deflate in its three wrappings: gzip, zlib, and none in a zip.

import { createGunzip, createInflate, createInflateRaw, type Gunzip, gunzipSync } from 'node:zlib';
import { asBuffer } from '../../core/platform/node.js';
import type { Chunks } from '../chunks.js';
import { errorCode } from '../errors.js';
import { CorruptError, cutShort, type Decoder } from './decoder.js';
import { decodeAndSalvage, PIECE, type PieceCutter } from './salvage.js';

const STREAMS = { gzip: createGunzip, zlib: createInflate, deflate: createInflateRaw };
type Wrapping = keyof typeof STREAMS;

const MOST_USUAL_CHUNKS = 8;

interface Inflated {
  output: Buffer[];
  error?: Error;
}

/** Inflates piece by piece, on Node's thread pool. */
class Inflater {
  private readonly wrapping: Wrapping;
  private stream: Gunzip | undefined;
  private fed = 0;
  private output: Buffer[] = [];
  private settle: (error?: Error | null) => void = () => {};

  constructor(wrapping: Wrapping) {
    this.wrapping = wrapping;
  }

  async write(piece: Uint8Array): Promise<Inflated> {
    // zlib stops at zero bytes after a member, but more members may follow such padding.
    const start = this.stream || this.wrapping === 'deflate' ? 0 : piece.findIndex((byte) => byte !== 0);
    if (start < 0) return { output: [] };
    const stream = this.stream ?? this.start();
    this.fed += piece.length - start;
    const inflated = await this.until(() => stream.write(piece.subarray(start), this.settle));
    const unused = this.fed - stream.bytesWritten;
    if (inflated.error || unused === 0 || this.wrapping === 'deflate') return inflated;
    this.close();
    const rest = await this.write(piece.subarray(-unused));
    return { ...rest, output: [...inflated.output, ...rest.output] };
  }

  async end(): Promise<Inflated> {
    const { stream } = this;
    return stream ? this.until(() => stream.once('end', this.settle).end()) : { output: [] };
  }

  close(): void {
    this.stream?.destroy();
    this.stream = undefined;
  }

  private start(): Gunzip {
    this.fed = 0;
    this.stream = STREAMS[this.wrapping]({ chunkSize: 512 * 1024 });
    this.stream.on('data', (chunk: Buffer) => this.output.push(chunk)).on('error', (error) => this.settle(error));
    return this.stream;
  }

  private until(begin: () => void): Promise<Inflated> {
    return new Promise((resolve) => {
      this.settle = (error) => {
        // Output may still wait in the stream; reading it fires 'data'.
        while (!error && this.stream?.read());
        resolve({ output: this.output.splice(0), error: error ?? undefined });
      };
      begin();
    });
  }
}

function* results({ output, error }: Inflated, wrapping: Wrapping): Generator<Buffer> {
  yield* output;
  if (error) throw errorCode(error) === 'Z_BUF_ERROR' ? cutShort(wrapping) : new CorruptError(wrapping, error.message);
}

async function* inflate(wrapping: Wrapping, chunks: Chunks, cutter: PieceCutter): Chunks {
  const inflater = new Inflater(wrapping);
  try {
    for await (const chunk of chunks) {
      const pieces = cutter.pieces(chunk);
      const writeNext = (): Promise<Inflated> | undefined => {
        const piece = pieces.next().value;
        return piece && inflater.write(piece);
      };
      for (let running = writeNext(); running !== undefined; ) {
        const inflated: Inflated = await running;
        // Each piece is a round trip to another thread, so they are larger unless they expand hugely.
        cutter.size = inflated.output.length > MOST_USUAL_CHUNKS ? PIECE : 4 * PIECE;
        // The next piece is inflated while this one is scanned.
        running = inflated.error ? undefined : writeNext();
        yield* results(inflated, wrapping);
      }
    }
    yield* results(await inflater.end(), wrapping);
  } finally {
    inflater.close();
  }
}

export const inflating =
  (wrapping: Wrapping): Decoder =>
  (chunks, _head, again) =>
    decodeAndSalvage((input, cutter) => inflate(wrapping, input, cutter), chunks, again);

const MAX_AT_ONCE = 32 * 1024 * 1024;

/** A sound gzip file of usual size in one call, which saves a round trip to another thread for each piece; else nothing. */
export function gunzipAtOnce(bytes: Uint8Array): Uint8Array | undefined {
  const statedSize = bytes.length < 4 ? 0 : asBuffer(bytes).readUInt32LE(bytes.length - 4);
  if (statedSize > MAX_AT_ONCE) return undefined;
  try {
    const options = { info: true, chunkSize: statedSize + 64, maxOutputLength: statedSize + 1 };
    const { buffer, engine } = gunzipSync(bytes, options) as unknown as { buffer: Buffer; engine: Gunzip };
    // zlib passes over what follows a member's padding.
    return engine.bytesWritten === bytes.length ? buffer : undefined;
  } catch {
    return undefined;
  }
}
