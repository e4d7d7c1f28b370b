// Output that is held until all has come, and then given in the order of its matches.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { ResultOrder } from '../../core/scan/matches/order.js';
import { ROW_SIZE } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';

/** Prints the rows in [from, to). */
export type RowPrinter = (out: ByteBuffer, window: Window, from: number, to: number) => void;

const MAX_HELD_BYTES = 2 ** 31 - 1;
const WRITE_SIZE = 256 * 1024;

export class SortedOutput {
  private readonly order: ResultOrder;
  private readonly text = new ByteBuffer();
  /** Where each result's text starts, and then where the last one ends. */
  private readonly bounds = new ByteBuffer();

  constructor(limit: number | undefined) {
    this.order = new ResultOrder(limit);
    this.bounds.appendWord(0);
  }

  add(window: Window, print: RowPrinter): void {
    this.order.add(window);
    for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
      print(this.text, window, row, row + ROW_SIZE);
      if (this.text.length > MAX_HELD_BYTES)
        throw new RangeError('more than 2 GiB of output to sort; use -u or a filter');
      this.bounds.appendWord(this.text.length);
    }
  }

  write(write: (bytes: Uint8Array) => void): void {
    const bounds = new Int32Array(this.bounds.bytes.buffer, 0, this.bounds.length / 4);
    const out = new ByteBuffer();
    this.order.visitAll((number) => {
      out.append(this.text.bytes, bounds[number], bounds[number + 1]);
      if (out.length >= WRITE_SIZE) write(out.take());
    });
    write(out.contents());
  }
}
