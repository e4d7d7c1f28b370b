// Reads a zip by its directory, which yauzl decodes. The data goes through our own decoders, which keep what precedes damage.

import { isUtf8 } from 'node:buffer';
import { fstatSync } from 'node:fs';
import { crc32, inflateRawSync } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { DocumentError, isDocument, mayBeDocument } from '../../core/bytes/documents.js';
import { SPLIT_ZIP } from '../../core/bytes/zip-end.js';
import { readAt, readSome } from '../blocking.js';
import type { Chunks } from '../chunks.js';
import { CorruptError, cutShort, type Decoder } from '../compression/decoder.js';
import { inflating } from '../compression/deflate.js';
import { chunksAt } from '../spool.js';
import { UnreadableFormat } from '../unpack.js';
import { heldPath } from '../walk.js';
import { watchFile } from '../zip-tail.js';
import type { Item, Member } from './items.js';
import type { Limits } from './limits.js';
import { entriesWithoutDirectory, type StoredData } from './zip-recovery.js';

const STORED = 0;
const DEFLATE = 8;
const DECODERS: Readonly<Record<number, () => Promise<Decoder>>> = {
  [DEFLATE]: async () => inflating('deflate'),
  12: async () => (await import('../compression/bzip2.js')).decode,
  93: async () => (await import('../compression/zstd.js')).decode,
  95: async () => (await import('../compression/xz.js')).decode,
};
const OTHER_METHODS: Readonly<Record<number, string>> = { 9: 'Deflate64', 14: 'LZMA', 98: 'PPMd' };
const ENCRYPTED_FLAG = 1;
const UTF8_FLAG = 0x800;
const UNIX_HOST = 3;
const FILE_TYPE_BITS = 0o170000;
export const SYMLINK_BITS = 0o120000;
const FIRST_PART = 'PK\x07\x08';
const DIRECTORY_ENTRY = 'PK\x01\x02';
const ZIP64_LOCATOR = 'PK\x06\x07';
const ZIP64_LOCATOR_LENGTH = 20;
const MAX_LINK = 4096;
/** Up to this size, one call beats a stream. */
const SMALL = 1024 * 1024;

function inflateSmall(fd: number, { start, storedSize, size }: StoredData): Uint8Array[] | undefined {
  if (size === undefined || size > SMALL || storedSize > SMALL) return undefined;
  try {
    return [inflateRawSync(readAt(fd, start, storedSize), { maxOutputLength: SMALL, chunkSize: size + 64 })];
  } catch {
    return undefined;
  }
}

async function decoded(fd: number, data: StoredData): Promise<Chunks | Uint8Array[]> {
  const { method, start, storedSize } = data;
  if (data.flags & ENCRYPTED_FLAG) throw new Error('it is encrypted');
  const stored = (): Chunks => chunksAt(fd, start, storedSize);
  if (method === STORED) return stored();
  const decode = await DECODERS[method]?.();
  if (!decode) throw new Error(`cannot read the zip method ${OTHER_METHODS[method] ?? method}; unpack it first`);
  const small = method === DEFLATE ? inflateSmall(fd, data) : undefined;
  return small ?? decode(stored(), readAt(fd, start, Math.min(storedSize, SMALL)), stored);
}

async function* checkedChunks(fd: number, locate: () => Promise<StoredData>): Chunks {
  const data = await locate();
  let [crc, size] = [0, 0];
  for await (const chunk of await decoded(fd, data)) {
    if (chunk.length > 0) crc = crc32(chunk, crc);
    size += chunk.length;
    if (size > (data.size ?? size)) throw new CorruptError('zip', 'longer than stated');
    yield chunk;
  }
  if (data.crc === undefined || size < (data.size ?? size)) throw cutShort('zip');
  if (crc !== data.crc) throw new CorruptError('zip', 'wrong checksum');
}

/** Many programs write UTF-8 without the flag that says so. */
const textOf = (bytes: Buffer, extraFields: Entry['extraFields'] = [], keepsBackslashes = false): string =>
  yauzl.getFileNameLowLevel(isUtf8(bytes) ? UTF8_FLAG : 0, bytes, extraFields, keepsBackslashes);

/** A name in an unknown code page stays as it is. In Shift JIS and GBK, a backslash may be a character's second byte. */
function pathOf(name: string, bytes: Buffer): string {
  if (isUtf8(bytes) || name !== textOf(bytes)) return heldPath(name);
  return heldPath(bytes).replace(/(?<![\x80-\xff])\\/g, '/');
}

/** Lets yauzl see a file as ending before its padding. It blocks, since a round trip costs more than these small reads. */
class FileReader extends yauzl.RandomAccessReader {
  private readonly fd: number;

  constructor(fd: number) {
    super();
    this.fd = fd;
  }

