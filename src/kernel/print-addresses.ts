// The default output, one address a line.

import { writeIPv4, writeIPv6 } from './address/write.js';
import { LF } from './ascii.js';
import { printArea, rows } from './memory.js';
import { IPV4, IPV4_WORD, IPV6, isNetwork, KIND, ROW_SIZE } from './rows.js';

/** Writes a row to the print area. Returns where it ends, or -1 if it is no single address. */
export function printAddress(at: number, row: number, style: number): number {
  if (rows[row + KIND] > IPV6 || isNetwork(rows, row)) return -1;
  return rows[row + KIND] === IPV4
    ? writeIPv4(printArea, at, rows[row + IPV4_WORD])
    : writeIPv6(printArea, at, rows, row, style);
}

/** The same for the rows in [from, to), from the area's start. */
export function printAddresses(from: number, to: number, style: number): number {
  let at = 0;
  for (let row = from; row < to && at >= 0; row += ROW_SIZE) {
    at = printAddress(at, row, style);
    if (at >= 0) printArea.setUint8(at++, LF);
  }
  return at;
}
