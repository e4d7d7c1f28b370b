// Makes the clean contents of one file: text is rewritten, an archive is made anew, and compression is put back.

import { posix } from 'node:path';
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { TooManyDistinctError } from '../../core/address/value-table.js';
import { DocumentError } from '../../core/bytes/documents.js';
import { copyOf } from '../../core/platform/node.js';
import type { Deflate } from '../../files/archives/deflate-ahead.js';
import type { Item, Member, MemberInfo, NewItem } from '../../files/archives/items.js';
import {
  choiceOf,
  countedChunks,
  inside,
  itemsOf,
  memberInput,
  type Nesting,
  textOf,
} from '../../files/archives/members.js';
import { ChunkReader, type Chunks, type Contents } from '../../files/chunks.js';
import { errorCode, InputError } from '../../files/errors.js';
import { Spool, SpoolError } from '../../files/spool.js';
import { type Content, UnreadableFormat, unpack } from '../../files/unpack.js';
import type { Input } from '../../files/walk.js';
import { feedChunks } from '../feed/feed.js';
import type { Job } from '../job.js';
import type { Fate } from '../report.js';
import { BinaryError, rewrittenText } from '../text-only.js';
import { archiveChunks, type Format, packed } from './format.js';
import type { Kept } from './kept.js';
import { Names } from './names.js';
import { type Secret, SecretError, SecretFinder } from './secrets.js';
import { isPlainText, rewrittenAtOnce, SMALL_TEXT } from './small-text.js';

export interface CleaningJob extends Job {
  /** Rewrites a name or a comment. The first reading gives it small texts too. */
  rewriteText(text: Uint8Array): Uint8Array;
  /** Returns a function that takes back all that is counted from now on. */
  checkpoint(): () => void;
  /** Tells the report, if there is one. */
  reportFile(name: string, fate: Fate, reason: string): void;
}

export interface CleanOptions {
  readonly keepsBinary: boolean;
  readonly secrets: readonly Secret[];
  /** Set for the first of two readings, which makes no contents, and tells only of fatal failures. */
  readonly gathers?: boolean;
}

export interface Listener {
  readonly signal: AbortSignal;
  warn(message: string): void;
  onRead(length: number): void;
}

/** What only the main thread has. */
export interface Aids {
  readonly kept?: Kept;
  readonly deflate?: Deflate;
}

export interface Tally {
  files: number;
  leftOut: number;
  keptBinary: number;
  failures: number;
  /** Those of a file in a folder or of a member, which a glob can leave out. */
  avoidableFailures: number;
  /** Those that any other file would meet too. */
  fatalFailures: number;
}

export const emptyTally = (): Tally => ({
  files: 0,
  leftOut: 0,
  keptBinary: 0,
  failures: 0,
  avoidableFailures: 0,
  fatalFailures: 0,
});

const SMALL_TEXTS_BETWEEN_SIGNALS = 64;
const NO_ROOM_CODES = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS'];
const isFatal = (cause: unknown): boolean =>
  cause instanceof SpoolError ||
  cause instanceof TooManyDistinctError ||
  NO_ROOM_CODES.includes(errorCode(cause) ?? '');

/** Why a file cannot be rewritten, where that is no failure. */
function binaryReason(error: unknown): string | undefined {
  if (error instanceof UnreadableFormat) return `it is in the ${error.format} format`;
  if (error instanceof DocumentError) return error.message;
  return error instanceof BinaryError ? 'it is binary' : undefined;
}

async function* nothingFrom(parts: AsyncIterable<unknown> | never[]): Chunks {
  for await (const _ of parts);
  yield* [];
}

/** A member, which a glob can leave out as it can a file in a folder. */
const memberOf = (archive: Input, path: string | undefined): Input => ({
  ...memberInput(archive, path),
  isInFolder: path !== undefined || archive.isInFolder,
});

/** Takes the new contents; and again, from the start, if the file turns out binary and is kept. */
export type Store = (chunks: Contents, becomesGzip: boolean) => Promise<void>;

