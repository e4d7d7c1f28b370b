// One input, from its bytes on disk to a sink.

import { closeSync, fstatSync, openSync } from 'node:fs';
import { decodeUnits, type Encoding, SNIFF_LENGTH, sniffEncoding } from '../core/bytes/encoding.js';
import { formatOf } from '../core/bytes/formats.js';
import { type ByteRange, linesOnlyPlan, type ScanPlan } from '../core/scan/options.js';
import type { Placement } from '../core/scan/window.js';
import { WindowScanner } from '../core/scan/window-scanner.js';
import { CHUNK_SIZE } from '../kernel/layout.js';
import { chunkArea } from '../kernel/memory.js';
import { Limits } from './archives/limits.js';
import { readAt, readSome, readSomeAsync } from './blocking.js';
import type { Chunks } from './chunks.js';
import { copies } from './chunks.js';
import { errorOf, InputError } from './errors.js';
import { Feed, type SinkOpener, type Step } from './feed.js';
import { type Content, unpack } from './unpack.js';
import { compileGlobs, type Input } from './walk.js';
import { watchFile } from './zip-tail.js';

export interface ArchiveOptions {
  /** Read a tar member by member, as a zip is. By default it is one text, headers included. */
  readonly members?: boolean;
  /** Chooses the members of archives, as `glob` does files. It implies `members`. */
  readonly memberGlob?: string | readonly string[];
  /** How many times its own size an archive may unpack to, past 1 GiB. The default is 2000. */
  readonly maxExpansion?: number;
}

export interface ReadOptions {
  /** Block the thread, and read straight into the scanner's memory. Only for a caller that has the thread to itself. */
  readonly blocking?: boolean;
  readonly plan: Pick<ScanPlan, 'encoding' | 'reach' | 'countsLines' | 'nth'>;
  readonly archives?: ArchiveOptions;
  /** Told the length of each read, before decompression. */
  readonly onRead?: (length: number) => void;
  readonly onFormat?: (name: string) => void;
}

type RawOptions = Omit<ReadOptions, 'plan'>;

/** A byte range of an input, and the number of the line at its start. */
export interface Part extends Required<ByteRange> {
  readonly line?: number;
  /** The file, if it is open already. */
  readonly fd?: number;
  /** Given where the file is known to be plain. */
  readonly encoding?: Encoding;
}

/** Where reads land. */
interface Landing {
  buffer: Uint8Array;
}

const ownBuffer = (): Buffer => Buffer.allocUnsafeSlow(CHUNK_SIZE);
const landingFor = ({ blocking }: RawOptions): Landing => ({ buffer: blocking ? chunkArea : ownBuffer() });

/** Each chunk is valid until the next is asked for. A read stops at `pause`, where the reader is likely to be done. */
async function* rawChunks(fd: number, landing: Landing, options: RawOptions, start: number | null, pause = 0): Chunks {
  for (let position = start; ; ) {
    const { buffer } = landing;
    const wanted = position !== null && position < pause ? Math.min(CHUNK_SIZE, pause - position) : CHUNK_SIZE;
    const length = options.blocking
      ? readSome(fd, buffer, wanted, position)
      : await readSomeAsync(fd, buffer, wanted, position);
    if (length === 0) return;
    if (position !== null) position += length;
    options.onRead?.(length);
    yield buffer.subarray(0, length);
  }
}

let inspected: Buffer | undefined;

/** The format or else the encoding of an open regular file. */
export function inspect(fd: number, name?: string): { format: string | undefined; encoding: Encoding } {
  // One read shows both ends of a small file.
  inspected ??= ownBuffer();
  const head = inspected.subarray(0, readSome(fd, inspected, CHUNK_SIZE, 0));
  const size = head.length < CHUNK_SIZE ? head.length : fstatSync(fd).size;
  const format = formatOf(head) ?? watchFile(head, { fd, size }, name).format;
  return { format, encoding: sniffEncoding(head, true) ?? 'utf8' };
}

/** An open pipe's bytes as they come, without blocking the thread. */
export const streamedChunks = (fd: number): Chunks => copies(rawChunks(fd, landingFor({}), {}, null));

export function openInput(input: Input): number {
  if (input.fault !== undefined) throw errorOf(input.fault);
  return input.path === undefined ? 0 : openSync(input.path, 'r');
}

/** The whole of an open input, decompressed. */
export function openContent(input: Input, fd: number, options: RawOptions): Promise<Content> {
  const landing = landingFor(options);
  const onFormat = (name: string): void => {
    // A decoder may read ahead while its output is being scanned in the inlet.
    if (landing.buffer === chunkArea) landing.buffer = ownBuffer();
    options.onFormat?.(name);
  };
  const again = input.size
    ? () => rawChunks(fd, { buffer: ownBuffer() }, { blocking: options.blocking }, 0)
    : undefined;
  const file = input.size ? { fd, size: input.size } : undefined;
  return unpack(rawChunks(fd, landing, options, null), { name: input.name, file, again, onFormat });
}

/** Enough in UTF-16, and for a scanner that decides its text in steps. */
const contextBytes = (reach: number): number => 4 * reach;

/** Where to start reading so that the rules see all that they would in the whole file. */
export function placeAt(
  part: Part,
  encoding: Encoding,
  reach: number,
): Required<Omit<Placement, 'watch' | 'isOneLine'>> {
  const origin = Math.max(0, part.start - (part.start % 2) - contextBytes(reach));
  return { encoding, origin, range: { start: part.start, end: part.end }, line: part.line ?? 1 };
}

