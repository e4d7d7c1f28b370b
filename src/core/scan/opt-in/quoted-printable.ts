// RFC 2045 section 6.7. `=20` and `=` before a line end are also common in plain text, so this is a second reading.

import { latin1Text } from '#platform';
import { CR, EQUALS, isLineEnd, LF, NOT_ASCII } from '../../../kernel/ascii.js';
import { quotedByteAt } from '../../../kernel/clues.js';
import { text } from '../../../kernel/memory.js';
import type { Kernel } from '../backend/kernel.js';
import type { ScanPlan } from '../options.js';
import type { Disguise } from './view.js';

const LONGEST_START = 48;
/** The start of an address, as the last word of a line. */
const ADDRESS_START =
  /(?:^|[^a-z\d]|=[\dA-F]{2})(?:\d{1,3}(?:\.|=2E)?|(?:[\da-f]{0,4}(?::|=3A))+[\da-f]{0,4}|[2f][\da-f]{0,3})$/i;

function breaksAnAddress(mark: number): boolean {
  let start = mark;
  while (mark - start < LONGEST_START && !isLineEnd(text[start - 1])) start--;
  return ADDRESS_START.test(latin1Text(text, start, mark));
}

/** Whether the line before `lineStart` ends in a soft break that may lie in an address. */
function isSoftBreakBefore(lineStart: number): boolean {
  const mark = lineStart - (text[lineStart - 1] === LF && text[lineStart - 2] === CR ? 3 : 2);
  return text[mark] === EQUALS && breaksAnAddress(mark);
}

/** The start of the last line in [from, to). Under `decode`, an address may go on after a soft line break. */
export function lineStart(kernel: Kernel, from: number, to: number, { decode }: ScanPlan): number {
  let start = kernel.findLineStart(from, to);
  while (decode && start > from && isSoftBreakBefore(start))
    start = kernel.findLineStart(from, Math.max(from, start - 2));
  return start;
}

/** The same for the end of the first line. */
export function lineEnd(kernel: Kernel, from: number, to: number, { decode }: ScanPlan): number {
  let end = kernel.findLineEnd(from, to);
  while (decode && end < to && isSoftBreakBefore(end + 1)) end = kernel.findLineEnd(end + 1, to);
  return end;
}

export function quotedPrintableAt(bytes: Uint8Array, at: number): Disguise | undefined {
  if (bytes[at] !== EQUALS) return undefined;
  if (isLineEnd(bytes[at + 1])) {
    return breaksAnAddress(at) ? [bytes[at + 1] === CR && bytes[at + 2] === LF ? 3 : 2, ''] : undefined;
  }
  const byte = quotedByteAt(at);
  if (byte < 0) return undefined;
  return [3, byte >= NOT_ASCII || isLineEnd(byte) ? ' ' : String.fromCharCode(byte)];
}
