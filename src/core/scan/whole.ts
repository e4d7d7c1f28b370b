// Scans an input that is all at hand. Loggers give us one short text after another, and those need no carry.

import { CHUNK_START } from '../../kernel/layout.js';
import { rows, text } from '../../kernel/memory.js';
import { isBytes } from '../bytes/arrays.js';
import { kernelFor } from './backend/select.js';
import { findMatches } from './find-matches.js';
import { numberLines } from './lines.js';
import type { Seen } from './matches/filter.js';
import { readsTimes, type ScanPlan } from './options.js';
import type { Placement, Window, WindowSink } from './window.js';
import { WindowScanner } from './window-scanner.js';

const MAX_SHORT = 64 * 1024;
/** The first byte of either byte order mark of UTF-16 is this or more. */
const LEAST_MARK = 0xfe;
/** With room for one more character, only ASCII gives as many bytes as it has code units. */
const shortText = text.subarray(CHUNK_START, CHUNK_START + MAX_SHORT + 4);
const encoder = new TextEncoder();
const { includes } = Uint8Array.prototype;

export type WholePlacement = Pick<Placement, 'encoding' | 'line' | 'isOneLine'>;

/** Puts the input where it is scanned, if it is short and surely has one byte for each code unit. */
function load(input: string | Uint8Array, encoding: Placement['encoding']): boolean {
  if (typeof input === 'string')
    return input.length <= MAX_SHORT && encoder.encodeInto(input, shortText).written === input.length;
  if (!isBytes(input) || input.length > MAX_SHORT || (encoding !== undefined && encoding !== 'utf8')) return false;
  if (input[0] >= LEAST_MARK || includes.call(input, 0)) return false;
  text.set(input, CHUNK_START);
  return true;
}

function windowOf(length: number, line: number): Window {
  const end = CHUNK_START + length;
  return {
    text,
    rows,
    rowsEnd: 0,
    textStart: CHUNK_START,
    textEnd: end,
    from: CHUNK_START,
    to: end,
    base: -CHUNK_START,
    offsetScale: 1,
    line,
    encoding: 'utf8',
    source: text,
    unitBytes: 1,
    sourceEnd: end,
    isLast: true,
  };
}

const NO_MATCHES = windowOf(0, 1);

/** The one window of a short input, which is empty if that has no match; or nothing, where it takes a `WindowScanner`. */
export function shortWindow(
  plan: ScanPlan,
  input: string | Uint8Array,
  placement?: WholePlacement,
): Window | undefined {
  if (plan.nth !== undefined || plan.range !== undefined || plan.unique || plan.fields || readsTimes(plan))
    return undefined;
  if (!load(input, placement?.encoding ?? plan.encoding)) return undefined;
  const { length } = input;
  const kernel = kernelFor(length);
  if (!kernel.padAndProbe(CHUNK_START, CHUNK_START + length) && !plan.hasOptIn) return NO_MATCHES;
  const window = windowOf(length, placement?.line ?? 1);
  findMatches(kernel, window, plan);
  if (plan.countsLines) numberLines(kernel, window, placement?.isOneLine === true, false);
  return window;
}

/** For a sink that reads only the matches. */
export function scanWhole(
  plan: ScanPlan,
  input: string | Uint8Array,
  sink: WindowSink,
  placement?: WholePlacement,
  seen?: Seen,
): void {
  const window = shortWindow(plan, input, placement);
  if (window === undefined) new WindowScanner(plan, sink, placement, seen).scanWhole(input);
  else sink(window);
}
