// The members of an archive's copy: those that are wanted, each with a clean header and clean contents.

import { posix } from 'node:path';
import { DocumentError } from '../../core/bytes/documents.js';
import type { Item, Member, MemberInfo, NewItem } from '../../files/archives/items.js';
import { choiceOf, countedChunks, inside, memberInput, type Nesting } from '../../files/archives/members.js';
import { ChunkReader, type Contents } from '../../files/chunks.js';
import { Spool } from '../../files/spool.js';
import type { Input } from '../../files/walk.js';
import type { FileCleaner } from './file-cleaner.js';
import type { Recording } from './kept.js';
import { Names } from './names.js';
import { SMALL_TEXT } from './small-text.js';

export interface Archive {
  readonly input: Input;
  readonly items: AsyncIterable<Item> | Iterable<Item>;
  readonly nesting: Nesting;
  readonly wasTar: boolean;
  /** Whether the copy is one. */
  readonly isTar: boolean;
  readonly recording?: Recording;
}

/** A member, which a glob can leave out as it can a file in a folder. */
const memberOf = (archive: Input, path: string | undefined): Input => ({
  ...memberInput(archive, path),
  isInFolder: path !== undefined || archive.isInFolder,
});

/** A path as an archive holds it: a folder's ends in a slash, and none is empty. */
function storedPath(prefix: string, relative: string, isFolder: boolean): string {
  if (relative === '') return isFolder ? './' : prefix || '_';
  return isFolder ? `${prefix}${relative}/` : prefix + relative;
}

/** A zip has no label, and no entry for its root. */
const isOnlyForTar = ({ type, path }: Member): boolean =>
  type === 'label' || (type === 'folder' && /^[./]*$/.test(path));

function gatherInfo(cleaner: FileCleaner, member: MemberInfo): MemberInfo {
  const { path, link, comment, owner } = member;
  for (const text of [path, link]) if (text) cleaner.gatherPath(text);
  for (const text of [comment, owner?.uname, owner?.gname]) if (text) cleaner.redact(text);
  return member;
}

/** A member's header, with every text in it redacted. */
function cleanInfo(
  { redact }: FileCleaner,
  member: MemberInfo,
  names: Names,
  isTar: boolean,
  becomesGzip: boolean,
): MemberInfo {
  const { type, mode, mtime, isStored, comment, owner } = member;
  // Members are extracted by their exact names, so a tar's leading `./` stays.
  const prefix = isTar && /^\.(\/|$)/.test(member.path) ? './' : '';
  const path = storedPath(prefix, names.pathFor(member.path, becomesGzip), type === 'folder');
  let link: string | undefined;
  if (type === 'symlink') link = names.targetFor(member.path, member.link ?? '');
  if (type === 'hardlink') link = prefix + names.pathFor(member.link ?? '');
  // A zip has no hard links.
  const becomesSymlink = type === 'hardlink' && !isTar;
  if (becomesSymlink) link = posix.relative(posix.dirname(`/${path}`), `/${link}`);
  return {
    ...{ path, link, type: becomesSymlink ? 'symlink' : type, mode: mode && mode & 0o7777, mtime, isStored },
    comment: comment && redact(comment),
    owner: owner && { ...owner, uname: redact(owner.uname ?? ''), gname: redact(owner.gname ?? '') },
  };
}

/** A small text's bytes, or else a reader. */
async function open(cleaner: FileCleaner, member: Member, nesting: Nesting): Promise<Uint8Array | ChunkReader> {
  const stored = new ChunkReader(countedChunks(member, nesting));
  const isSmall = !(await stored.has(SMALL_TEXT)) && stored.failure === undefined;
  return isSmall && cleaner.isSmallText(stored.bytes) ? stored.bytes : stored;
}

/** The new contents wait in a spool: an archive needs their size first, and a file may turn out binary at its end. */
async function cleanMember(
  cleaner: FileCleaner,
  input: Input,
  data: Uint8Array | ChunkReader,
  nesting: Nesting,
  isChosen: boolean,
) {
  let original: Spool | undefined;
  let result: { size: number; chunks: Contents; becomesGzip?: boolean; spool?: Spool } | undefined;
  try {
    if (data instanceof Uint8Array) {
      if (isChosen)
        await cleaner.cleanText(input, data, ([text]) => {
          result = { size: text.length, chunks: [text] };
        });
      return result;
    }
    original = cleaner.options.keepsBinary ? await Spool.of(data.rest()) : undefined;
    const source = { input, chunks: () => original?.chunks() ?? data.rest(), isOnlyWantedAsArchive: !isChosen };
    await cleaner.clean(source, inside(nesting, isChosen), async (chunks, becomesGzip) => {
      const spool = await Spool.of(chunks);
      result = { size: spool.size, chunks: spool.chunks(), becomesGzip, spool };
    });
  } catch (error) {
    cleaner.ledger.fail(input, error);
  } finally {
    original?.close();
  }
  return result;
}

export async function* cleanItems(
  cleaner: FileCleaner,
  { input, items, nesting, wasTar, isTar, recording }: Archive,
): AsyncGenerator<NewItem> {
  const { redact, ledger, options } = cleaner;
  const names = new Names(redact);
  const written = new Set<string>();
  const renamed = (member: MemberInfo, becomesGzip = false): MemberInfo =>
    options.gathers ? gatherInfo(cleaner, member) : cleanInfo(cleaner, member, names, isTar, becomesGzip);
  for await (const item of items) {
    ledger.listener.signal.throwIfAborted();
    if (ledger.isStopped) return;
    if ('fault' in item) {
      recording?.giveUp();
      if (item.fault instanceof DocumentError) throw item.fault;
      ledger.fail(memberOf(input, item.path), item.fault);
    } else if ('comment' in item) {
      recording?.add(item);
      if (item.comment) yield { comment: redact(item.comment) };
    }
    if (!('member' in item)) continue;
    const { member } = item;
    if (member.type !== 'file') recording?.add(item);
    const choice = choiceOf(member.name, nesting);
    if (choice === 'excluded' || (choice !== 'chosen' && member.type !== 'file' && member.type !== 'folder')) continue;
    if (wasTar && !isTar && isOnlyForTar(member)) continue;
    const own = memberOf(input, member.name);
    if (member.type === 'special') ledger.leaveOut(own.name, 'it is a device or a pipe');
    else if (member.type === 'hardlink' && !written.has(member.link ?? ''))
      ledger.leaveOut(own.name, 'it links to a member that is left out');
    else if (member.type !== 'file') yield { member: renamed(member), size: 0 };
    else {
      const data = member.text ?? (await open(cleaner, member, nesting));
      if (data instanceof Uint8Array) recording?.add(item, data);
      else recording?.giveUp();
      const result = await cleanMember(cleaner, own, data, nesting, choice === 'chosen');
      if (result === undefined) {
        if (options.gathers) gatherInfo(cleaner, member);
        continue;
      }
      written.add(member.path);
      try {
        yield { member: renamed(member, result.becomesGzip), size: result.size, chunks: result.chunks };
      } finally {
        result.spool?.close();
      }
    }
    if (member.type === 'symlink') written.add(member.path);
  }
  recording?.end();
}
