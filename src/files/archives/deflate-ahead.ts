// Deflates the small members of a new zip in batches, so that another thread can do it.

import { joinBytes } from '../../core/bytes/arrays.js';
import { deflateSmall } from '../compression/deflate-small.js';
import type { NewItem } from './items.js';

export type Deflate = (parts: Uint8Array[]) => Promise<Uint8Array[]>;

export interface Prepared {
  readonly item: NewItem;
  /** All the data of a small member, whose `chunks` have then been read. */
  bytes?: Uint8Array;
  deflated?: Uint8Array;
}

const SMALL_MEMBER = 64 * 1024;
const ITEMS_IN_BATCH = 64;
const BATCHES_AHEAD = 8;

async function deflateBatch(batch: Prepared[], deflate: Deflate): Promise<Prepared[]> {
  const wanted = batch.filter(({ item, bytes }) => 'member' in item && !item.member.isStored && bytes?.length);
  const results = wanted.length > 0 ? await deflate(wanted.map(({ bytes }) => bytes as Uint8Array)) : [];
  for (const [index, prepared] of wanted.entries()) prepared.deflated = results[index];
  return batch;
}

/** The items in their order. A large member's chunks must be read before the next batch is asked for. */
export async function* deflatedAhead(
  items: AsyncIterable<NewItem>,
  deflate: Deflate = async (parts) => parts.map(deflateSmall),
): AsyncGenerator<Prepared[]> {
  const started: Promise<Prepared[]>[] = [];
  const batch: Prepared[] = [];
  const start = (): void => {
    const result = deflateBatch(batch.splice(0), deflate);
    // It is thrown in its turn.
    result.catch(() => {});
    started.push(result);
  };
  for await (const item of items) {
    const isLarge = 'member' in item && item.size > SMALL_MEMBER;
    const prepared: Prepared = { item };
    if ('member' in item && !isLarge) {
      const parts: Uint8Array[] = [];
      for await (const chunk of item.chunks ?? [Buffer.from(item.member.link ?? '', 'latin1')]) parts.push(chunk);
      prepared.bytes = parts.length === 1 ? parts[0] : joinBytes(parts);
    }
    if (batch.push(prepared) === ITEMS_IN_BATCH || isLarge) start();
    yield* started.splice(0, isLarge ? started.length : started.length - BATCHES_AHEAD);
  }
  start();
  yield* started;
}
