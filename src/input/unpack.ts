import { ChunkReader, type Chunks, copies } from './chunks.js';
import { formatOf, mayBecomeFormat } from './formats.js';

/** Log shippers do compress twice; a file that unpacks to itself must still end. */
const MAX_LAYERS = 4;

export class UnreadableFormat extends Error {
  readonly format: string;

  constructor(format: string) {
    super(`cannot read the ${format} format; convert it to plain text first`);
    this.format = format;
  }
}

export interface UnpackOptions {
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

export async function unpack(chunks: Chunks, options: UnpackOptions = {}, layers: string[] = []): Promise<Content> {
  const { again, onFormat } = options;
  const reader = new ChunkReader(chunks);
  try {
    while (mayBecomeFormat(reader.bytes) && (await reader.has(reader.bytes.length + 1)));
    const format = formatOf(reader.bytes);
    if (format === undefined) return { reader, layers };
    if (!format.load && !format.isArchive) throw new UnreadableFormat(format.name);
    if (format.load && layers.length === MAX_LAYERS)
      throw new Error(`compressed too many times (${[...layers, format.name].join(', ')})`);
    onFormat?.(format.name);
    // The first chunk may lie in the scanner's memory.
    reader.bytes = Buffer.from(reader.bytes);
    if (!format.load) return { reader, layers, archive: format.name };
    const decode = await format.load();
    const decoded = decode(copies(reader.rest()), reader.bytes, again && (() => copies(again())));
    return await unpack(decoded, { onFormat }, [...layers, format.name]);
  } catch (error) {
    await reader.close();
    throw error;
  }
}
