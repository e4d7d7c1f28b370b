// Puts the addresses of a window through a cipher or a hash, in batches, and remembers the results.

import { IPV6, kindOf, ROW_SIZE } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { compareValues, copyValue, holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { BATCH } from './ipcrypt.js';

/** The cache has 8 MiB. A value has one place there, and pushes out whatever had it before. */
const INDEX_BITS = 18;
const ENTRY_WORDS = 2 * VALUE_WORDS;

/** The values of one family that wait for the cipher, and their rows. */
interface Batch {
  count: number;
  readonly values: Int32Array;
  readonly rows: Int32Array;
}

const emptyBatch = (): Batch => ({
  count: 0,
  values: new Int32Array(BATCH * VALUE_WORDS),
  rows: new Int32Array(BATCH),
});

function indexOf(words: Int32Array, at: number): number {
  let hash = 0;
  for (let word = 0; word < VALUE_WORDS; word++) hash = Math.imul(hash ^ words[at + word], 0x9e3779b1);
  return hash >>> (32 - INDEX_BITS);
}

const resultAt = (row: number): number => (row / ROW_SIZE) * VALUE_WORDS;

export class ValueMapper {
  private readonly mapAll: (values: Int32Array, count: number) => void;
  private readonly entries = new Int32Array(ENTRY_WORDS << INDEX_BITS);
  private readonly isUsed = new Uint8Array(1 << INDEX_BITS);
  private readonly batches = [emptyBatch(), emptyBatch()];
  private results = new Int32Array(0);

  constructor(mapAll: (values: Int32Array, count: number) => void) {
    this.mapAll = mapAll;
  }

  prepare(window: Window): Window {
    const { rows, rowsEnd } = window;
    const { entries, batches } = this;
    if (this.results.length < resultAt(rowsEnd)) this.results = new Int32Array(2 * resultAt(rowsEnd));
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      if (kindOf(rows, row) > IPV6) continue;
      const index = indexOf(rows, row);
      if (this.isUsed[index] === 1 && compareValues(entries, index * ENTRY_WORDS, rows, row) === 0) {
        copyValue(entries, index * ENTRY_WORDS + VALUE_WORDS, this.results, resultAt(row));
        continue;
      }
      const batch = batches[holdsIPv4(rows, row) ? 0 : 1];
      copyValue(rows, row, batch.values, batch.count * VALUE_WORDS);
      batch.rows[batch.count++] = row;
      if (batch.count === BATCH) this.finish(batch, rows);
    }
    for (const batch of batches) if (batch.count > 0) this.finish(batch, rows);
    return window;
  }

  /** Sets `to` to the result for a row of the window that was prepared last. */
  copyResult(row: number, to: Int32Array): void {
    copyValue(this.results, resultAt(row), to, 0);
  }

  private finish(batch: Batch, rows: Int32Array): void {
    this.mapAll(batch.values, batch.count);
    for (let item = 0; item < batch.count; item++) {
      const row = batch.rows[item];
      const index = indexOf(rows, row);
      copyValue(batch.values, item * VALUE_WORDS, this.results, resultAt(row));
      copyValue(rows, row, this.entries, index * ENTRY_WORDS);
      copyValue(batch.values, item * VALUE_WORDS, this.entries, index * ENTRY_WORDS + VALUE_WORDS);
      this.isUsed[index] = 1;
    }
    batch.count = 0;
  }
}
