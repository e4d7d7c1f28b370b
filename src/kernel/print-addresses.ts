// The default output, one address a line.

import { writeIPv4, writeIPv6 } from './address/write.js';
import { LF } from './ascii.js';
import { printArea, rows } from './memory.js';
import { IPV4, IPV4_WORD, IPV6, isNetwork, KIND, ROW_SIZE } from './rows.js';

/** Writes the rows in [from, to) to the print area. Returns their length, or -1 if one is no single address. */
export function printAddresses(from: number, to: number, style: number): number {
  let at = 0;
  for (let row = from; row < to; row += ROW_SIZE) {
    if (rows[row + KIND] > IPV6 || isNetwork(rows, row)) return -1;
    at =
      rows[row + KIND] === IPV4
        ? writeIPv4(printArea, at, rows[row + IPV4_WORD])
        : writeIPv6(printArea, at, rows, row, style);
    printArea.setUint8(at++, LF);
  }
  return at;
}
