// What reading and copying an archive share: its items, their names, and which of them are wanted.

import type { Chunks } from '../chunks.js';
import { Spool } from '../spool.js';
import type { Content } from '../unpack.js';
import type { GlobFilter, Input } from '../walk.js';
import type { Item } from './items.js';
import type { Limits } from './limits.js';

export interface ArchiveOptions {
  /** Read a tar member by member, as a zip is. By default it is one text, headers included. */
  readonly members?: boolean;
  /** Chooses the members of archives, as `glob` does files. It implies `members`. */
  readonly memberGlob?: string | readonly string[];
  /** How many times its own size an archive, or a file that is compressed twice, may unpack to, past 1 GiB. The default is 2000. */
  readonly maxExpansion?: number;
}

/** Where in an input an archive lies. */
export interface Nesting {
  readonly limits: Limits;
  /** 1 for the input itself. */
  readonly depth: number;
  readonly isChosen: GlobFilter;
  /** Whether a glob names this archive, and so all in it that none excludes. */
  readonly isNamed?: boolean;
  /** Whether each member is kept, so that its bytes as stored can be read again. */
  readonly rereads?: boolean;
  /** Whether an office document gives a `DocumentError` as its only item. */
  readonly refusesDocuments?: boolean;
}

export function memberInput({ name, path = name, isInFolder }: Input, memberPath: string | undefined): Input {
  const suffix = memberPath === undefined ? '' : `{${memberPath}}`;
  const bytes = typeof path === 'string' ? path + suffix : Buffer.concat([path, Buffer.from(suffix)]);
  // A glob can leave a member out, as it can a file in a folder.
  return { name: name + suffix, path: bytes, isInFolder: memberPath !== undefined || isInFolder };
}

/** An archive in an archive counts as a folder. So a member that is not `excluded` must be opened to know. */
export function choiceOf(
  memberPath: string,
  { isChosen, isNamed = false }: Nesting,
): 'chosen' | 'if archive' | 'excluded' {
  const parts = memberPath.split('/').filter((part) => part !== '' && part !== '.');
  if (parts.some((_, last) => !isChosen(parts.slice(0, last + 1).join('/'), true))) return 'excluded';
  return isChosen(parts.join('/'), isNamed) ? 'chosen' : 'if archive';
}

export const inside = (nesting: Nesting, isNamed: boolean): Nesting => ({
  ...nesting,
  depth: nesting.depth + 1,
  isNamed,
});

/** A stream that fails still leaves the members before the fault. */
async function* spooledZipItems(content: Content, nesting: Nesting): AsyncGenerator<Item> {
  const { zipItems } = await import('./zip.js');
  const spool = new Spool();
  try {
    try {
      for await (const chunk of content.reader.rest()) spool.write(chunk);
    } catch (fault) {
      yield { fault };
    }
    yield* zipItems(spool.fd, nesting.limits, nesting.refusesDocuments);
  } finally {
    spool.close();
  }
}

/** `fd` is given where the archive is a regular file. It closes the content. */
export async function* itemsOf(content: Content, nesting: Nesting, fd?: number): AsyncGenerator<Item> {
  const { limits } = nesting;
  try {
    limits.checkDepth(nesting.depth);
    const items =
      content.archive === 'tar'
        ? (await import('./tar.js')).tarItems(content.reader)
        : fd !== undefined && content.layers.length === 0
          ? (await import('./zip.js')).zipItems(fd, limits, nesting.refusesDocuments)
          : spooledZipItems(content, nesting);
    for await (const item of items) {
      yield item;
      if (limits.isPassed) return;
    }
  } catch (fault) {
    yield { fault };
  } finally {
    await content.reader.close();
  }
}

/** A member's bytes, counted against the limits. A zip has stated its number of members at its start. */
export async function* countedChunks(
  { head, chunks }: { head?: Uint8Array; chunks: Chunks },
  { limits }: Nesting,
): Chunks {
  if (head !== undefined) limits.addMembers(1);
  yield* limits.metered(chunks, 'members');
}
