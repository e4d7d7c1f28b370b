import type { Chunks } from './decoder.js';
import { formatOf, mayBecomeFormat } from './formats.js';
import { isTar, TarWatch } from './tar.js';

/** Log shippers do compress twice; a file that unpacks to itself must still end. */
const MAX_LAYERS = 4;

async function* copies(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

export interface UnpackOptions {
  /** Reads the chunks once more, where that is possible. */
  again?: () => Chunks;
  /** Told each format that is unpacked, outermost first, and `tar`. It may throw to refuse one. */
  onFormat?: (name: string) => void;
}

/** Passes plain chunks on, and decompresses any other. In and out, a chunk is valid until the next is asked for. */
export async function* unpack(chunks: Chunks, options: UnpackOptions = {}, layers: string[] = []): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  try {
    let next = await iterator.next();
    if (next.done) return;
    let head = next.value;
    while (!next.done && mayBecomeFormat(head)) {
      head = Buffer.from(head);
      next = await iterator.next();
      if (!next.done) head = Buffer.concat([head, next.value]);
    }
    const format = formatOf(head);
    if (format === undefined) {
      const tar = isTar(head) ? new TarWatch() : undefined;
      if (tar) options.onFormat?.('tar');
      for (next = { value: head }; !next.done; next = await iterator.next()) {
        tar?.push(next.value);
        yield next.value;
      }
      tar?.end();
      return;
    }
    if (!format.load) throw new Error(`cannot read the ${format.name} format; convert it to plain text first`);
    if (layers.length === MAX_LAYERS) {
      throw new Error(`compressed too many times (${[...layers, format.name].join(', ')})`);
    }
    options.onFormat?.(format.name);
    const first = Buffer.from(head);
    const whole = async function* (): Chunks {
      yield first;
      yield* copies({ [Symbol.asyncIterator]: () => iterator });
    };
    const { again, onFormat } = options;
    const { decode } = await format.load();
    yield* unpack(decode(whole(), again && (() => copies(again()))), { onFormat }, [...layers, format.name]);
  } finally {
    await iterator.return?.();
  }
}
