// Makes the clean contents of one file: text is rewritten, an archive is made anew, and compression is put back.

import type { Member, MemberInfo, NewItem } from '../../files/archives/items.js';
import {
  choiceOf,
  countedChunks,
  inside,
  itemsOf,
  memberInput,
  type Nesting,
  textOf,
} from '../../files/archives/members.js';
import type { Chunks } from '../../files/chunks.js';
import { canWrite, compress } from '../../files/compression/compress.js';
import { InputError } from '../../files/errors.js';
import { Spool } from '../../files/spool.js';
import { type Content, UnreadableFormat, unpack } from '../../files/unpack.js';
import type { Input } from '../../files/walk.js';
import { feedChunks } from '../feed/feed.js';
import type { Job } from '../job.js';
import { BinaryError, rewrittenText } from '../text-only.js';
import { Names } from './names.js';

export interface CleaningJob extends Job {
  /** Rewrites a name or a comment. */
  rewriteText(text: Uint8Array): Uint8Array;
  /** Returns a function that takes back all that is counted from now on. */
  checkpoint(): () => void;
}

export interface CleanOptions {
  readonly keepsBinary: boolean;
  readonly signal: AbortSignal;
  warn(message: string): void;
}

/** Takes the new contents; and again, from the start, if the file turns out binary and is kept. */
export type Store = (chunks: Chunks, becomesGzip: boolean) => Promise<void>;

export interface Source {
  readonly input: Input;
  /** Under `keepsBinary` it may be called twice. */
  chunks(): Chunks;
  /** Given for a regular file. */
  readonly fd?: number;
  readonly isOnlyWantedAsArchive?: boolean;
}

/** A path as an archive holds it: a folder's ends in a slash, and none is empty. */
function storedPath(prefix: string, relative: string, isFolder: boolean): string {
  if (relative === '') return isFolder ? './' : prefix || '_';
  return isFolder ? `${prefix}${relative}/` : prefix + relative;
}

export class Cleaner {
  files = 0;
  leftOut = 0;
  keptBinary = 0;
  failures = 0;
  private readonly job: CleaningJob;
  private readonly options: CleanOptions;

  constructor(job: CleaningJob, options: CleanOptions) {
    this.job = job;
    this.options = options;
  }

  /** The text is held as Latin-1, and stands for bytes of any encoding. */
  readonly redact = (text: string): string =>
    text && Buffer.from(this.job.rewriteText(Buffer.from(text, 'latin1'))).toString('latin1');

  leaveOut(name: string, reason: string): void {
    this.leftOut++;
    this.options.warn(`${name}: left out: ${reason}`);
  }

  /** The run goes on, so that it names every file that is in the way. */
  fail(name: string, cause: unknown): void {
    this.failures++;
    if (!this.options.signal.aborted) this.options.warn(new InputError(name, cause).message);
  }

  /** Returns whether the file is in the copy. */
  async clean(source: Source, nesting: Nesting, store: Store): Promise<boolean> {
    const { input, fd } = source;
    const takeBack = this.job.checkpoint();
    let content: Content | undefined;
    try {
      const file = fd !== undefined && input.size ? { fd, size: input.size } : undefined;
      content = await unpack(source.chunks(), { name: input.name, file });
      if (source.isOnlyWantedAsArchive && !content.archive) return false;
      const unwritable = content.layers.find((format) => !canWrite(format));
      const plain = content.archive
        ? await this.archiveChunks(source, content, nesting)
        : this.textChunks(input, content, nesting);
      await store(
        content.layers.reduceRight((chunks, format) => compress(format, chunks), plain),
        unwritable !== undefined,
      );
      if (unwritable)
        this.options.warn(`${input.name}: written as gzip, since the ${unwritable} program is not installed`);
      if (!content.archive) this.files++;
      return true;
    } catch (error) {
      takeBack();
      if (source.isOnlyWantedAsArchive && content === undefined) return false;
      await content?.reader.close();
      return await this.dealWithFault(source, error, store);
    } finally {
      await content?.reader.close();
    }
  }

  private async dealWithFault({ input, chunks }: Source, error: unknown, store: Store): Promise<boolean> {
    const format = error instanceof UnreadableFormat ? error.format : undefined;
    if (format === undefined && !(error instanceof BinaryError)) {
      this.fail(input.name, error);
      return false;
    }
    const reason = format ? `it is in the ${format} format` : 'it is binary';
    if (!this.options.keepsBinary) {
      this.leaveOut(input.name, reason);
      return false;
    }
    await store(chunks(), false);
    this.keptBinary++;
    this.options.warn(`${input.name}: copied as it is, with any address in it: ${reason}`);
    return true;
  }

