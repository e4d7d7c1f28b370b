// A byte range of a plain file, and what a scanner must be told to start there.

import type { Encoding } from '../../core/bytes/encoding.js';
import { type ByteRange, linesOnlyPlan } from '../../core/scan/options.js';
import { contextEnd, contextStart } from '../../core/scan/range.js';
import type { Placement } from '../../core/scan/window.js';
import { chunkArea, WindowScanner } from '../../core/scan/window-scanner.js';
import { readSome } from '../../files/blocking.js';

export interface Part extends Required<ByteRange> {
  /** The number of the line at its start. */
  readonly line?: number;
  /** The file, if it is open already. */
  readonly fd?: number;
  /** Given where the file is known to be plain. */
  readonly encoding?: Encoding;
}

/** The input is to be read from the placement's `origin`. */
export function placementOf(
  { start, end, line = 1 }: Part,
  encoding: Encoding,
  reach: number,
): Placement & { readonly origin: number } {
  return { encoding, origin: contextStart(start, reach), range: { start, end }, line };
}

/** The number of line ends in a part of an open plain file. */
export function countLines(fd: number, part: Part, encoding: Encoding): number {
  const plan = linesOnlyPlan();
  const placement = placementOf({ ...part, line: 0 }, encoding, plan.reach);
  const end = contextEnd(part.end, plan.reach);
  const scanner = new WindowScanner(plan, () => {}, placement);
  for (let position = placement.origin, length = 1; length > 0 && !scanner.isDone; position += length) {
    length = readSome(fd, chunkArea, Math.min(chunkArea.length, end - position), position);
    if (length > 0) scanner.push(chunkArea.subarray(0, length));
    else scanner.end();
  }
  return scanner.line;
}
