// Makes the clean contents of one file: text is rewritten, an archive is made anew, and compression is put back.

import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { DocumentError } from '../../core/bytes/documents.js';
import type { Deflate } from '../../files/archives/deflate-ahead.js';
import { itemsOf, type Nesting } from '../../files/archives/members.js';
import type { Chunks } from '../../files/chunks.js';
import { type Content, UnreadableFormat, unpack } from '../../files/unpack.js';
import type { Input } from '../../files/walk.js';
import { feedChunks } from '../feed/feed.js';
import type { Job } from '../job.js';
import { BinaryError, rewrittenText } from '../text-only.js';
import type { CleanOptions, FileCleaner, Source, Store } from './file-cleaner.js';
import { archiveChunks, packed } from './format.js';
import type { Kept } from './kept.js';
import type { FileReport, Ledger } from './ledger.js';
import { cleanItems } from './members.js';
import { secretIn } from './secret-search.js';
import { SecretError, SecretFinder, startsAsMap } from './secrets.js';
import { isPlainText, rewrittenAtOnce } from './small-text.js';

export interface CleaningJob extends Job, FileReport {
  /** Rewrites a name or a comment. The first reading gives it small texts too. */
  rewriteText(text: Uint8Array): Uint8Array;
  /** Returns a function that takes back all that is counted from now on. */
  checkpoint(): () => void;
}

/** What only the main thread has. */
export interface Aids {
  readonly kept?: Kept;
  readonly deflate?: Deflate;
}

const SMALL_TEXTS_BETWEEN_SIGNALS = 64;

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

export class Cleaner implements FileCleaner {
  readonly options: CleanOptions;
  readonly ledger: Ledger;
  readonly secrets: SecretFinder;
  private readonly job: CleaningJob;
  private readonly aids: Aids;
  private smallTexts = 0;

  constructor(job: CleaningJob, options: CleanOptions, ledger: Ledger, aids: Aids) {
    this.aids = aids;
    this.job = job;
    this.options = options;
    this.ledger = ledger;
    this.secrets = new SecretFinder(options.secrets);
  }

  readonly redact = (text: string): string => {
    if (text === '') return text;
    const bytes = Buffer.from(text, 'latin1');
    const secret = this.secrets.find(bytes);
    if (secret === undefined) return Buffer.from(this.job.rewriteText(bytes)).toString('latin1');
    this.ledger.remark(`a name or a comment holds ${secret.name}, and is written as [SECRET]`);
    return '[SECRET]';
  };

  gatherPath(path: string): void {
    this.job.rewriteText(Buffer.from(path.replaceAll('/', '\n\n'), 'latin1'));
  }

  isSmallText(bytes: Uint8Array): boolean {
    return isPlainText(bytes) && !startsAsMap(bytes, 0) && !this.secrets.find(bytes);
  }

  async cleanText(input: Input, text: Uint8Array, store: (chunks: Iterable<Uint8Array>) => unknown): Promise<true> {
    if (++this.smallTexts % SMALL_TEXTS_BETWEEN_SIGNALS === 0) await yieldToEventLoop();
    if (this.options.gathers) this.job.rewriteText(text);
    await store(this.options.gathers ? [text.subarray(0, 0)] : rewrittenAtOnce(this.job, input, text));
    this.ledger.tally.files++;
    return true;
  }

  async clean(source: Source, nesting: Nesting, store: Store): Promise<boolean> {
    const { input, fd } = source;
    const takeBack = this.job.checkpoint();
    let content: Content | undefined;
    try {
      const file = fd !== undefined && input.size ? { fd, size: input.size } : undefined;
      content = await unpack(source.chunks(), { name: input.name, file, nesting });
      if (source.isOnlyWantedAsArchive && !content.archive) return false;
      const { archive, layers } = source.format ?? content;
      const { gathers } = this.options;
      let plain: Chunks;
      if (content.archive) {
        const kept = nesting.depth === 1 ? this.aids.kept : undefined;
        const items = cleanItems(this, {
          input,
          items: kept?.archives.get(input) ?? itemsOf(content, nesting, fd),
          nesting,
          wasTar: content.archive === 'tar',
          isTar: archive === 'tar',
          recording: gathers ? kept?.record(input) : undefined,
        });
        plain = gathers ? nothingFrom(items) : await archiveChunks(archive, items, this.aids.deflate);
      } else plain = this.textChunks(input, content);
      const { chunks, unwritable } = packed(plain, gathers ? [] : layers);
      await store(chunks, unwritable !== undefined);
      this.ledger.noteWritten(input, !content.archive, unwritable);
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
    const secret =
      error instanceof SecretError ? error : isKept ? await secretIn(this.secrets, chunks, nesting) : undefined;
    if (secret) this.ledger.leaveOut(input.name, secret.message);
    else if (reason === undefined) this.ledger.fail(input, error);
    else if (!isKept) this.ledger.leaveOut(input.name, reason);
    else if (format) this.ledger.fail(input, new Error(`it cannot be written in another format: ${reason}`));
    else {
      await store(this.options.gathers ? nothingFrom([]) : chunks(), false);
      this.ledger.keepBinary(input.name, reason);
      return true;
    }
    return false;
  }

  private textChunks(input: Input, content: Content): Chunks {
    const chunks = this.secrets.guard(content.reader.rest());
    return rewrittenText(this.job, (open) => feedChunks(input, open, chunks), this.ledger.listener.signal);
  }
}
