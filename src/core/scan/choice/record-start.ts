// Finds a place in the middle of a table from which its records can be read.

import { LF } from '../../../kernel/ascii.js';
import type { Encoding } from '../../bytes/encoding.js';
import type { Layout } from '../../fields/layout.js';
import { kernelFor } from '../backend/select.js';
import { offsetOf } from '../matches/match.js';
import { linesOnlyPlan } from '../options.js';
import type { Window } from '../window.js';
import { WindowScanner } from '../window-scanner.js';
import { RecordReader } from './records.js';

/** The offset of the last line in `bytes`, if a record starts there whatever came before them. They must fit one window. */
export function recordStartIn(bytes: Uint8Array, encoding: Encoding, layout: Layout): number | undefined {
  let start: number | undefined;
  const take = (window: Window): void => {
    const kernel = kernelFor(0);
    const from = kernel.findLineEnd(window.from, window.to) + 1;
    const to = kernel.findLineStart(window.from, window.to - 1);
    if (from < to && window.text[to] !== LF && RecordReader.startsRecord(kernel, window, layout, from, to))
      start = offsetOf(window, to);
  };
  new WindowScanner(linesOnlyPlan(), take, { encoding }).end(bytes);
  return start;
}
