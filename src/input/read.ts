// One input, from its bytes on disk to a sink.

import { closeSync, openSync, read } from 'node:fs';
import { type Encoding, SNIFF_LENGTH, sniffEncoding } from '../bytes/encoding.js';
import { INLET_SIZE } from '../kernel/layout.js';
import { inlet } from '../kernel/memory.js';
import { type ByteRange, linesOnlyPlan, type ScanPlan } from '../scan/options.js';
import { type ChunkSink, type Placement, RefusalError } from '../scan/window.js';
import { WindowScanner } from '../scan/window-scanner.js';
import { readSome } from './blocking.js';
import type { Chunks } from './compression/decoder.js';
import { formatOf } from './compression/formats.js';
import { isTar } from './compression/tar.js';
import { unpack } from './compression/unpack.js';
import { InputError } from './errors.js';
import type { Input } from './walk.js';

export interface ReadOptions {
  /** Block the thread, and read straight into the scanner's memory. Only for a caller that has the thread to itself. */
  readonly blocking?: boolean;
  readonly plan: Pick<ScanPlan, 'encoding' | 'reach'>;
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

export type SinkOpener = (input: Input, placement: Placement) => ChunkSink;

function readAsync(fd: number, buffer: Uint8Array, length: number, position: number | null): Promise<number> {
  return new Promise((resolve, reject) => {
    read(fd, buffer, 0, length, position, (error, count) => (error ? reject(error) : resolve(count)));
  });
}

/** Where reads land. */
interface Landing {
  buffer: Uint8Array;
}

const ownBuffer = (): Buffer => Buffer.allocUnsafeSlow(INLET_SIZE);
const landingFor = ({ blocking }: RawOptions): Landing => ({ buffer: blocking ? inlet : ownBuffer() });

/** Each chunk is valid until the next is asked for. A read stops at `pause`, where the reader is likely to be done. */
async function* rawChunks(fd: number, landing: Landing, options: RawOptions, start: number | null, pause = 0): Chunks {
  for (let position = start; ; ) {
    const { buffer } = landing;
    const wanted = position !== null && position < pause ? Math.min(INLET_SIZE, pause - position) : INLET_SIZE;
    const length = options.blocking
      ? readSome(fd, buffer, wanted, position)
      : await readAsync(fd, buffer, wanted, position);
    if (length === 0) return;
    if (position !== null) position += length;
    options.onRead?.(length);
    yield buffer.subarray(0, length);
  }
}

export function readAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSome(fd, bytes, length, position));
}

/** The name of a format that is not plain text. */
const formatName = (head: Uint8Array): string | undefined => formatOf(head)?.name ?? (isTar(head) ? 'tar' : undefined);

/** The format or else the encoding of an open regular file. */
export function inspect(fd: number): { format: string | undefined; encoding: Encoding } {
  const head = readAt(fd, 0, SNIFF_LENGTH);
  return { format: formatName(head), encoding: sniffEncoding(head, true) ?? 'utf8' };
}

export function openInput(input: Input): number {
  if (input.fault !== undefined) throw new Error(input.fault);
  return input.path === undefined ? 0 : openSync(input.path, 'r');
}

/** The whole of an open input, decompressed. */
export function inputChunks(input: Input, fd: number, options: RawOptions): Chunks {
  const landing = landingFor(options);
  const onFormat = (name: string): void => {
    // A decoder may read ahead while its output is being scanned in the inlet.
    if (landing.buffer === inlet) landing.buffer = ownBuffer();
    options.onFormat?.(name);
  };
  const again = input.size
    ? () => rawChunks(fd, { buffer: ownBuffer() }, { blocking: options.blocking }, 0)
    : undefined;
  return unpack(rawChunks(fd, landing, options, null), { again, onFormat });
}

/** Enough in UTF-16, and for a scanner that decides its text in steps. */
const contextBytes = (reach: number): number => 4 * reach;

/** Where to start reading so that the rules see all that they would in the whole file. */
export function placeAt(part: Part, encoding: Encoding, reach: number): Required<Omit<Placement, 'watch'>> {
  const origin = Math.max(0, part.start - (part.start % 2) - contextBytes(reach));
  return { encoding, origin, range: { start: part.start, end: part.end }, line: part.line ?? 1 };
}

function refuseRange(format: string | undefined): void {
  if (format !== undefined && format !== 'tar') throw new Error(`a range needs a plain file, not ${format}`);
}

/** A small plain file in one read. For a folder of thousands, the general way costs more than the scan. */
function smallFileChunks({ size }: Input, fd: number, options: ReadOptions): Uint8Array[] | undefined {
  if (!options.blocking || !size || size >= INLET_SIZE || readSome(fd, inlet, INLET_SIZE, 0) !== size) return undefined;
  const bytes = inlet.subarray(0, size);
  if (formatName(bytes) !== undefined) return undefined;
  options.onRead?.(size);
  return [bytes];
}

function locate(
  input: Input,
  fd: number,
  options: ReadOptions,
  part: Part | undefined,
): [Chunks | Uint8Array[], Placement] {
  if (part === undefined) return [smallFileChunks(input, fd, options) ?? inputChunks(input, fd, options), {}];
  if (!input.size) return [inputChunks(input, fd, { ...options, onFormat: refuseRange }), { range: part }];
  const { format, encoding } = part.encoding ? { format: undefined, encoding: part.encoding } : inspect(fd);
  refuseRange(format);
  const placement = placeAt(part, options.plan.encoding ?? encoding, options.plan.reach);
  return [
    rawChunks(fd, landingFor(options), options, placement.origin, part.end + contextBytes(options.plan.reach)),
    placement,
  ];
}

/**
 * Feeds an input to the sink that `open` makes for it, and pauses after each step so that the caller can pass the
 * results on. A fault of the input is thrown as an `InputError`, after the results that came before it.
 */
export async function* feedInput(
  input: Input,
  open: SinkOpener,
  options: ReadOptions,
  part?: Part,
): AsyncGenerator<void> {
  let fd = part?.fd;
  let sink: ChunkSink | undefined;
  let isSinkAtWork = false;
  try {
    fd ??= openInput(input);
    const [chunks, placement] = locate(input, fd, options, part);
    sink = open(input, placement);
    reading: for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += INLET_SIZE) {
        isSinkAtWork = true;
        sink.push(chunk.subarray(start, start + INLET_SIZE));
        yield;
        if (sink.isDone) break reading;
        isSinkAtWork = false;
      }
    }
    isSinkAtWork = true;
    if (sink.isDone) sink.abort();
    else sink.end();
    yield;
  } catch (error) {
    if (!isSinkAtWork) sink?.abort();
    yield;
    throw isSinkAtWork && !(error instanceof RefusalError) ? error : new InputError(input.name, error);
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
    length = readSome(fd, inlet, Math.min(INLET_SIZE, part.end + contextBytes(plan.reach) - position), position);
    if (length > 0) scanner.push(inlet.subarray(0, length));
    else scanner.end();
  }
  return scanner.line;
}