  override read(buffer: Buffer, offset: number, length: number, position: number, done: (error: Error | null) => void) {
    let fault: Error | null = null;
    try {
      if (readSome(this.fd, buffer.subarray(offset), length, position) < length) fault = cutShort('zip');
    } catch (error) {
      fault = error as Error;
    }
    queueMicrotask(() => done(fault));
  }
}

async function memberOf(fd: number, zip: ZipFile, entry: Entry): Promise<Member> {
  const name = textOf(entry.fileNameRaw, entry.extraFields);
  const mode = entry.versionMadeBy >> 8 === UNIX_HOST ? entry.externalFileAttributes >>> 16 : 0;
  const chunks = checkedChunks(fd, async () => ({
    start: (await zip.readLocalFileHeaderPromise(entry, { minimal: true })).fileDataStart,
    flags: entry.generalPurposeBitFlag,
    method: entry.compressionMethod,
    storedSize: entry.compressedSize,
    size: entry.uncompressedSize,
    crc: entry.crc32,
  }));
  const member: Member = {
    name,
    path: pathOf(name, entry.fileNameRaw),
    type: name.endsWith('/') && entry.uncompressedSize === 0 ? 'folder' : 'file',
    mode: mode === 0 ? undefined : mode & ~FILE_TYPE_BITS,
    mtime: entry.getLastModDate(),
    comment: heldPath(textOf(entry.fileCommentRaw, [], true)),
    isStored: entry.compressionMethod === STORED,
    chunks,
  };
  if ((mode & FILE_TYPE_BITS) !== SYMLINK_BITS || entry.uncompressedSize > MAX_LINK) return member;
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(Buffer.from(chunk));
  return { ...member, type: 'symlink', link: heldPath(Buffer.concat(parts)) };
}

async function namesIn(zip: ZipFile): Promise<string[]> {
  const names: string[] = [];
  try {
    for await (const { fileNameRaw } of zip.eachEntry())
      names.push(fileNameRaw.toString('latin1').replaceAll('\\', '/'));
  } catch {
    // Reading the members meets the damage too.
  }
  return names;
}

export async function* zipItems(fd: number, limits: Limits, refusesDocuments = false): AsyncGenerator<Item> {
  const seen = new Set<string>();
  const hasAt = (position: number, signature: string): boolean =>
    position >= 0 && heldPath(readAt(fd, position, signature.length)) === signature;
  const { end } = watchFile(new Uint8Array(0), { fd, size: fstatSync(fd).size });
  try {
    if (!end || end.isSplit) throw cutShort('zip');
    const isInPlace = end.isInPlace || hasAt(end.start - ZIP64_LOCATOR_LENGTH, ZIP64_LOCATOR);
    // It is the directory of another zip: one that was appended, or a member where this one is cut.
    if (!isInPlace && hasAt(end.start - end.directorySize, DIRECTORY_ENTRY)) throw cutShort('zip');
    const options = { lazyEntries: true, autoClose: false, decodeStrings: false, validateEntrySizes: false };
    const open = (): Promise<ZipFile> => yauzl.fromRandomAccessReaderPromise(new FileReader(fd), end.end, options);
    const zip = await open();
    limits.addMembers(zip.entryCount);
    const isAtHand = end.isInPlace && end.directorySize <= SMALL;
    const isSuspect = (): boolean =>
      !isAtHand || mayBeDocument(readAt(fd, end.start - end.directorySize, end.directorySize));
    if (refusesDocuments && isSuspect() && isDocument(await namesIn(await open())))
      return yield { fault: new DocumentError() };
    let storedBytes = 0;
    for await (const entry of zip.eachEntry()) {
      storedBytes += entry.compressedSize;
      if (storedBytes > zip.fileSize && entry.compressedSize < zip.fileSize)
        throw limits.refuse('members of the zip overlap');
      const path = textOf(entry.fileNameRaw);
      seen.add(path);
      yield await memberOf(fd, zip, entry).then(
        (member) => ({ member }),
        (fault) => ({ fault, path }),
      );
    }
    yield { comment: heldPath(textOf(zip.comment as unknown as Buffer, [], true)) };
  } catch (fault) {
    if (limits.isPassed) return yield { fault };
    for (const data of entriesWithoutDirectory(fd)) {
      const name = textOf(data.name);
      if (!seen.has(name))
        yield {
          member: { name, path: pathOf(name, data.name), type: 'file', chunks: checkedChunks(fd, async () => data) },
        };
    }
    if (hasAt(0, FIRST_PART) || end?.isSplit) yield { fault: new UnreadableFormat(SPLIT_ZIP) };
    else yield { fault: new Error('the zip data is cut short, or its directory is damaged') };
  }
}
