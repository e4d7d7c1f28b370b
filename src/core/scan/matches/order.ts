// The option `sort`: IPv4, then IPv6, each by value and then widest first; then names, by their text.

import { VALUE_WORDS } from '../../../kernel/address/value.js';
import { RFC5952 } from '../../../kernel/address/write.js';
import { IPV4, IPV4_WORD, IPV6, isNetwork, KIND, PREFIX, ROW_SIZE } from '../../../kernel/rows.js';
import { DEFAULT_MAX_DISTINCT, TooManyDistinctError } from '../../address/value-table.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { sortByKeys } from '../../bytes/sort.js';
import { optionName } from '../../errors.js';
import type { Window } from '../window.js';
import { canonicalText } from './match.js';

export interface SortOption {
  /** Give the matches in numeric order, IPv4 first. Equal ones keep their order. */
  sort?: boolean;
}

const SINGLE_ADDRESS = 129;

/** Remembers the keys of results, which are numbered from 0 as they come. */
export class ResultOrder {
  private count = 0;
  private readonly limit: number;
  /** By family, for each result: its value's words, its prefix length and its number. */
  private readonly records = [new ByteBuffer(), new ByteBuffer()];
  private readonly names: [text: string, number: number][] = [];

  constructor(limit: number = DEFAULT_MAX_DISTINCT) {
    this.limit = limit;
  }

  add(window: Window): void {
    const { rows, rowsEnd } = window;
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      if (this.count === this.limit)
        throw new TooManyDistinctError(
          `more than ${this.limit} results to sort; use ${optionName('unique', '-u')}, or raise ${optionName('maxDistinct')}`,
        );
      const kind = rows[row + KIND];
      if (kind > IPV6) {
        this.names.push([canonicalText(window, row, RFC5952), this.count++]);
        continue;
      }
      const records = this.records[kind];
      for (let word = kind === IPV4 ? IPV4_WORD : 0; word < VALUE_WORDS; word++) records.appendWord(rows[row + word]);
      records.appendWord(isNetwork(rows, row) ? rows[row + PREFIX] : SINGLE_ADDRESS);
      records.appendWord(this.count++);
    }
  }

  /** Gives the numbers of the results in order. */
  visitAll(visit: (number: number) => void): void {
    for (const [kind, { bytes, length }] of this.records.entries()) {
      const words = new Int32Array(bytes.buffer, 0, length / 4);
      const stride = kind === IPV4 ? 3 : VALUE_WORDS + 2;
      const itemAt = sortByKeys(words.length / stride, stride - 1, (item, level) => words[item * stride + level]);
      for (let rank = 0; rank < words.length / stride; rank++) visit(words[(itemAt(rank) + 1) * stride - 1]);
    }
    for (const [, number] of this.names.sort(([a], [b]) => (a < b ? -1 : Number(a > b)))) visit(number);
  }

  sorted<Item>(items: readonly Item[]): Item[] {
    const sorted: Item[] = [];
    this.visitAll((number) => sorted.push(items[number]));
    return sorted;
  }
}
