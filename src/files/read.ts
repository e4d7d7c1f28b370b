// One input, from its path to its bytes.

import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { decodeUnits, type Encoding, SNIFF_LENGTH, sniffEncoding } from '../core/bytes/encoding.js';
import { formatOf } from '../core/bytes/formats.js';
import { Limits } from './archives/limits.js';
import { readAt, readSome, readSomeAsync } from './blocking.js';
import { type Chunks, copies } from './chunks.js';
import { errorOf } from './errors.js';
import { type Content, unpack } from './unpack.js';
import type { Input } from './walk.js';
import { watchFile } from './zip-tail.js';

export const READ_SIZE = 1024 * 1024;

export interface ReadOptions {
  /** Whether reads block the thread, which is faster. */
  readonly blocking?: boolean;
  /** Plain bytes are read straight into this. The caller may overwrite it between two chunks. */
  readonly buffer?: Uint8Array;
  /** Told the length of each read, before decompression. */
  readonly onRead?: (length: number) => void;
  readonly onFormat?: (name: string) => void;
}

const ownBuffer = (): Buffer => Buffer.allocUnsafeSlow(READ_SIZE);

export function openInput(input: Input): number {
  if (input.fault !== undefined) throw errorOf(input.fault);
  return input.spool ?? (input.path === undefined ? 0 : openSync(input.path, 'r'));
}

let inspected: Buffer | undefined;

/** The format or else the encoding of an open regular file. */
export function inspect(fd: number, name?: string): { format: string | undefined; encoding: Encoding } {
  // One read shows both ends of a small file.
  inspected ??= ownBuffer();
  const head = inspected.subarray(0, readSome(fd, inspected, READ_SIZE, 0));
  const size = head.length < READ_SIZE ? head.length : fstatSync(fd).size;
  const format = formatOf(head) ?? watchFile(head, { fd, size }, name).format;
  return { format, encoding: sniffEncoding(head, true) ?? 'utf8' };
}

/** The bytes of a plain file that is shorter than `buffer`; nothing for any other input, and for one that cannot be read. */
export function readSmallFile({ name, path, size, isUnmeasured }: Input, buffer: Uint8Array): Uint8Array | undefined {
  if (path === undefined || !(isUnmeasured || (size && size < buffer.length))) return undefined;
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const length = readSync(fd, buffer, 0, buffer.length, 0);
    // A file of /proc has no size, and gives a page at a time.
    const isWhole = length === size || (length < buffer.length && readSync(fd, buffer, length, 1, length) === 0);
    if (!isWhole) return undefined;
    const bytes = buffer.subarray(0, length);
    return (formatOf(bytes) ?? watchFile(bytes, { fd, size: length }, name).format) === undefined ? bytes : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

async function* readChunks(
  fd: number,
  nextBuffer: () => Uint8Array,
  { blocking, onRead }: ReadOptions,
  start: number | null,
  likelyEnd: number,
): Chunks {
  for (let position = start; ; ) {
    const buffer = nextBuffer();
    const wanted =
      position !== null && position < likelyEnd ? Math.min(buffer.length, likelyEnd - position) : buffer.length;
    const length = blocking
      ? readSome(fd, buffer, wanted, position)
      : await readSomeAsync(fd, buffer, wanted, position);
    if (length === 0) return;
    if (position !== null) position += length;
    onRead?.(length);
    yield buffer.subarray(0, length);
  }
}

/** The bytes as stored, from `start` or else from where the descriptor stands. No one read runs past `likelyEnd`. */
export function rawChunks(fd: number, options: ReadOptions, start: number | null, likelyEnd = 0): Chunks {
  const { buffer = ownBuffer() } = options;
  return readChunks(fd, () => buffer, options, start, likelyEnd);
}

/** An open pipe's bytes as they come, without blocking the thread. */
export const streamedChunks = (fd: number): Chunks => copies(rawChunks(fd, {}, null));

/** The whole of an open input, decompressed, and the limits on all that it unpacks to. */
export async function openContent(
  { name, size, spool }: Input,
  fd: number,
  options: ReadOptions,
  maxExpansion?: number,
): Promise<Content & { readonly limits: Limits }> {
  let buffer = options.buffer ?? ownBuffer();
  const onFormat = (format: string): void => {
    // A decoder reads ahead, at a time when the caller is using its own buffer.
    if (buffer === options.buffer) buffer = ownBuffer();
    options.onFormat?.(format);
  };
  let bytesRead = 0;
  const onRead = (length: number): void => {
    bytesRead += length;
    options.onRead?.(length);
  };
  const limits = new Limits(() => size || bytesRead, maxExpansion);
  const chunks = readChunks(fd, () => buffer, { ...options, onRead }, spool === undefined ? null : 0, 0);
  const again = (): Chunks => rawChunks(fd, { blocking: options.blocking }, 0);
  const asFile = size ? { file: { fd, size }, again, blocking: options.blocking } : {};
  return { ...(await unpack(chunks, { name, onFormat, nesting: { limits, depth: 1 }, ...asFile })), limits };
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