export interface Source {
  readonly input: Input;
  /** Under `keepsBinary` it may be called twice. */
  chunks(): Chunks;
  /** Given for a regular file. */
  readonly fd?: number;
  readonly isOnlyWantedAsArchive?: boolean;
  /** Given where the copy has another format than the original. */
  readonly format?: Format;
}

/** A path as an archive holds it: a folder's ends in a slash, and none is empty. */
function storedPath(prefix: string, relative: string, isFolder: boolean): string {
  if (relative === '') return isFolder ? './' : prefix || '_';
  return isFolder ? `${prefix}${relative}/` : prefix + relative;
}

export class Cleaner {
  tally: Tally = emptyTally();
  readonly secrets: SecretFinder;
  private readonly job: CleaningJob;
  private readonly options: CleanOptions;
  private readonly listener: Listener;
  private readonly aids: Aids;
  private smallTexts = 0;

  constructor(job: CleaningJob, options: CleanOptions, listener: Listener, aids: Aids) {
    this.aids = aids;
    this.job = job;
    this.options = options;
    this.listener = listener;
    this.secrets = new SecretFinder(options.secrets);
  }

  /** Whether there is no use in going on. */
  get isStopped(): boolean {
    return this.listener.signal.aborted || this.tally.fatalFailures > 0;
  }

  /** The text is held as Latin-1, and stands for bytes of any encoding. */
  readonly redact = (text: string): string => {
    if (text === '') return text;
    const bytes = Buffer.from(text, 'latin1');
    const secret = this.secrets.find(bytes);
    if (secret === undefined) return Buffer.from(this.job.rewriteText(bytes)).toString('latin1');
    this.remark(`a name or a comment holds ${secret.name}, and is written as [SECRET]`);
    return '[SECRET]';
  };

  /** For the first reading. Each part of a path is redacted by itself. */
  gatherPath(path: string): void {
    this.job.rewriteText(Buffer.from(path.replaceAll('/', '\n\n'), 'latin1'));
  }

  private gatherInfo(member: MemberInfo): MemberInfo {
    const { path, link, comment, owner } = member;
    for (const text of [path, link]) if (text) this.gatherPath(text);
    for (const text of [comment, owner?.uname, owner?.gname]) if (text) this.redact(text);
    return member;
  }

  addTally(part: Tally): void {
    for (const key of Object.keys(part) as (keyof Tally)[]) this.tally[key] += part[key];
  }

  private remark(message: string): void {
    if (!this.options.gathers) this.listener.warn(message);
  }

  leaveOut(name: string, reason: string): void {
    this.tally.leftOut++;
    this.job.reportFile(name, 'left out', reason);
    this.remark(`${name}: left out: ${reason}`);
  }

  noteWritten({ name }: Input, isText: boolean, unwritable: string | undefined): void {
    if (unwritable) this.remark(`${name}: written as gzip, since the ${unwritable} program is not installed`);
    if (isText) this.tally.files++;
  }

  /** Unless it is fatal, the run goes on, so that it names every file that is in the way. */
  fail({ name, isInFolder }: Input, cause: unknown): void {
    if (!this.isStopped && (!this.options.gathers || isFatal(cause)))
      this.listener.warn(new InputError(name, cause).message);
    this.tally.failures++;
    if (isFatal(cause)) this.tally.fatalFailures++;
    else if (isInFolder) this.tally.avoidableFailures++;
  }

  /** Whether all these bytes of a file can go to `cleanText`. */
  isSmallText(bytes: Uint8Array): boolean {
    return isPlainText(bytes) && !this.secrets.find(bytes);
  }

