// A tar that is read as one text has headers and padding in its lines. Those are no text to print.

import { isTarHeader } from '../../core/bytes/archive-headers.js';
import { joinBytes } from '../../core/bytes/arrays.js';
import { LF } from '../../kernel/ascii.js';
import type { Line } from './lines.js';

const BLOCK = 512;
const LINE_FEED = Uint8Array.of(LF);

interface Part {
  readonly start: number;
  readonly end: number;
  readonly isInHeader: boolean;
}

/** The runs of text between headers and padding, and each field of a header. Indexes count from the line's start. */
function partsOf(bytes: Uint8Array, offset: number): Part[] {
  const parts: Part[] = [];
  let start = 0;
  const endPart = (end: number, next: number, isInHeader: boolean): void => {
    if (end > start) parts.push({ start, end, isInHeader });
    start = next;
  };
  for (let block = -offset % BLOCK; block < bytes.length; block += BLOCK) {
    const end = block + BLOCK;
    if (block >= 0 && isTarHeader(bytes.subarray(block, end))) {
      endPart(block, block, false);
      for (let at = block; at < end; at++) if (bytes[at] === 0) endPart(at, at + 1, true);
      endPart(end, end, true);
    } else if (bytes[end - 1] === 0) {
      let textEnd = end;
      while (textEnd > start && bytes[textEnd - 1] === 0) textEnd--;
      endPart(textEnd, end, false);
    }
  }
  endPart(bytes.length, bytes.length, false);
  return parts;
}

/**
 * The parts of a line that hold one of the `columns`, each on a line; or without any, all its members' text.
 * It moves the columns, which are in order, to their new places.
 */
export function withoutFraming(line: Line, columns: number[]): Line {
  const whole = line.bytes.subarray(line.start, line.textEnd);
  if (!whole.includes(0)) return line;
  const kept: Uint8Array[] = [];
  const written = [...columns];
  let length = 0;
  for (const { start, end, isInHeader } of partsOf(whole, line.offset)) {
    const holds = (column: number): boolean => column >= start && column <= end;
    if (written.length > 0 ? !written.some(holds) : isInHeader) continue;
    if (kept.length > 0) length += kept[kept.push(LINE_FEED) - 1].length;
    for (const [index, column] of written.entries()) if (holds(column)) columns[index] = length + column - start;
    kept.push(whole.subarray(start, end));
    length += end - start;
  }
  const bytes = joinBytes([...kept, line.bytes.subarray(line.textEnd, line.end)]);
  return { ...line, bytes, start: 0, textEnd: length, end: bytes.length };
}
