// What the files of a copy go into: a folder, an archive, or the copy's one file. Each gives them their clean names.

import { lstatSync, type Stats, statSync } from 'node:fs';
import { posix } from 'node:path';
import type { MemberInfo, NewItem } from '../../files/archives/items.js';
import type { Chunks } from '../../files/chunks.js';
import { isFatal } from '../../files/fatal.js';
import { Handoff } from '../../files/handoff.js';
import { Spool } from '../../files/spool.js';
import type { Input } from '../../files/walk.js';
import type { Narrowing } from '../../files/writing/access.js';
import type { Destination } from '../../files/writing/destination.js';
import { Names, seemsUnwritable } from './copy-names.js';

/** Redacts a name or a comment, which is held as Latin-1. */
export type Redact = (text: string) => string;

export interface Container {
  /** `becomesGzip` is for a file whose own compression cannot be written. */
  store(input: Input, contents: Chunks, becomesGzip: boolean): Promise<void>;
  /** Takes a folder, a link or a comment. Returns the reason if it is left out. */
  add(input: Input): Promise<string | undefined>;
}

function statsOf({ path, size, info }: Input): Stats | undefined {
  if (path === undefined || (info?.type === 'file' && size === undefined)) return undefined;
  return info?.type === 'symlink' ? lstatSync(path) : statSync(path);
}

function originalOf(input: Input, narrow: Narrowing): Stats | undefined {
  const stats = statsOf(input);
  return stats && narrow(stats);
}

export class OneFile implements Container {
  becomesGzip = false;

  constructor(private readonly destination: Destination) {}

  store(input: Input, contents: Chunks, becomesGzip: boolean): Promise<void> {
    this.becomesGzip = becomesGzip;
    return this.destination.writeFile('', contents, originalOf(input, this.destination.narrow));
  }

  async add(): Promise<string> {
    return 'it is no file';
  }
}

export class Folder implements Container {
  private readonly names: Names;

  constructor(
    private readonly destination: Destination,
    redact: Redact,
  ) {
    this.names = new Names(redact, process.platform === 'win32');
  }

  async store(input: Input, contents: Chunks, becomesGzip: boolean): Promise<void> {
    const { destination, names } = this;
    const path = names.pathFor(input.info?.path ?? '', becomesGzip);
    await destination.writeFile(path, contents, originalOf(input, destination.narrow));
  }

  async add(input: Input): Promise<undefined> {
    const { destination, names } = this;
    const { path = '', link } = input.info ?? {};
    if (link === undefined) destination.makeFolder(names.pathFor(path, false), originalOf(input, destination.narrow));
    else
      destination.makeLink(
        names.pathFor(path, seemsUnwritable(path)),
        names.targetFor(path, link),
        lstatSync(input.path ?? ''),
      );
  }
}

/** A path as an archive holds it: a folder's ends in a slash, and none is empty. */
function storedPath(prefix: string, relative: string, isFolder: boolean): string {
  if (relative === '') return isFolder ? './' : prefix || '_';
  return isFolder ? `${prefix}${relative}/` : prefix + relative;
}

/** A zip has no label, and no entry for its root. */
const isOnlyForTar = ({ type, path }: MemberInfo): boolean =>
  type === 'label' || (type === 'folder' && /^[./]*$/.test(path));

/** Where an archive's members come from: the format of another archive, or the disk. */
type Origin = string | Narrowing;

export class Archive implements Container {
  private readonly items: Handoff<NewItem>;
  private readonly names: Names;
  private readonly isTar: boolean;
  /** The original paths that a hard link may lead to. */
  private readonly written = new Set<string>();

  constructor(
    format: string,
    private readonly origin: Origin,
    private readonly redact: Redact,
    store: (contents: Chunks) => Promise<void>,
  ) {
    this.names = new Names(redact);
    this.isTar = format === 'tar';
    async function* contentsOf(items: AsyncIterable<NewItem>): Chunks {
      const { tarChunks, zipChunks } = await import('../../files/archives/write.js');
      yield* format === 'tar' ? tarChunks(items) : zipChunks(items);
    }
    this.items = new Handoff((items) => store(contentsOf(items)));
  }

  /** The contents wait in a spool: an archive needs their size first, and a file may turn out binary at its end. */
  async store(input: Input, contents: Chunks, becomesGzip: boolean): Promise<void> {
    // Numbers go by first appearance. A file's name comes before its text, as in a folder, and a member's after it.
    const early = typeof this.origin === 'string' ? undefined : this.cleanInfo(input, becomesGzip);
    const spool = await Spool.of(contents);
    try {
      await this.put({ member: early ?? this.cleanInfo(input, becomesGzip), size: spool.size, chunks: spool.chunks() });
      this.written.add(input.info?.path ?? '');
    } finally {
      spool.close();
    }
  }

  async add(input: Input): Promise<string | undefined> {
    const { info, comment = '' } = input;
    if (info === undefined) await this.put({ comment: this.redact(comment) });
    else if (info.type === 'special') return 'it is a device or a pipe';
    else if (info.type === 'hardlink' && !this.written.has(info.link ?? ''))
      return 'it links to a member that is left out';
    else if (this.isTar || this.origin !== 'tar' || !isOnlyForTar(info)) {
      await this.put({
        member: this.cleanInfo(
          input,
          info.type === 'symlink' && typeof this.origin !== 'string' && seemsUnwritable(info.path),
        ),
        size: 0,
      });
      if (info.type === 'symlink') this.written.add(info.path);
    }
    return undefined;
  }

  end(): Promise<void> {
    return this.items.end();
  }

  cancel(): Promise<void> {
    return this.items.cancel();
  }

  /** A failure to write the archive is told once, at its end. */
  private put(item: NewItem): Promise<void> {
    return this.items.put(item).catch((error) => {
      if (isFatal(error)) throw error;
    });
  }

  private infoOf(input: Input): MemberInfo {
    const { info = { type: 'file', path: '' } } = input;
    if (typeof this.origin === 'string') return info;
    const original = originalOf(input, info.type === 'symlink' ? (stats) => stats : this.origin);
    const mtime = new Date(1000 * Math.floor((original?.mtimeMs ?? Date.now()) / 1000));
    return { ...info, mode: original && original.mode & 0o777, mtime };
  }

  /** A member's header, with every text in it redacted. */
  private cleanInfo(input: Input, becomesGzip: boolean): MemberInfo {
    const { names, redact, isTar } = this;
    const member = this.infoOf(input);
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
}
