// Reads v7, ustar, GNU and pax archives. The package `tar` decodes the headers; its own reader would hide the bytes between.

import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import { isTarHeader } from '../../core/bytes/archive-headers.js';
import { SNIFF_LENGTH } from '../../core/bytes/encoding.js';
import { latin1Text } from '../../core/platform/node.js';
import type { ChunkReader, Chunks } from '../chunks.js';
import { cutShort } from '../compression/decoder.js';
import { heldAsText, type Item, type Member } from './items.js';
import { expandHoles, hasMoreHoles, holesInHeader, isSparsePax } from './tar-holes.js';

export const BLOCK = 512;
const MAX_EXTENSION = 16 * 1024 * 1024;
const ZERO_BLOCK = Buffer.alloc(BLOCK);
/** POSIX asks that any other type be read as a file. */
const TYPES: Readonly<Record<string, Member['type']>> = {
  Directory: 'folder',
  GNUDumpDir: 'folder',
  SymbolicLink: 'symlink',
  Link: 'hardlink',
  TapeVolumeHeader: 'label',
  CharacterDevice: 'special',
  BlockDevice: 'special',
  FIFO: 'special',
};

export const paddingAfter = (size: number): number => (BLOCK - (size % BLOCK)) % BLOCK;

/** The stored bytes of one member. */
class Body {
  left: number;
  hasFailed = false;
  private readonly reader: ChunkReader;

  constructor(reader: ChunkReader, size: number) {
    this.reader = reader;
    this.left = size;
  }

  async *chunks(): Chunks {
    while (this.left > 0) {
      this.hasFailed = !(await this.reader.has(1));
      if (this.hasFailed) throw this.reader.failure ?? cutShort('tar');
      const chunk = this.reader.take(this.left);
      this.left -= chunk.length;
      yield chunk;
    }
  }
}

/** What earlier headers say about the next member. */
interface Extensions {
  fields: HeaderData;
  paxText: string;
}

function decodeHeader(block: Uint8Array, { fields }: Extensions): Header | undefined {
  try {
    return isTarHeader(block) ? new Header(Buffer.from(block), 0, fields) : undefined;
  } catch {
    return undefined;
  }
}

/** The package decodes texts as UTF-8, which loses other bytes, and knows no owners' names in GNU's headers. */
function headerTexts(block: Uint8Array): Record<'path' | 'linkpath' | 'uname' | 'gname', string> {
  const field = (start: number, length: number): string => latin1Text(block, start, start + length).split('\0')[0];
  const magic = field(257, 6);
  const prefix = magic === 'ustar' ? field(345, 155) : '';
  const [uname, gname] = [265, 297].map((start) => (magic.startsWith('ustar') ? field(start, 32) : ''));
  return { path: (prefix && `${prefix}/`) + field(0, 100), linkpath: field(157, 100), uname, gname };
}

/** Each record is `length key=value\n`, and a value may hold any byte. */
function paxTexts(text: string): HeaderData {
  const texts: Record<string, string> = {};
  for (let at = 0, length = 0; at < text.length; at += length) {
    length = Number.parseInt(text.slice(at, at + 20), 10);
    if (!(length > 0)) break;
    const record = /^\d+ (path|linkpath|uname|gname|comment)=([^\0]*)/.exec(text.slice(at, at + length - 1));
    if (record) texts[record[1]] = record[2];
  }
  return texts;
}

function extend(next: Extensions, type: string, text: string): void {
  if (type === 'NextFileHasLongLinkpath') next.fields.linkpath = text.split('\0')[0];
  else if (type.endsWith('LongPath')) next.fields.path = text.split('\0')[0];
  else Object.assign(next, { fields: { ...Pax.parse(text, next.fields), ...paxTexts(text) }, paxText: text });
}

export async function* tarItems(reader: ChunkReader): AsyncGenerator<Item> {
  let next: Extensions = { fields: {}, paxText: '' };
  let isInDamage = false;
  while (await reader.has(BLOCK)) {
    const block = Buffer.from(reader.take(BLOCK));
    yield { framing: block };
    // Zeros end an archive, but another may follow.
    if (block.equals(ZERO_BLOCK)) continue;
    const header = decodeHeader(block, next);
    const isExtension = /Header$|Long/.test(header?.type ?? '') && header?.type !== 'TapeVolumeHeader';
    if (header === undefined || (isExtension && (header.size ?? 0) > MAX_EXTENSION)) {
      if (!isInDamage) yield { fault: new Error('the tar data is corrupt (a header is damaged)') };
      isInDamage = true;
      continue;
    }
    isInDamage = false;
    const type = TYPES[header.type] ?? 'file';
    const body = new Body(reader, type === 'hardlink' ? 0 : (header.size ?? 0));
    const padding = paddingAfter(body.left);
    const texts = headerTexts(block);
    const path = /\d+ GNU\.sparse\.name=(.*)/.exec(next.paxText)?.[1] ?? next.fields.path ?? texts.path;
    const name = heldAsText(path);
    if (isExtension) {
      await reader.has(body.left);
      const text = latin1Text(reader.bytes, 0, Math.min(body.left, reader.bytes.length));
      if (header.type !== 'GlobalExtendedHeader') extend(next, header.type, text);
      else yield { comment: paxTexts(text).comment ?? '' };
    } else {
      const mapBlocks: Uint8Array[] = header.type === 'SparseFile' ? [block] : [];
      while (hasMoreHoles(mapBlocks) && (await reader.has(BLOCK))) {
        mapBlocks.push(Buffer.from(reader.take(BLOCK)));
        yield { framing: mapBlocks[mapBlocks.length - 1] };
      }
      const isSparse = mapBlocks.length > 0 || isSparsePax(next.paxText);
      const headLength = Math.min(body.left, SNIFF_LENGTH);
      await reader.has(headLength);
      const { mode, mtime, uid, gid } = header;
      const { uname = texts.uname, gname = texts.gname } = next.fields;
      const member: Member = {
        ...{ name, path, type, mode, mtime, owner: { uid, gid, uname, gname } },
        link: next.fields.linkpath ?? texts.linkpath,
        comment: next.fields.comment,
        head: reader.bytes.subarray(0, headLength),
        storedSize: body.left,
        chunks: isSparse ? expandHoles(body.chunks(), holesInHeader(mapBlocks, next.paxText)) : body.chunks(),
      };
      next = { fields: {}, paxText: '' };
      yield { member };
    }
    if (body.hasFailed) return;
    body.left += padding;
    try {
      for await (const framing of body.chunks()) yield { framing, isBody: true };
    } catch (fault) {
      yield { fault, path: reader.failure === undefined ? name : undefined };
      return;
    }
  }
  const framing = reader.take(BLOCK);
  yield { framing };
  if (reader.failure !== undefined) yield { fault: reader.failure };
  else if (!isInDamage && framing.some((byte) => byte !== 0)) yield { fault: cutShort('tar') };
}
