// Tells binary data, which rewriting would damage, from text that has some stray bytes.

import { byteSet, isLineEnd } from '../../kernel/ascii.js';
import { text } from '../../kernel/memory.js';
import { kernelFor } from '../scan/backend/select.js';

/** Formats that can hold more text than structure. One character a byte. */
const MAGICS = [
  ...['SQLite format 3\0', '7\x7f\x06\x82', '7\x7f\x06\x83', 'DIRC\0', 'PACK\0', '\x7fELF', '%PDF-', 'LPKSHHRH'],
  ...['\xd4\xc3\xb2\xa1', '\xa1\xb2\xc3\xd4', 'M<\xb2\xa1', '\n\r\r\n', '\x89PNG', '\xff\xd8\xff', 'PAR1\x15'],
  ...['!<arch>\n', 'REDIS00', 'PGDMP\x01', '\xfebin', 'Obj\x01', '\xd0\xcf\x11\xe0', 'bplist0', 'regf\0'],
];
/** Control characters that text has: bells, colour codes, page breaks, and the separators of FIX, HL7 and Hive. */
const TEXT_CONTROLS = byteSet('\x01\x02\x03\x07\b\t\n\v\f\r\x1b\x1c\x1d\x1e\x1f');
export const HEADER_LENGTH = 512;
const HEADER_ODDITIES = 4;

/** Has a byte's top bit set only if the word holds a control byte. */
const controlsIn = (word: number): number => (word - 0x20202020) & ~word;

/** Where the first 16 bytes with a control byte start, from `at` on; or else the last few bytes. */
function skipPrintable(view: DataView, length: number, from: number): number {
  let at = from;
  for (; at + 16 <= length; at += 16) {
    const first = controlsIn(view.getInt32(at, true)) | controlsIn(view.getInt32(at + 4, true));
    const second = controlsIn(view.getInt32(at + 8, true)) | controlsIn(view.getInt32(at + 12, true));
    if (((first | second) & 0x80808080) !== 0) break;
  }
  return at;
}

/** Whether data with no header is binary, given the sum of its parts' `surplus`. */
export const isBinarySurplus = (surplus: number): boolean => surplus > HEADER_ODDITIES;

/**
 * An oddity is any other control byte, or a run of two or more zeros, however long. Data is binary if it has a known
 * magic number, several oddities before its first line ends, or more oddities than lines.
 */
export class BinaryWatch {
  private length: number;
  private oddities = 0;
  private lineEnds = 0;
  private zeros = 0;
  private hasHeader = false;

  /** `start` is the offset of the first byte that it will take. */
  constructor(start = 0) {
    this.length = start;
  }

  /** Takes the next bytes; of UTF-16, one for each code unit. */
  take(bytes: Uint8Array): void {
    if (this.length === 0) {
      const head = String.fromCharCode(...bytes.subarray(0, 16));
      this.hasHeader = MAGICS.some((magic) => head.startsWith(magic));
    }
    const { buffer, byteOffset, length } = bytes;
    const isInKernel = buffer === text.buffer && byteOffset + length <= text.length;
    const lineEnds = isInKernel ? kernelFor(0).countPlainBreaks(byteOffset, byteOffset + length) : -1;
    if (lineEnds >= 0) this.lineEnds += lineEnds;
    else this.countControls(bytes);
    if (bytes.at(-1) !== 0) this.zeros = 0;
    this.length += length;
  }

  private countControls(bytes: Uint8Array): void {
    const { length } = bytes;
    const view = new DataView(bytes.buffer, bytes.byteOffset, length);
    for (let at = 0, lastZero = -1; at < length; at++) {
      at = skipPrintable(view, length, at);
      while (at < length && bytes[at] >= 0x20) at++;
      if (at === length) break;
      const byte = bytes[at];
      if (byte === 0) {
        this.zeros = lastZero === at - 1 ? this.zeros + 1 : 1;
        lastZero = at;
        if (this.zeros !== 2) continue;
      } else if (TEXT_CONTROLS[byte] === 1) {
        if (isLineEnd(byte)) this.lineEnds++;
        continue;
      }
      this.oddities++;
      this.hasHeader ||= this.oddities >= HEADER_ODDITIES && this.lineEnds === 0 && this.length + at < HEADER_LENGTH;
    }
  }

  /** Whether the rest of the data can make no difference. */
  get isSurelyBinary(): boolean {
    return this.hasHeader;
  }

  get surplus(): number {
    return this.oddities - this.lineEnds;
  }

  get isBinary(): boolean {
    return this.hasHeader || isBinarySurplus(this.surplus);
  }
}