  private textChunks(input: Input, content: Content, nesting: Nesting): Chunks {
    // The limits are for archives; a compressed log may be of any size.
    const chunks = nesting.depth > 1 ? textOf(content, nesting) : content.reader.rest();
    return rewrittenText(this.job, (open) => feedChunks(input, open, chunks), this.options.signal);
  }

  private async archiveChunks(source: Source, content: Content, nesting: Nesting): Promise<Chunks> {
    const { tarChunks, zipChunks } = await import('../../files/archives/write.js');
    return (content.archive === 'tar' ? tarChunks : zipChunks)(this.cleanItems(source, content, nesting));
  }

  /** A member's header, with every text in it redacted. */
  private cleanInfo(member: MemberInfo, names: Names, isTar: boolean, becomesGzip: boolean): MemberInfo {
    const { redact } = this;
    const { type, mode, mtime, isStored, comment, owner } = member;
    // Members are extracted by their exact names, so a tar's leading `./` stays.
    const prefix = isTar && /^\.(\/|$)/.test(member.path) ? './' : '';
    const path = storedPath(prefix, names.pathFor(member.path, becomesGzip), type === 'folder');
    let link: string | undefined;
    if (type === 'symlink') link = names.targetFor(member.path, member.link ?? '');
    if (type === 'hardlink') link = prefix + names.pathFor(member.link ?? '');
    return {
      ...{ path, link, type, mode, mtime, isStored },
      comment: comment && redact(comment),
      owner: owner && { ...owner, uname: redact(owner.uname ?? ''), gname: redact(owner.gname ?? '') },
    };
  }

  private async *cleanItems({ input, fd }: Source, content: Content, nesting: Nesting): AsyncGenerator<NewItem> {
    const { redact } = this;
    const names = new Names(redact);
    const written = new Set<string>();
    const renamed = (member: MemberInfo, becomesGzip = false): MemberInfo =>
      this.cleanInfo(member, names, content.archive === 'tar', becomesGzip);
    for await (const item of itemsOf(content, nesting, fd)) {
      this.options.signal.throwIfAborted();
      if ('fault' in item) this.fail(memberInput(input, item.path).name, item.fault);
      if ('comment' in item && item.comment) yield { comment: redact(item.comment) };
      if (!('member' in item)) continue;
      const { member } = item;
      const { name } = memberInput(input, member.name);
      const choice = choiceOf(member.name, nesting);
      if (choice === 'excluded' || (choice !== 'chosen' && member.type !== 'file' && member.type !== 'folder'))
        continue;
      if (member.type === 'special') this.leaveOut(name, 'it is a device or a pipe');
      else if (member.type === 'hardlink' && !written.has(member.link ?? ''))
        this.leaveOut(name, 'it links to a member that is left out');
      else if (member.type !== 'file') yield { member: renamed(member), size: 0 };
      else if (yield* this.cleanMember(input, member, nesting, renamed)) written.add(member.path);
      if (member.type === 'symlink') written.add(member.path);
    }
  }

  /** The new contents wait in a spool: an archive needs their size first, and a file may turn out binary at its end. */
  private async *cleanMember(
    archive: Input,
    member: Member,
    nesting: Nesting,
    renamed: (member: MemberInfo, becomesGzip: boolean) => MemberInfo,
  ): AsyncGenerator<NewItem, boolean> {
    const input = memberInput(archive, member.name);
    const isChosen = choiceOf(member.name, nesting) === 'chosen';
    let original: Spool | undefined;
    let result: { spool: Spool; becomesGzip: boolean } | undefined;
    try {
      const stored = countedChunks(member, nesting);
      original = this.options.keepsBinary ? await Spool.of(stored) : undefined;
      const source = { input, chunks: () => original?.chunks() ?? stored, isOnlyWantedAsArchive: !isChosen };
      await this.clean(source, inside(nesting, isChosen), async (chunks, becomesGzip) => {
        result = { spool: await Spool.of(chunks), becomesGzip };
      });
    } catch (error) {
      this.fail(input.name, error);
    } finally {
      original?.close();
    }
    if (result === undefined) return false;
    try {
      yield { member: renamed(member, result.becomesGzip), size: result.spool.size, chunks: result.spool.chunks() };
    } finally {
      result.spool.close();
    }
    return true;
  }
}
