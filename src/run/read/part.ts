// Byte ranges of a plain file: how a file is cut into pieces, and what a scanner must be told to start within one.

import { closeSync } from 'node:fs';
import { decodeLeniently, type Encoding } from '../../core/bytes/encoding.js';
import { type Layout, layoutOf } from '../../core/fields/layout.js';
import { recordStartIn } from '../../core/scan/choice/record-start.js';
import {
  type ByteRange,
  bytesInRange,
  linesOnlyPlan,
  readsRecords,
  readsTimes,
  type ScanPlan,
} from '../../core/scan/options.js';
import { contextEnd, contextStart } from '../../core/scan/range.js';
import { MAX_QUOTED_RECORD } from '../../core/scan/rows.js';
import type { Placement } from '../../core/scan/window.js';
import { chunkArea, WindowScanner } from '../../core/scan/window-scanner.js';
import { readAt, readSome } from '../../files/blocking.js';
import type { Chunks } from '../../files/chunks.js';
import { inspect, lineStartBefore, openInput, type ReadOptions, rawChunks } from '../../files/read.js';
import type { Input } from '../../files/walk.js';
import type { Operation } from '../operation.js';

/** About 5 ms of work: small enough to balance the threads and to hold its output, large enough to hide its set-up. */
export const PIECE_BYTES = 4 * 1024 * 1024;
/** With fields, the context before a range is at least this long. */
export const HEAD_BYTES = 128 * 1024;
const NEAR_BYTES = 8 * 1024;
const MAX_TRIED_LINES = 16;

interface Range extends Required<ByteRange> {
  /** The number of the line at its start. */
  readonly line?: number;
  /** Given where the file is known to be plain. */
  readonly encoding?: Encoding;
  /** Given where it starts at a record. */
  readonly layout?: Layout;
}

