// The descent into one input: through its compression and its archives, down to each text.

import { closeSync } from 'node:fs';
import { formatOf } from '../core/bytes/formats.js';
import { ZipWatch } from '../core/bytes/zip-end.js';
import { asBuffer } from '../core/platform/node.js';
import type { Member } from './archives/items.js';
import { Limits } from './archives/limits.js';
import {
  type ArchiveOptions,
  choiceOf,
  countedChunks,
  inside,
  itemsOf,
  memberInput,
  type Nesting,
} from './archives/members.js';
import { ChunkReader, type Chunks } from './chunks.js';
import { isFatal } from './fatal.js';
import { openContent, openInput, type ReadOptions } from './read.js';
import { chunksAt, Spool } from './spool.js';
import { type Content, unpack } from './unpack.js';
import type { GlobFilter, Input } from './walk.js';

/** A plain member below this size is given in one piece. Streaming it would cost several times the scan. */
const SMALL_MEMBER = 64 * 1024;

/** An entry is of no use once the next is asked for. */
export type Entry = {
  readonly input: Input;
  /** Its bytes as stored, as often as they are asked for. Given under `rereads`. */
  readonly stored?: () => Chunks;
} & (
  | { readonly type: 'small text'; readonly bytes: Uint8Array }
  | { readonly type: 'text'; readonly content: Content }
  | { readonly type: 'archive'; readonly content: Content; readonly nesting: Nesting; readonly fd?: number }
  /** A folder, a link, a device or an archive's comment. */
  | { readonly type: 'no contents' }
  | { readonly type: 'fault'; readonly cause: unknown }
);

export type ArchiveEntry = Extract<Entry, { type: 'archive' }>;

export interface Descent extends ReadOptions, Pick<ArchiveOptions, 'maxExpansion'> {
  /** Chooses the members of the input. */
  readonly isChosen: GlobFilter;
  readonly rereads?: boolean;
  readonly refusesDocuments?: boolean;
}

/** Gives the one entry that the input is, and closes it afterwards. */
export async function* descend(input: Input, descent: Descent): AsyncGenerator<Entry> {
  let fd: number | undefined;
  let content: (Content & { readonly limits: Limits }) | undefined;
  let entry: Entry;
  const stored = descent.rereads ? (): Chunks => chunksAt(fd ?? 0, 0, Number.POSITIVE_INFINITY) : undefined;
  try {
    fd = openInput(input);
    content = await openContent(input, fd, descent, descent.maxExpansion);
    const { isChosen, rereads, refusesDocuments } = descent;
    const nesting = { limits: content.limits, depth: 1, isChosen, rereads, refusesDocuments };
    entry = content.archive
      ? { type: 'archive', input, stored, content, nesting, fd: input.size ? fd : undefined }
      : { type: 'text', input, stored, content };
  } catch (cause) {
    entry = { type: 'fault', input, stored, cause };
  }
  try {
    yield entry;
  } finally {
    // A decoder may be waiting for a pipe, and would not close until more comes.
    if (input.size) await content?.reader.close();
    if (fd !== undefined && input.path !== undefined && fd !== input.spool) closeSync(fd);
  }
}

const isPlain = (bytes: Uint8Array, name: string): boolean =>
  (formatOf(bytes) ?? new ZipWatch(name).take(asBuffer(bytes)).format) === undefined;

/** The entry for the bytes of a member, or of a file that is read again. */
async function openStored(input: Input, name: string, chunks: Chunks, nesting: Nesting): Promise<Entry> {
  try {
    const reader = new ChunkReader(chunks);
    const isSmall = !(await reader.has(SMALL_MEMBER)) && reader.failure === undefined;
    if (isSmall && isPlain(reader.bytes, name)) return { type: 'small text', input, bytes: reader.bytes };
    const content = await unpack(reader.rest(), { name, nesting });
    return content.archive ? { type: 'archive', input, content, nesting } : { type: 'text', input, content };
  } catch (cause) {
    return { type: 'fault', input, cause };
  }
}

/** Gives the entry that a member is, if it is wanted. */
export async function* descendMember(archive: Input, member: Member, nesting: Nesting): AsyncGenerator<Entry> {
  const { name, chunks: _, head: __, storedSize: ___, ...info } = member;
  const choice = choiceOf(name, nesting);
  if (choice === 'excluded') return;
  const input = { ...memberInput(archive, name), info };
  if (member.type !== 'file') {
    if (choice === 'chosen' || member.type === 'folder') yield { type: 'no contents', input };
    return;
  }
  let spool: Spool | undefined;
  let entry: Entry;
  try {
    const chunks = countedChunks(member, nesting);
    spool = nesting.rereads ? await Spool.of(chunks) : undefined;
    entry = await openStored(input, name, spool?.chunks() ?? chunks, inside(nesting, choice === 'chosen'));
  } catch (cause) {
    entry = { type: 'fault', input, cause };
  }
  try {
    if (choice === 'chosen' || entry.type === 'archive')
      yield spool ? { ...entry, stored: spool.chunks.bind(spool) } : entry;
  } finally {
    if ('content' in entry) await entry.content.reader.close();
    spool?.close();
  }
}

export async function* membersOf({ input, content, nesting, fd }: ArchiveEntry): AsyncGenerator<Entry> {
  for await (const item of itemsOf(content, nesting, fd)) {
    if ('member' in item) yield* descendMember(input, item.member, nesting);
    else if ('fault' in item) yield { type: 'fault', input: memberInput(input, item.path), cause: item.fault };
    else if ('comment' in item && item.comment)
      yield { type: 'no contents', input: { name: input.name, comment: item.comment } };
  }
}

/** The bytes as stored, and all that they unpack to. Damage ends only the part that it is in; a passed limit is thrown. */
export async function* everyLayerOf(stored: () => Chunks, nesting: Nesting): AsyncGenerator<Chunks> {
  yield stored();
  const entry = await openStored({ name: '' }, '', stored(), nesting);
  if (entry.type === 'text' && entry.content.layers.length > 0) yield entry.content.reader.rest();
  if (entry.type === 'archive')
    for await (const member of membersOf(entry)) {
      if (member.stored) yield* everyLayerOf(member.stored, inside(nesting, true));
      else if (member.type === 'fault' && (nesting.limits.isPassed || isFatal(member.cause))) throw member.cause;
    }
  if ('content' in entry) await entry.content.reader.close();
}

/** For `everyLayerOf` a file of this size. */
export const outermost = (size: number, maxExpansion?: number): Nesting => ({
  limits: new Limits(() => size, maxExpansion),
  depth: 1,
  isChosen: () => true,
  rereads: true,
});
