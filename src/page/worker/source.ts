// A user's file as text that can be read at any offset.

import { BinaryWatch } from '../../core/bytes/binary.js';
import { type Encoding, SNIFF_LENGTH, sniffEncoding } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import { ZIP_TAIL_LENGTH, ZipWatch } from '../../core/bytes/zip-end.js';
import { linesOnlyPlan, type ScanPlan } from '../../core/scan/options.js';
import { contextEnd, contextStart } from '../../core/scan/range.js';
import { CHUNK_SIZE } from '../../core/scan/rows.js';
import { RefusalError, type WindowSink } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { MAX_GIBIBYTES } from '../protocol.js';
import { BlobWriter, readBytes } from './blobs.js';
import { gunzip } from './gunzip.js';
import { type Progress, QUIETLY } from './progress.js';

export interface Source {
  readonly name: string | undefined;
  readonly content: Blob;
  readonly encoding: Encoding;
  readonly unitBytes: number;
}

/** Each read is a round trip to another process. */
export const READ_SIZE = 4 * CHUNK_SIZE;
const MAX_SNAPSHOT = 64 * 2 ** 20;

function checkSize(size: number): void {
  if (size > MAX_GIBIBYTES * 2 ** 30)
    throw new RefusalError(`it holds more than the page's limit of ${MAX_GIBIBYTES} GiB; the ipsift command has none`);
}

async function formatOfBlob(content: Blob): Promise<string | undefined> {
  const head = await readBytes(content, 0, SNIFF_LENGTH);
  const format = formatOf(head);
  if (format !== undefined) return format;
  const start = Math.max(0, content.size - ZIP_TAIL_LENGTH);
  return new ZipWatch().take(head).take(await readBytes(content, start, content.size), start).format;
}

async function unpacked(file: Blob, progress: Progress): Promise<Blob> {
  const writer = new BlobWriter();
  const take = (bytes: Uint8Array): void => {
    writer.write(bytes);
    checkSize(writer.size);
  };
  await gunzip(file, take, progress).catch((error: unknown) => {
    checkSize(writer.size);
    // That is how `DecompressionStream` fails.
    throw error instanceof TypeError ? new RefusalError('its gzip data is cut short or corrupt') : error;
  });
  return writer.finish();
}

/** A browser refuses to read a file again once it has changed, as a live log soon does. */
const snapshotOf = async (file: Blob): Promise<Blob> =>
  file.size <= MAX_SNAPSHOT ? new Blob([await file.arrayBuffer()]) : file;

export async function openSource(file: Blob, name: string | undefined, progress: Progress): Promise<Source> {
  checkSize(file.size);
  const content = (await formatOfBlob(file)) === 'gzip' ? await unpacked(file, progress) : await snapshotOf(file);
  const format = await formatOfBlob(content);
  if (format !== undefined)
    throw new RefusalError(`its format is ${format}; the page reads plain, UTF-16 and gzip text`);
  const head = await readBytes(content, 0, READ_SIZE);
  const encoding = sniffEncoding(head, true) ?? 'utf8';
  const watch = new BinaryWatch();
  new WindowScanner(linesOnlyPlan(encoding), ({ text, from, to }) => watch.take(text.subarray(from, to))).end(head);
  if (watch.isBinary) throw new RefusalError('it is a binary file or an archive; the page reads only text');
  return { name, content, encoding, unitBytes: encoding === 'utf8' ? 1 : 2 };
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
  const scanner = new WindowScanner(plan, sink, { encoding, origin, range });
  const read = (offset: number): Promise<Uint8Array> => readBytes(content, offset, Math.min(end, offset + READ_SIZE));
  // The next chunk is read while this one is scanned.
  for (let offset = origin, reading = read(offset); offset < end; offset += READ_SIZE) {
    const chunk = await reading;
    progress((offset - origin) / (end - origin));
    if (offset + READ_SIZE < end) reading = read(offset + READ_SIZE);
    scanner.push(chunk);
  }
  scanner.end();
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