/** A part of a file that a thread reads by itself. */
export interface Piece extends Range {
  readonly input: Input;
  readonly fd: number;
  readonly encoding: Encoding;
  /** These count the files that are cut in a run, and the pieces of them all. */
  readonly file: number;
  readonly number: number;
  /** That of the piece after it. */
  readonly nextNumber: number;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

/** The input is to be read from the placement's `origin`. */
export function placementOf(
  { start, end, line = 1, layout }: Range,
  encoding: Encoding,
  reach: number,
): Placement & { readonly origin: number } {
  return { encoding, origin: contextStart(start, reach), range: { start, end }, line, layout };
}

/** `nth` counts from the start of a line, and a time is looked for from there. */
const readsWholeLines = (plan: ScanPlan): boolean => plan.nth !== undefined || readsTimes(plan);

export interface PlainPart {
  readonly chunks: Chunks;
  readonly placement: Placement;
}

/** Only the range and its context. Nothing for a file that is not plain. */
export function plainPartOf(
  { name, size = 0 }: Input,
  fd: number,
  range: Range,
  plan: ScanPlan,
  reads: ReadOptions,
): PlainPart | undefined {
  const file = range.encoding ? { format: undefined, encoding: range.encoding } : inspect(fd, name);
  if (file.format !== undefined) return undefined;
  const { encoding = file.encoding, reach } = plan;
  const start = readsWholeLines(plan) ? lineStartBefore(fd, Math.min(range.start, size), encoding, 0) : range.start;
  // Only the text before a range tells in which field it starts.
  const origin = readsRecords(plan) && !range.layout ? 0 : contextStart(start, reach);
  const chunks = rawChunks(fd, reads, origin, contextEnd(range.end, reach));
  return { chunks, placement: { ...placementOf(range, encoding, reach), origin } };
}

/** The number of line ends in a range of an open plain file. */
export function countLines(fd: number, range: Range, encoding: Encoding): number {
  const plan = linesOnlyPlan();
  const placement = placementOf({ ...range, line: 0, layout: undefined }, encoding, plan.reach);
  const end = contextEnd(range.end, plan.reach);
  const scanner = new WindowScanner(plan, () => {}, placement);
  for (let position = placement.origin, length = 1; length > 0 && !scanner.isDone; position += length) {
    length = readSome(fd, chunkArea, Math.min(chunkArea.length, end - position), position);
    if (length > 0) scanner.push(chunkArea.subarray(0, length));
    else scanner.end();
  }
  return scanner.line;
}

/** The start of a line that no match can run into, at `offset` or in the piece before it. */
function freshLineBefore(fd: number, offset: number, encoding: Encoding): number | undefined {
  const unitBytes = encoding === 'utf8' ? 1 : 2;
  const least = offset - PIECE_BYTES / 2;
  for (let start = offset, tries = 0; tries < MAX_TRIED_LINES; start -= unitBytes, tries++) {
    start = lineStartBefore(fd, start, encoding, least);
    if (start === least) return undefined;
    // Not inside a CRLF, nor after a soft break of quoted-printable.
    const around = readAt(fd, start - 3 * unitBytes, 4 * unitBytes)
      .toString('latin1')
      .replaceAll('\0', '');
    if (!/=\r?\n.?$|=\r.?$|\r\n$/s.test(around)) return start;
  }
  return undefined;
}

export const headOf = (fd: number, encoding: Encoding): string => decodeLeniently(readAt(fd, 0, HEAD_BYTES), encoding);

/** A line start that is surely not within a quoted cell. Where no quote is near, only the limit on a cell's length tells. */
function recordStartAfter(fd: number, offset: number, encoding: Encoding, layout: Layout): number | undefined {
  for (const length of [NEAR_BYTES, (encoding === 'utf8' ? 1 : 2) * MAX_QUOTED_RECORD + HEAD_BYTES]) {
    const even = offset - (offset % 2);
    const start = recordStartIn(readAt(fd, even, length), encoding, layout);
    if (start !== undefined) return even + start;
  }
  return undefined;
}

export type Cuttable = Pick<Operation<object>, 'plan' | 'cuts' | 'needsWhole'>;

/** The pieces of a large plain file, which stays open for them; else none. */
export function cutFile(
  input: Input,
  { plan, cuts, needsWhole }: Cuttable,
  file: number,
  firstNumber: number,
): Piece[] {
  const { start: first, end: last } = plan.range ?? { start: 0, end: Number.POSITIVE_INFINITY };
  const count = Math.floor(bytesInRange(input.size ?? 0, plan.range) / PIECE_BYTES);
  if (count < 2 || cuts === 'files') return [];
  let opened: number | undefined;
  try {
    const fd = openInput(input);
    opened = fd;
    const found = inspect(fd, input.name);
    const encoding = plan.encoding ?? found.encoding;
    const layout =
      found.format === undefined && readsRecords(plan) ? layoutOf(headOf(fd, encoding), plan.fields) : undefined;
    const hasLineRecords = layout?.format === 'lines' || (layout?.format === 'table' && !layout.hasDirectives);
    if (
      found.format === undefined &&
      (hasLineRecords || !readsRecords(plan)) &&
      !needsWhole?.(headOf(fd, encoding), input.name)
    ) {
      const even = Array.from({ length: count - 1 }, (_, index) => first + (index + 1) * PIECE_BYTES);
      const needsLines = cuts === 'lines' || readsWholeLines(plan) || layout !== undefined;
      const cutNear = (at: number): number | number[] =>
        (layout?.format === 'table' ? recordStartAfter(fd, at, encoding, layout) : freshLineBefore(fd, at, encoding)) ??
        [];
      const starts = [first, ...(needsLines ? even.flatMap(cutNear) : even)];
      return starts.map((start, index) => ({
        ...{
          input,
          fd,
          encoding,
          file,
          layout: index > 0 ? layout : undefined,
          number: firstNumber + index,
          nextNumber: firstNumber + index + 1,
        },
        ...{ start, end: starts[index + 1] ?? last, isFirst: index === 0, isLast: index === starts.length - 1 },
      }));
    }
  } catch {
    // It fails again, and is reported, in its turn.
  }
  if (opened !== undefined) closeSync(opened);
  return [];
}