/** The start of the line that holds `offset`, or `least` if it is no later. */
export function lineStartBefore(fd: number, offset: number, encoding: Encoding, least: number): number {
  const unitBytes = encoding === 'utf8' ? 1 : 2;
  for (let end = offset - (offset % unitBytes); end > least; end -= SNIFF_LENGTH) {
    const start = Math.max(0, end - SNIFF_LENGTH);
    const bytes = readAt(fd, start, end - start);
    const units = unitBytes === 1 ? bytes.toString('latin1') : decodeUnits(bytes, encoding);
    const last = Math.max(units.lastIndexOf('\n'), units.lastIndexOf('\r'));
    if (last >= 0) return Math.max(least, start + (last + 1) * unitBytes);
  }
  return least;
}

function refuseRange(format: string | undefined): void {
  if (format !== undefined && format !== 'tar') throw new Error(`a range needs a plain file, not ${format}`);
}

/** A small plain file in one read. For a folder of thousands, the general way costs more than the scan. */
function smallFileChunks({ name, size }: Input, fd: number, options: ReadOptions): Uint8Array[] | undefined {
  if (!options.blocking || !size || size >= CHUNK_SIZE || readSome(fd, chunkArea, CHUNK_SIZE, 0) !== size)
    return undefined;
  const bytes = chunkArea.subarray(0, size);
  if (formatOf(bytes) !== undefined || watchFile(bytes, { fd, size }, name).format !== undefined) return undefined;
  options.onRead?.(size);
  return [bytes];
}

/** What to feed to one sink; or else the steps of an archive. */
type Reading = { chunks: Chunks | Uint8Array[]; placement: Placement } | AsyncGenerator<Step>;

async function locate(input: Input, fd: number, open: SinkOpener, options: ReadOptions, part?: Part): Promise<Reading> {
  const small = part === undefined ? smallFileChunks(input, fd, options) : undefined;
  if (small) return { chunks: small, placement: {} };
  if (part !== undefined && input.size) {
    const { format, encoding } = part.encoding
      ? { format: undefined, encoding: part.encoding }
      : inspect(fd, input.name);
    if (format === undefined) {
      const { plan } = options;
      const units = plan.encoding ?? encoding;
      const start =
        plan.nth === undefined ? part.start : lineStartBefore(fd, Math.min(part.start, input.size), units, 0);
      const placement = {
        ...placeAt(part, units, plan.reach),
        origin: placeAt({ ...part, start }, units, plan.reach).origin,
      };
      const pause = part.end + contextBytes(options.plan.reach);
      return { chunks: rawChunks(fd, landingFor(options), options, placement.origin, pause), placement };
    }
  }
  let bytesRead = 0;
  const onRead = (length: number): void => {
    bytesRead += length;
    options.onRead?.(length);
  };
  const content = await openContent(input, fd, { ...options, onRead, onFormat: part ? refuseRange : options.onFormat });
  const placement = part ? { range: part } : {};
  if (content.archive === undefined) return { chunks: content.reader.rest(), placement };

  const { feedMembers, TarAsText } = await import('./archives/feed-archive.js');
  const { members, memberGlob, maxExpansion } = options.archives ?? {};
  const limits = new Limits(() => input.size || bytesRead, maxExpansion);
  const nesting = { limits, depth: 1, isChosen: await compileGlobs([memberGlob ?? []].flat()) };
  if (content.archive === 'tar' && !members && memberGlob === undefined)
    return new TarAsText(
      input,
      open,
      { ...placement, encoding: options.plan.encoding ?? 'utf8' },
      options.plan.countsLines,
    ).read(input, content, nesting);
  if (part) throw new Error('a range needs a plain file, not members');
  if (content.archive === 'zip' && content.layers.length === 0 && input.size) onRead(input.size - bytesRead);
  return feedMembers(input, content, open, nesting, input.size ? fd : undefined);
}

/** Feeds an input, or each of its members, to a sink that `open` makes. A fault comes after the results before it. */
export async function* feedInput(
  input: Input,
  open: SinkOpener,
  options: ReadOptions,
  part?: Part,
): AsyncGenerator<Step> {
  let fd = part?.fd;
  let reading: Reading | undefined;
  try {
    fd ??= openInput(input);
    reading = await locate(input, fd, open, options, part);
    yield* 'chunks' in reading ? new Feed(input, open(input, reading.placement)).drain(reading.chunks) : reading;
  } catch (error) {
    if (reading !== undefined) throw error;
    yield new InputError(input.name, error);
  } finally {
    if (fd !== undefined && input.path !== undefined && fd !== part?.fd) closeSync(fd);
  }
}

/** The number of line ends in a part of an open plain file. */
export function countLines(fd: number, part: Part, encoding: Encoding): number {
  const plan = linesOnlyPlan();
  const placement = placeAt({ ...part, line: 0 }, encoding, plan.reach);
  const scanner = new WindowScanner(plan, () => {}, placement);
  for (let position = placement.origin, length = 1; length > 0 && !scanner.isDone; position += length) {
    length = readSome(fd, chunkArea, Math.min(CHUNK_SIZE, part.end + contextBytes(plan.reach) - position), position);
    if (length > 0) scanner.push(chunkArea.subarray(0, length));
    else scanner.end();
  }
  return scanner.line;
}
