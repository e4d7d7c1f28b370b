// A user's file as text that can be read at any offset.

import type { Encoding } from '../../core/bytes/encoding.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { contextEnd, contextStart } from '../../core/scan/range.js';
import { CHUNK_SIZE } from '../../core/scan/rows.js';
import type { WindowSink } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { describeError, readBytes } from './blobs.js';
import { type Progress, QUIETLY, stepsOf } from './progress.js';

export interface Source {
  readonly name: string;
  readonly isPasted: boolean;
  readonly isGzip: boolean;
  /** Unpacked. */
  readonly content: Blob;
  readonly encoding: Encoding;
  readonly unitBytes: number;
}

/** Each read is a round trip to another process. */
export const READ_SIZE = 4 * CHUNK_SIZE;

export async function readRange(
  content: Blob,
  start: number,
  end: number,
  scanner: WindowScanner,
  progress: Progress,
): Promise<void> {
  const read = (offset: number): Promise<Uint8Array> => readBytes(content, offset, Math.min(end, offset + READ_SIZE));
  // The next chunk is read while this one is scanned.
  for (let offset = start, reading = read(offset); offset < end; offset += READ_SIZE) {
    const chunk = await reading;
    progress((offset - start) / (end - start));
    if (offset + READ_SIZE < end) reading = read(offset + READ_SIZE);
    scanner.push(chunk);
  }
  scanner.end();
}

/** Shows `sink` the windows from `start` to `end`, with the matches that a scan of the whole text has there. */
export async function scanRange(
  { content, encoding }: Source,
  plan: ScanPlan,
  range: { readonly start: number; readonly end: number },
  sink: WindowSink,
  progress: Progress = QUIETLY,
): Promise<void> {
  const origin = contextStart(range.start, plan.reach);
  const end = Math.min(content.size, contextEnd(range.end, plan.reach));
  await readRange(content, origin, end, new WindowScanner(plan, sink, { encoding, origin, range }), progress);
}

/** Starts early enough to meet any match that reaches into the range. */
export const scanWithLead = (
  source: Source,
  plan: ScanPlan,
  start: number,
  end: number,
  sink: WindowSink,
): Promise<void> => scanRange(source, plan, { start: Math.max(0, start - plan.reach * source.unitBytes), end }, sink);

const EVERYTHING = { start: 0, end: Number.POSITIVE_INFINITY };

export const scanAll = (source: Source, plan: ScanPlan, sink: WindowSink, progress: Progress): Promise<void> =>
  scanRange(source, plan, EVERYTHING, sink, progress);

/** Goes through the sources in their order. A failure names the one that it is about. */
export async function forEachSource(
  sources: readonly Source[],
  progress: Progress,
  visit: (source: Source, progress: Progress, index: number) => Promise<void>,
): Promise<void> {
  const sizes = sources.map(({ content }) => content.size);
  for (const [index, step] of stepsOf(progress, sizes).entries()) {
    await visit(sources[index], step, index).catch((error: unknown) => {
      throw new Error(`${sources[index].name}: ${describeError(error)}`);
    });
  }
}
