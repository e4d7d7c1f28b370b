// Items to the bytes of an archive.

import { once } from 'node:events';
import { type PassThrough, Readable } from 'node:stream';
import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import yazl from 'yazl';
import type { Chunks } from '../chunks.js';
import type { MemberInfo, NewItem } from './items.js';
import { BLOCK, paddingAfter } from './tar.js';
import { SYMLINK_BITS } from './zip.js';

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

function* tarHeaders({ path, type, mode, mtime, link, comment, owner }: MemberInfo, size: number): Generator<Buffer> {
  const fields: HeaderData = { ...owner, path, mode, mtime, size, linkpath: link || undefined };
  const block = Buffer.alloc(BLOCK);
  const needsPax = new Header({ ...fields, type: TAR_TYPES[type] }).encode(block);
  if (needsPax || comment || mtime?.getMilliseconds())
    yield new Pax({ ...fields, comment: comment || undefined }).encode();
  yield block;
}

export async function* tarChunks(items: AsyncIterable<NewItem>): Chunks {
  for await (const item of items) {
    if ('comment' in item) {
      yield new Pax({ comment: item.comment }, true).encode();
      continue;
    }
    yield* tarHeaders(item.member, item.size);
    yield* item.chunks ?? [];
    yield Buffer.alloc(paddingAfter(item.size));
  }
  yield Buffer.alloc(2 * BLOCK);
}

async function fillZip(zip: yazl.ZipFile, items: AsyncIterable<NewItem>): Promise<void> {
  let comment: Buffer = Buffer.alloc(0);
  for await (const item of items) {
    if ('comment' in item) {
      comment = Buffer.from(item.comment).subarray(0, MAX_ZIP_COMMENT);
      continue;
    }
    const { path, type, mtime, link, isStored } = item.member;
    const mode = item.member.mode === undefined ? undefined : item.member.mode | TYPE_BITS[type];
    // To yazl, a name such as `c:x` is an absolute path.
    const name = path.replace(/^([a-z]):/i, '$1_');
    if (type === 'folder') {
      zip.addEmptyDirectory(name, { mode, mtime });
      continue;
    }
    const stream = Readable.from(item.chunks ?? [Buffer.from(link ?? '')], { objectMode: false });
    zip.addReadStream(stream, name, { mode, mtime, compress: !isStored, fileComment: item.member.comment });
    await once(stream, 'end');
  }
  // A string would have to be in code page 437.
  zip.end({ comment: comment as unknown as string, forceZip64Format: false });
}

export async function* zipChunks(items: AsyncIterable<NewItem>): Chunks {
  const zip = new yazl.ZipFile();
  const output = zip.outputStream as PassThrough;
  zip.on('error', (error) => output.destroy(error));
  fillZip(zip, items).catch((error) => output.destroy(error));
  yield* output;
}
