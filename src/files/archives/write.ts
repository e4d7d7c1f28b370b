// Items to the bytes of an archive.

import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import { type PassThrough, Readable } from 'node:stream';
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import yazl from 'yazl';
import { TAR_CHECKSUM, tarChecksum } from '../../core/bytes/archive-headers.js';
import { type Chunks, type Contents, copies } from '../chunks.js';
import { deflateSmall } from '../compression/deflate-small.js';
import { heldAsText, type MemberInfo, type NewItem } from './items.js';
import { BLOCK, paddingAfter } from './tar.js';
import { SYMLINK_BITS } from './zip.js';
import { addDeflated, keepNextName, writtenEntries } from './zip-entries.js';

const TAR_TYPES = {
  file: 'File',
  folder: 'Directory',
  symlink: 'SymbolicLink',
  hardlink: 'Link',
  label: 'TapeVolumeHeader',
  special: 'FIFO',
} as const;
const TYPE_BITS: Readonly<Record<string, number>> = { file: 0o100000, folder: 0o40000, symlink: SYMLINK_BITS };
const MAX_ZIP_COMMENT = 0xffff;
/** Up to this size, a member is deflated in one call, which costs less than setting up a stream. */
const SMALL_MEMBER = 64 * 1024;
const ITEMS_BETWEEN_PAUSES = 64;

const bytesOf = (held = ''): Buffer => Buffer.from(held, 'latin1');

/** Where a header holds each text, and the type of GNU's header for one that is too long. */
const TAR_TEXTS = [
  { key: 'path', start: 0, length: 100, longType: 'NextFileHasLongPath' },
  { key: 'linkpath', start: 157, length: 100, longType: 'NextFileHasLongLinkpath' },
  { key: 'uname', start: 265, length: 32, longType: undefined },
  { key: 'gname', start: 297, length: 32, longType: undefined },
] as const;

function* longTextBlocks(type: HeaderData['type'], text: Buffer): Generator<Buffer> {
  const [block, size] = [Buffer.alloc(BLOCK), text.length + 1];
  new Header({ path: '././@LongLink', type, size, mode: 0, uid: 0, gid: 0, mtime: new Date(0) }).encode(block);
  yield block;
  yield Buffer.concat([text], size + paddingAfter(size));
}

/** The package and pax take only UTF-8, so other bytes are put into the header afterwards. */
function* tarHeaders({ path, type, mode, mtime, link, comment, owner }: MemberInfo, size: number): Generator<Buffer> {
  const held = { ...owner, path, linkpath: link };
  const fields: HeaderData = { uid: owner?.uid, gid: owner?.gid, mode, mtime, size };
  // A member from a zip may have none.
  fields.mode ??= type === 'folder' ? 0o755 : 0o644;
  const raw = TAR_TEXTS.filter(({ key }) => !isUtf8(bytesOf(held[key])));
  for (const text of TAR_TEXTS)
    if (!raw.includes(text)) fields[text.key] = heldAsText(held[text.key] ?? '') || undefined;
  const block = Buffer.alloc(BLOCK);
  const needsPax = new Header({ ...fields, type: TAR_TYPES[type] }).encode(block);
  if (needsPax || comment || mtime?.getMilliseconds())
    yield new Pax({ ...fields, comment: comment ? heldAsText(comment) : undefined }).encode();
  for (const { key, start, length, longType } of raw) {
    const text = bytesOf(held[key]);
    text.copy(block, start, 0, length);
    if (text.length > length && longType) yield* longTextBlocks(longType, text);
  }
  if (raw.length > 0) block.write(`${tarChecksum(block).toString(8).padStart(6, '0')}\0 `, TAR_CHECKSUM, 'latin1');
  yield block;
}

export async function* tarChunks(items: AsyncIterable<NewItem>): Chunks {
  for await (const item of items) {
    if ('comment' in item) {
      yield new Pax({ comment: heldAsText(item.comment) }, true).encode();
      continue;
    }
    yield* tarHeaders(item.member, item.size);
    yield* item.chunks ?? [];
    yield Buffer.alloc(paddingAfter(item.size));
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** In a zip, a link's data is its target. */
async function* dataOf({ link }: MemberInfo, chunks: Contents | undefined): Chunks {
  yield* chunks ?? [bytesOf(link)];
}

async function addMember(zip: yazl.ZipFile, member: MemberInfo, size: number, chunks?: Contents): Promise<void> {
  const { path, type, mtime, isStored } = member;
  const mode = member.mode === undefined ? undefined : member.mode | TYPE_BITS[type];
  // To yazl, a name such as `c:x` is an absolute path.
  const stored = bytesOf(path.replace(/^([a-z]):/i, '$1_'));
  if (!isUtf8(stored)) keepNextName(zip, stored, mode === undefined);
  const name = isUtf8(stored) ? stored.toString() : '_';
  const options = { mode, mtime, compress: !isStored, fileComment: heldAsText(member.comment ?? '') };
  // yazl holds a chunk for longer than that is valid.
  const data = copies(dataOf(member, chunks));
  if (type === 'folder') zip.addEmptyDirectory(name, { mode, mtime });
  else if (size > SMALL_MEMBER) {
    const stream = Readable.from(data, { objectMode: false });
    zip.addReadStream(stream, name, options);
    await once(stream, 'end');
  } else {
    const parts: Uint8Array[] = [];
    for await (const chunk of data) parts.push(chunk);
    const bytes = Buffer.concat(parts);
    if (isStored || bytes.length === 0) zip.addBuffer(bytes, name, { ...options, compress: false });
    else addDeflated(zip, bytes, deflateSmall(bytes), name, options);
  }
}

async function fillZip(zip: yazl.ZipFile, items: AsyncIterable<NewItem>, output: PassThrough): Promise<void> {
  let comment: Buffer = Buffer.alloc(0);
  let count = 0;
  const written = writtenEntries(zip);
  for await (const item of items) {
    if ('comment' in item) comment = bytesOf(item.comment).subarray(0, MAX_ZIP_COMMENT);
    else await addMember(zip, item.member, item.size, item.chunks);
    if (++count % ITEMS_BETWEEN_PAUSES > 0) continue;
    written.setAside();
    // yazl itself does not wait for its reader.
    await (output.writableNeedDrain ? once(output, 'drain') : yieldToEventLoop());
  }
  written.putBack();
  // A string would have to be in code page 437.
  zip.end({ comment: comment as unknown as string, forceZip64Format: false });
}

export async function* zipChunks(items: AsyncIterable<NewItem>): Chunks {
  const zip = new yazl.ZipFile();
  const output = zip.outputStream as PassThrough;
  zip.on('error', (error) => output.destroy(error));
  fillZip(zip, items, output).catch((error) => output.destroy(error));
  yield* output;
}