  /** The one chunk is made when it is asked for, so that a file's name can get its numbers first. */
  async cleanText(input: Input, text: Uint8Array, store: (chunks: Iterable<Uint8Array>) => unknown): Promise<true> {
    if (++this.smallTexts % SMALL_TEXTS_BETWEEN_SIGNALS === 0) await yieldToEventLoop();
    if (this.options.gathers) this.job.rewriteText(text);
    await store(this.options.gathers ? [text.subarray(0, 0)] : rewrittenAtOnce(this.job, input, text));
    this.tally.files++;
    return true;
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
      const { archive, layers } = source.format ?? content;
      const { gathers } = this.options;
      let plain: Chunks;
      if (content.archive) {
        const items = this.cleanItems(source, content, nesting);
        plain = gathers ? nothingFrom(items) : await archiveChunks(archive, items, this.aids.deflate);
      } else plain = this.textChunks(input, content, nesting);
      const { chunks, unwritable } = packed(plain, gathers ? [] : layers);
      await store(chunks, unwritable !== undefined);
      this.noteWritten(input, !content.archive, unwritable);
      return true;
    } catch (error) {
      takeBack();
      if (source.isOnlyWantedAsArchive && content === undefined) return false;
      await content?.reader.close();
      return await this.dealWithFault(source, nesting, error, store);
    } finally {
      await content?.reader.close();
    }
  }

  private async dealWithFault(source: Source, nesting: Nesting, error: unknown, store: Store): Promise<boolean> {
    const { input, chunks, format } = source;
    const reason = binaryReason(error);
    const isKept = reason !== undefined && this.options.keepsBinary;
    const secret = error instanceof SecretError ? error : isKept ? await this.secretIn(source, nesting) : undefined;
    if (secret) this.leaveOut(input.name, secret.message);
    else if (reason === undefined) this.fail(input, error);
    else if (!isKept) this.leaveOut(input.name, reason);
    else if (format) this.fail(input, new Error(`it cannot be written in another format: ${reason}`));
    else {
      await store(this.options.gathers ? nothingFrom([]) : chunks(), false);
      this.tally.keptBinary++;
      this.job.reportFile(input.name, 'copied unredacted', reason);
      this.remark(`${input.name}: copied as it is, with any address in it: ${reason}`);
      return true;
    }
    return false;
  }

  /** Looks through a file that is to be copied as it is: its own bytes, and all that they unpack to. */
  private async secretIn({ chunks }: Pick<Source, 'chunks'>, nesting: Nesting): Promise<SecretError | undefined> {
    if (this.secrets.isEmpty) return undefined;
    try {
      for await (const _ of this.secrets.guard(chunks()));
      const content = await unpack(chunks());
      if (!content.archive) for await (const _ of this.secrets.guard(textOf(content, nesting)));
      else
        for await (const item of itemsOf(content, { ...nesting, refusesDocuments: false })) {
          if (!('member' in item)) continue;
          const spool = await Spool.of(countedChunks(item.member, nesting));
          const secret = await this.secretIn({ chunks: () => spool.chunks() }, inside(nesting, true)).finally(() =>
            spool.close(),
          );
          if (secret) return secret;
        }
    } catch (error) {
      if (error instanceof SecretError) return error;
      if (isFatal(error) || nesting.limits.isPassed) throw error;
    }
    return undefined;
  }

  private textChunks(input: Input, content: Content, nesting: Nesting): Chunks {
    // The limits are for archives; a compressed log may be of any size.
    const chunks = this.secrets.guard(nesting.depth > 1 ? textOf(content, nesting) : content.reader.rest());
    return rewrittenText(this.job, (open) => feedChunks(input, open, chunks), this.listener.signal);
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
    // A zip has no hard links.
    const becomesSymlink = type === 'hardlink' && !isTar;
    if (becomesSymlink) link = posix.relative(posix.dirname(`/${path}`), `/${link}`);
    return {
      ...{ path, link, type: becomesSymlink ? 'symlink' : type, mode: mode && mode & 0o7777, mtime, isStored },
      comment: comment && redact(comment),
      owner: owner && { ...owner, uname: redact(owner.uname ?? ''), gname: redact(owner.gname ?? '') },
    };
  }

  private async *cleanItems(
    { input, fd, format }: Source,
    content: Content,
    nesting: Nesting,
  ): AsyncGenerator<NewItem> {
    const { redact } = this;
    const names = new Names(redact);
    const written = new Set<string>();
    const isTar = (format ?? content).archive === 'tar';
    const renamed = (member: MemberInfo, becomesGzip = false): MemberInfo =>
      this.options.gathers ? this.gatherInfo(member) : this.cleanInfo(member, names, isTar, becomesGzip);
    const kept = nesting.depth === 1 ? this.aids.kept : undefined;
    let record: Item[] | undefined = kept && this.options.gathers ? [] : undefined;
    const keep = (item: Item, text?: Uint8Array): void => {
      if (!record || !kept?.reserve(text?.length ?? 0)) record = undefined;
      else
        record.push(
          'member' in item ? { member: { ...item.member, head: undefined, text: text && copyOf(text) } } : item,
        );
    };
    for await (const item of kept?.archives.get(input) ?? itemsOf(content, nesting, fd)) {
      this.listener.signal.throwIfAborted();
      if (this.isStopped) return;
      if ('fault' in item) record = undefined;
      else if ('comment' in item || ('member' in item && item.member.type !== 'file')) keep(item);
      if ('fault' in item && item.fault instanceof DocumentError) throw item.fault;
      if ('fault' in item) this.fail(memberOf(input, item.path), item.fault);
      if ('comment' in item && item.comment) yield { comment: redact(item.comment) };
      if (!('member' in item)) continue;
      const { member } = item;
      const { name } = memberInput(input, member.name);
      const choice = choiceOf(member.name, nesting);
      if (choice === 'excluded' || (choice !== 'chosen' && member.type !== 'file' && member.type !== 'folder'))
        continue;
      // A zip has no label, and no entry for its root.
      if (
        !isTar &&
        content.archive === 'tar' &&
        (member.type === 'label' || (/^[./]*$/.test(member.path) && member.type === 'folder'))
      )
        continue;
      if (member.type === 'special') this.leaveOut(name, 'it is a device or a pipe');
      else if (member.type === 'hardlink' && !written.has(member.link ?? ''))
        this.leaveOut(name, 'it links to a member that is left out');
      else if (member.type !== 'file') yield { member: renamed(member), size: 0 };
      else {
        const data = member.text ?? (await this.open(member, nesting));
        if (data instanceof Uint8Array) keep(item, data);
        else record = undefined;
        const result = await this.cleanMember(memberOf(input, member.name), data, nesting, choice === 'chosen');
        if (result === undefined) {
          if (this.options.gathers) this.gatherInfo(member);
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
    if (record) kept?.archives.set(input, record);
  }

  /** A small text's bytes, or else a reader. */
  private async open(member: Member, nesting: Nesting): Promise<Uint8Array | ChunkReader> {
    const stored = new ChunkReader(countedChunks(member, nesting));
    const isSmall = !(await stored.has(SMALL_TEXT)) && stored.failure === undefined;
    return isSmall && this.isSmallText(stored.bytes) ? stored.bytes : stored;
  }

  /** The new contents wait in a spool: an archive needs their size first, and a file may turn out binary at its end. */
  private async cleanMember(input: Input, data: Uint8Array | ChunkReader, nesting: Nesting, isChosen: boolean) {
    let original: Spool | undefined;
    let result: { size: number; chunks: Contents; becomesGzip?: boolean; spool?: Spool } | undefined;
    try {
      if (data instanceof Uint8Array) {
        if (isChosen)
          await this.cleanText(input, data, ([text]) => {
            result = { size: text.length, chunks: [text] };
          });
        return result;
      }
      original = this.options.keepsBinary ? await Spool.of(data.rest()) : undefined;
      const source = { input, chunks: () => original?.chunks() ?? data.rest(), isOnlyWantedAsArchive: !isChosen };
      await this.clean(source, inside(nesting, isChosen), async (chunks, becomesGzip) => {
        const spool = await Spool.of(chunks);
        result = { size: spool.size, chunks: spool.chunks(), becomesGzip, spool };
      });
    } catch (error) {
      this.fail(input, error);
    } finally {
      original?.close();
    }
    return result;
  }
}
