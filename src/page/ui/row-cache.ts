import { BLOCK_ROWS, type Row } from '../protocol.js';

const MAX_BLOCKS = 32;

/** The rows of one survey, fetched by the block. */
export class RowCache {
  readonly count: number;
  private readonly fetchBlock: (number: number) => Promise<readonly Row[]>;
  /** The least recently used is first. */
  private readonly blocks = new Map<number, Promise<readonly Row[]>>();

  constructor(count: number, fetchBlock: RowCache['fetchBlock']) {
    this.count = count;
    this.fetchBlock = fetchBlock;
  }

  async slice(first: number, end: number): Promise<Row[]> {
    const firstBlock = Math.floor(first / BLOCK_ROWS);
    const length = Math.ceil(Math.min(end, this.count) / BLOCK_ROWS) - firstBlock;
    const blocks = await Promise.all(Array.from({ length }, (_, index) => this.block(firstBlock + index)));
    return blocks.flat().slice(first - firstBlock * BLOCK_ROWS, end - firstBlock * BLOCK_ROWS);
  }

  private block(number: number): Promise<readonly Row[]> {
    const block = this.blocks.get(number) ?? this.fetchBlock(number);
    this.blocks.delete(number);
    this.blocks.set(number, block);
    if (this.blocks.size > MAX_BLOCKS) this.blocks.delete([...this.blocks.keys()][0]);
    return block;
  }
}

export const NO_ROWS = new RowCache(0, async () => []);
