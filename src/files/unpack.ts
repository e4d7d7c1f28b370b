import { formatOf, mayBecomeFormat } from '../core/bytes/formats.js';
import { mayEndAsZip, ZipWatch } from '../core/bytes/zip-end.js';
import { asBuffer } from '../core/platform/node.js';
import { Limits } from './archives/limits.js';
import { ChunkReader, type Chunks, copies } from './chunks.js';
import { DECODERS, isArchive } from './decoders.js';
import { type OpenFile, watchFile } from './zip-tail.js';

/** Log shippers do compress twice; a file that unpacks to itself must still end. */
const MAX_LAYERS = 4;
/** So much of a stream that is no log is read ahead, to refuse a zip before any of it is passed on. */
const ZIP_LOOKAHEAD = 16 * 1024 * 1024;

const MAX_SMALL_GZIP = 8 * 1024 * 1024;

export class UnreadableFormat extends Error {
  readonly format: string;

  constructor(format: string) {
    super(`cannot read the ${format} format; convert it to plain text first`);
    this.format = format;
  }
}

export interface UnpackOptions {
  name?: string;
  /** The input's limits, and 1 as the depth of the input itself. The default is the least that any input may unpack to. */
  nesting?: { readonly limits: Limits; readonly depth: number };
  /** Whether decoding may block the thread, which is faster. */
  blocking?: boolean;
  /** Given where the chunks are those of a regular file. */
  file?: OpenFile;
  /** Reads the chunks once more, where that is possible. */
  again?: () => Chunks;
  /** Told each format that is met, outermost first. It may throw to refuse one. */
  onFormat?: (name: string) => void;
}

/** What is left when all compression is taken off. Whoever gets it reads it to its end, or closes it. */
export interface Content {
  readonly reader: ChunkReader;
  /** The formats that were taken off, outermost first. */
  readonly layers: readonly string[];
  /** `tar` or `zip`. */
  readonly archive?: string;
}

function refuseZip({ format }: ZipWatch): void {
  if (format !== undefined) throw new UnreadableFormat(format);
}

/** What may be a zip's end is held back, until more comes. */
async function* refusingZip(reader: ChunkReader, watch: ZipWatch): Chunks {
  let held: Uint8Array | undefined;
  for await (const chunk of reader.rest()) {
    if (watch.take(asBuffer(chunk)).isSure) break;
    // The chunk may lie in the caller's buffer, which is overwritten while the caller works on the held one.
    const mayBeEnd = watch.format !== undefined;
    const next = held || mayBeEnd ? Buffer.from(chunk) : chunk;
    if (held) yield held;
    held = mayBeEnd ? next : undefined;
    if (!mayBeEnd) yield next;
  }
  refuseZip(watch);
}

/** Data with no known start may still be a zip. A file is refused at once, and a stream when its end shows that. */
async function plainReader(reader: ChunkReader, { name, file }: UnpackOptions): Promise<ChunkReader> {
  if (file) {
    refuseZip(watchFile(reader.bytes, file, name));
    return reader;
  }
  if (mayEndAsZip(reader.bytes)) await reader.has(ZIP_LOOKAHEAD);
  const chunks = refusingZip(reader, new ZipWatch(name))[Symbol.asyncIterator]();
  // A generator that has not started would not close its source.
  const close = async (): Promise<IteratorResult<Uint8Array>> => {
    await reader.close();
    return { done: true, value: undefined };
  };
  return new ChunkReader({ [Symbol.asyncIterator]: () => ({ next: () => chunks.next(), return: close }) });
}

async function* oneChunk(bytes: Uint8Array): Chunks {
  yield bytes;
}

async function smallGzip(reader: ChunkReader, { file, blocking }: UnpackOptions): Promise<Chunks | undefined> {
  if (!blocking || file === undefined || file.size > MAX_SMALL_GZIP) return undefined;
  if ((await reader.has(file.size + 1)) || reader.failure !== undefined) return undefined;
  const bytes = (await import('./compression/deflate.js')).gunzipAtOnce(reader.bytes);
  return bytes && oneChunk(bytes);
}

export async function unpack(chunks: Chunks, options: UnpackOptions = {}, layers: string[] = []): Promise<Content> {
  const { again, onFormat, nesting = { limits: new Limits(() => 0), depth: 1 } } = options;
  const reader = new ChunkReader(chunks);
  try {
    while (mayBecomeFormat(reader.bytes) && (await reader.has(reader.bytes.length + 1)));
    const format = formatOf(reader.bytes);
    if (format === undefined) {
      if (nesting.depth === 1 && layers.length === 1) nesting.limits.lift();
      return { reader: await plainReader(reader, options), layers };
    }
    const load = DECODERS[format];
    if (!load && !isArchive(format)) throw new UnreadableFormat(format);
    if (load && layers.length === MAX_LAYERS)
      throw new Error(`compressed too many times (${[...layers, format].join(', ')})`);
    onFormat?.(format);
    // The first chunk may lie in the caller's buffer.
    reader.bytes = Buffer.from(reader.bytes);
    if (!load) return { reader, layers, archive: format };
    const decoded =
      (format === 'gzip' ? await smallGzip(reader, options) : undefined) ??
      (await load())(copies(reader.rest()), reader.bytes, again && (() => copies(again())));
    return await unpack(nesting.limits.metered(decoded, 'decoders'), { onFormat, nesting }, [...layers, format]);
  } catch (error) {
    await reader.close();
    throw error;
  }
}
