import { MAX_ADDRESS_BYTES } from '../../../kernel/address/write.js';
import { PRINT_AREA_SIZE, ROW_SIZE } from '../../../kernel/layout.js';
import { printed } from '../../../kernel/memory.js';
import type { ByteBuffer } from '../../bytes/byte-buffer.js';
import { kernelFor } from './select.js';

/** The most that `to` may lie past `from`. */
export const PRINTED_ROWS = Math.floor(PRINT_AREA_SIZE / MAX_ADDRESS_BYTES) * ROW_SIZE;

/** Has the kernel append rows of the latest window, one a line. Returns false, with nothing done, if one is no single address. */
export function printAddresses(out: ByteBuffer, from: number, to: number, style: number): boolean {
  const length = kernelFor(0).printAddresses(from, to, style);
  if (length >= 0) out.append(printed, 0, length);
  return length >= 0;
}
