// The loop over inputs. Each thread has one reader, which feeds texts to the thread's job and tells what happens as steps.

import { closeSync } from 'node:fs';
import { basename } from 'node:path';
import { DocumentError } from '../../core/bytes/documents.js';
import { unreadPartNotice } from '../../core/bytes/joined-part.js';
import { emptyFieldNotes, type FieldNotes } from '../../core/fields/names.js';
import type { FileEvidence } from '../../core/scan/by-value/evidence-record.js';
import { bytesInRange, readsTimes, type ScanPlan, withTimeReach } from '../../core/scan/options.js';
import { type Placement, RefusalError } from '../../core/scan/window.js';
import { chunkArea } from '../../core/scan/window-scanner.js';
import type { ArchiveOptions } from '../../files/archives/members.js';
import type { Chunks } from '../../files/chunks.js';
import type { ArchiveEntry, Descent, Entry } from '../../files/entries.js';
import { descend, descendMember, membersOf } from '../../files/entries.js';
import { InputError } from '../../files/errors.js';
import { openInput, READ_SIZE, type ReadOptions, readSmallFile } from '../../files/read.js';
import { compileGlobs, type GlobFilter, type Input } from '../../files/walk.js';
import type { TextCheck } from '../../operations/rewrite/text-check.js';
import type { Job, Operation, Warn } from '../operation.js';
import type { Batch, Header } from '../steps.js';
import { Batcher } from './batcher.js';
import type { Checker, CheckOptions } from './checker.js';
import { feedChunks, type Pause, type SinkOpener } from './feed.js';
import { fileTimeOf } from './file-time.js';
import type { Following } from './follow.js';
import { type Piece, type PlainPart, plainPartOf } from './part.js';

/** Plain data, so that it can go to a worker thread. */
export interface ReadingOptions extends ArchiveOptions {
  /** Given where the text is rewritten, and so must be text. */
  readonly check?: CheckOptions;
  /** For a copy: it chooses members too, as if an archive were a folder. */
  readonly glob?: readonly string[];
  /** What a first reading has found in each file, by name. */
  readonly evidence?: ReadonlyMap<string, FileEvidence>;
  /** The names of the inputs in which a first reading has found no text. */
  readonly leftOut?: ReadonlySet<string>;
  /** For a caller that shares its thread: reads neither block nor use the scanner's memory. */
  readonly isAsync?: boolean;
}

/** What a reader reads at a time: a whole input, or a piece of a file. */
export type Part = Input | Piece;

export interface Parts {
  next(): Part | undefined;
  /** For a file whose size was not asked for. Returns whether its bytes can be used; if not, it is given again. */
  acceptUnmeasured?(input: Input, length: number | undefined): boolean;
  /** The number of the line at the start of a piece. */
  lineAt?(piece: Piece): Promise<number>;
}

export function partsIn(parts: readonly Part[]): Parts {
  let next = 0;
  return { next: () => parts[next++] };
}

type Source = Pick<Entry, 'input' | 'stored'>;
type Pauses = AsyncGenerator<Pause>;
type Filters = readonly [members: GlobFilter, files: GlobFilter];

export interface ReaderHost {
  /** Whether the job's results go out as steps. */
  readonly handsOver: boolean;
  onRead?(length: number): void;
}

export class Reader<Result> {
  readonly job: Job<Result>;
  private readonly plan: ScanPlan;
  /** Whether each step must be carried out before the next text is scanned, as where names are numbered too. */
  private readonly goesStepByStep: boolean;
  private readonly reads: ReadOptions;
  private readonly batch: Batcher<Result>;
  private readonly notes: FieldNotes | undefined;
  private failures = 0;
  private untimedLines = 0;

  static async start<Result>(
    operation: Operation<object, Result>,
    options: ReadingOptions,
    host: ReaderHost,
  ): Promise<Reader<Result>> {
    const filters = [
      await compileGlobs([options.memberGlob ?? []].flat()),
      await compileGlobs(options.glob ?? []),
    ] as const;
    const checker = options.check && new (await import('./checker.js')).Checker(options.check);
    return new Reader(operation, options, host, filters, checker);
  }

  private constructor(
    operation: Operation<object, Result>,
    private readonly options: ReadingOptions,
    private readonly host: ReaderHost,
    private readonly filters: Filters,
    private readonly checker: Checker | undefined,
  ) {
    this.job = operation.start();
    this.batch = new Batcher(this.job, host.handsOver);
    this.plan = withTimeReach(operation.plan);
    this.notes = (this.plan.fields ?? this.plan.keys) && emptyFieldNotes();
    this.goesStepByStep = operation.cuts === 'none' && Boolean(checker?.canUndo);
    // A target scans names, which would overwrite bytes that wait in the scanner's memory.
    const buffer = this.goesStepByStep ? Buffer.allocUnsafeSlow(READ_SIZE) : chunkArea;
    const onRead = (length: number): void => this.noteRead(length);
    this.reads = options.isAsync ? { onRead } : { blocking: true, buffer, onRead };
  }

  /** Gives a batch whenever it pauses. The caller takes the last one with `finish`. */
  async *read(parts: Parts): AsyncGenerator<Batch<Result>> {
    const { job, plan } = this;
    const { buffer } = this.reads;
    for (let part = parts.next(); part !== undefined && !job.isDone; part = parts.next()) {
      const { failures } = this;
      const piece = 'input' in part ? part : undefined;
      const input = 'input' in part ? part.input : part;
      const bytes = buffer && !piece && !plan.range ? readSmallFile(input, buffer) : undefined;
      if (input.isUnmeasured && parts.acceptUnmeasured?.(input, bytes?.length) === false) continue;
      let pauses: Pauses | undefined;
      if (bytes === undefined) {
        // A job may scan as it hands over, which must be done before the next bytes lie in the scanner's memory.
        if (piece || this.checker?.canUndo) this.batch.handOver();
        // Any other input may make the thread wait.
        if (!this.batch.isEmpty) yield this.batch.take();
        this.batch.piece = piece;
        pauses = this.readPart(input, piece && { ...piece, line: await parts.lineAt?.(piece) });
      } else {
        this.noteRead(bytes.length);
        // Most of a small file's time would go to promises, so the usual case makes none.
        if (this.checker === undefined) this.searchSmall(input, bytes);
        else pauses = this.readEntry({ type: 'small text', input, bytes, stored: this.checker.storedFile(input) });
      }
      if (pauses !== undefined)
        for await (const error of pauses) {
          if (error) this.fail({ name: error.file }, error);
          yield this.batch.take();
          if (job.isDone) break;
        }
      if (this.failures === failures && piece?.isLast !== false) this.batch.totals.files++;
      // A piece is read with some context, which is not counted.
      if (piece) this.batch.totals.bytes += bytesInRange(input.size ?? 0, piece);
      if (piece || this.isBatchFull()) yield this.batch.take();
      this.batch.piece = undefined;
    }
  }

  /** Reads files as they grow, until the signal aborts. */
  async *follow(following: Following, hides: boolean): AsyncGenerator<Batch<Result>> {
    /** The last text that has ended. Its own file may go on from it, as after a truncation, but another must not. */
    let ended: { input: Input; check: TextCheck } | undefined;
    const goOnIn = (name: string | undefined): void => {
      if (ended && ended.input.name !== name)
        this.end(true, this.begin({ input: ended.input, layers: [] }), ended.check);
      ended = undefined;
    };
    const open: SinkOpener = (input, placement) => {
      this.batch.totals.files++;
      const check = this.checker?.start(false, placement.range?.start);
      const sink = this.opener(check, true)(input, placement);
      if (check === undefined) return sink;
      const pass = (feed: () => void, isLast: boolean): void => {
        goOnIn(input.name);
        feed();
        if (isLast) ended = { input, check };
      };
      return {
        isDone: false,
        push: (chunk) => pass(() => sink.push(chunk), false),
        end: (chunk) => pass(() => sink.end(chunk), true),
        abort: () => pass(() => sink.abort(), true),
      };
    };
    const { followInputs } = await import('./follow.js');
    for await (const error of followInputs(open, this.plan, { ...following, onRead: this.reads.onRead }, hides)) {
      if (error) this.fail({ name: error.file }, error);
      this.tellUntimed();
      yield this.batch.take();
      if (this.job.isDone) break;
    }
    goOnIn(undefined);
  }

  /** The last batch of a task. After a thread's last task it has all that the job still holds. */
  finish(isLastTask: boolean): Batch<Result> {
    if (isLastTask || this.checker?.canUndo) this.batch.handOver();
    if (this.notes) this.batch.add({ type: 'fields', notes: this.notes });
    this.tellUntimed();
    return this.batch.take();
  }

  private readonly warn: Warn = (message, topic) => this.batch.add({ type: 'warning', message, topic });

  private readonly onUntimed = (): void => {
    this.untimedLines++;
  };

  private tellUntimed(): void {
    if (this.untimedLines > 0) this.batch.add({ type: 'untimed', lines: this.untimedLines });
    this.untimedLines = 0;
  }

  private fail(input: Input, error: InputError): void {
    this.failures++;
    this.batch.add({ type: 'failure', failure: { input, error, ...this.checker?.judge(error.cause) } });
  }

  private noteRead(length: number): void {
    if (this.batch.piece === undefined) this.batch.totals.bytes += length;
    this.host.onRead?.(length);
  }

  private isBatchFull(): boolean {
    return this.goesStepByStep || this.batch.isFullAfterText();
  }

  private opener(check: TextCheck | undefined, isFollowed = false): SinkOpener {
    return (input, placement) => {
      this.batch.hasResult = true;
      const watch = check?.watch ?? unreadPartNotice((part) => this.warn(`${input.name}: not all is read: ${part}`));
      const evidence = this.options.evidence?.get(input.name);
      const fileTime = readsTimes(this.plan) && !isFollowed ? fileTimeOf(input) : undefined;
      const { onUntimed, warn } = this;
      const notes = this.notes && { ...this.notes, inputName: input.name };
      const sink = this.job.open(input, { ...placement, watch, evidence, notes, fileTime, onUntimed, warn }, warn);
      return check?.guard(sink) ?? sink;
    };
  }

  private searchSmall(input: Input, bytes: Uint8Array): void {
    try {
      this.opener(undefined)(input, {}).end(bytes);
    } catch (error) {
      if (!(error instanceof RefusalError)) throw error;
      this.fail(input, new InputError(input.name, error));
    }
  }

  /** `glob` takes an archive for a folder. Of one that it has chosen itself, it can only exclude members. */
  private descentInto(input: Input): Descent {
    const { checker, plan } = this;
    const [members, files] = this.filters;
    const isNamed = input.isInFolder || files(basename(input.name), false);
    const refuseRange = (format: string): void => {
      if (format !== 'tar') throw new Error(`a range needs a plain file, not ${format}`);
    };
    return {
      ...this.reads,
      // A signal must be able to end a run that writes files while a pipe is idle.
      ...(checker?.canUndo && input.size === undefined && { blocking: false, buffer: undefined }),
      ...checker?.descentInto(input),
      ...(plan.range && { onFormat: refuseRange }),
      maxExpansion: this.options.maxExpansion,
      isChosen: (path, isFolder) => members(path, isFolder) && files(path, isFolder || isNamed),
    };
  }

  private async *readPart(input: Input, piece: Piece | undefined): Pauses {
    const range = piece ?? this.plan.range;
    if (input.info !== undefined && input.info.type !== 'file')
      return yield* this.readEntry({ type: 'no contents', input });
    let fd: number | undefined;
    let part: PlainPart | undefined;
    try {
      if (range && input.size) {
        fd = piece?.fd ?? openInput(input);
        part = plainPartOf(input, fd, range, this.plan, this.reads);
      }
    } catch (cause) {
      yield new InputError(input.name, cause);
      return;
    } finally {
      if (fd !== undefined && part === undefined) closeSync(fd);
    }
    if (part === undefined) {
      for await (const entry of descend(input, this.descentInto(input))) yield* this.readEntry(entry);
      return;
    }
    try {
      yield* this.readText({ input }, [], part.chunks, part.placement);
    } finally {
      if (fd !== undefined && piece === undefined) closeSync(fd);
    }
  }

  private async *readEntry(entry: Entry): Pauses {
    const { input } = entry;
    const { range } = this.plan;
    if (entry.type === 'fault') yield* this.refuse(entry, entry.cause);
    else if (entry.type === 'archive') yield* this.readArchive(entry);
    else if (entry.type === 'text')
      yield* this.readText(entry, entry.content.layers, entry.content.reader.rest(), range && { range });
    else if (entry.type === 'small text') yield* this.readText(entry, [], entry.bytes, {});
    else if (this.checker) this.batch.add({ type: 'other', input });
  }

  private async *readArchive(entry: ArchiveEntry): Pauses {
    const { input, content, nesting } = entry;
    const { plan, options, checker } = this;
    if (options.leftOut?.has(input.name)) return;
    const isTopmost = nesting.depth === 1;
    if (
      isTopmost &&
      content.archive === 'tar' &&
      !checker &&
      !plan.fields &&
      !readsTimes(plan) &&
      !options.members &&
      options.memberGlob === undefined
    ) {
      const { TarAsText } = await import('./tar-as-text.js');
      const placement = { range: plan.range, encoding: plan.encoding ?? 'utf8', members: [], warn: this.warn };
      const tar = new TarAsText(input, this.opener(undefined), placement, plan.countsLines, (...member) =>
        this.readMembers(descendMember(...member), false),
      );
      return yield* tar.read(input, content, nesting);
    }
    if (isTopmost && plan.range) return yield new InputError(input.name, 'a range needs a plain file, not members');
    // A zip on disk is read by its directory, past `onRead`.
    if (entry.fd !== undefined && content.archive === 'zip' && content.layers.length === 0)
      this.noteRead(Math.max(0, (input.size ?? 0) - content.reader.bytes.length));
    const found = this.begin({ input, layers: content.layers, archive: content.archive });
    if (this.goesStepByStep) yield;
    const refusal = yield* this.readMembers(membersOf(entry), entry.fd !== undefined || Boolean(checker?.canUndo));
    if (checker) this.end(refusal === undefined, found);
    if (refusal) yield* this.refuse(entry, refusal);
  }

  /** Returns the reason if the archive is a document. Where a read may wait, the output must not wait with it. */
  private async *readMembers(
    members: AsyncIterable<Entry>,
    mayGather: boolean,
  ): AsyncGenerator<Pause, DocumentError | undefined> {
    for await (const member of members) {
      if (member.type === 'fault' && member.cause instanceof DocumentError) return member.cause;
      yield* this.readEntry(member);
      if (!mayGather || this.isBatchFull() || this.job.isDone) yield;
    }
    return undefined;
  }

  private async *readText(
    entry: Source,
    layers: readonly string[],
    text: Chunks | Uint8Array,
    placement: Placement = {},
  ): Pauses {
    const { input } = entry;
    const { checker } = this;
    if (this.options.leftOut?.has(input.name)) return;
    const isSmall = text instanceof Uint8Array;
    if (checker === undefined) {
      // A member of a tar is read whole if it starts in the range, and else not at all.
      const range = input.info && this.plan.range && { start: 0, end: Number.POSITIVE_INFINITY };
      if (isSmall && !range) this.searchSmall(input, text);
      else
        yield* feedChunks(
          input,
          this.opener(undefined),
          isSmall ? [text] : text,
          range ? { range } : placement,
          this.batch,
        );
      return;
    }
    // What a text adds to the result can be undone only if it comes apart. A small one is checked before it adds any.
    const isApart = checker.canUndo && !isSmall;
    if (isApart) this.batch.handOver();
    const found = this.begin({ input, layers });
    if (this.goesStepByStep) yield;
    const check = checker.start(this.batch.piece !== undefined, placement.range?.start);
    const causes: unknown[] = [];
    try {
      if (isSmall) this.opener(check)(input, {}).end(text);
      else
        for await (const error of feedChunks(input, this.opener(check), text, placement, this.batch)) {
          if (error) causes.push(error.cause);
          else yield;
        }
    } catch (error) {
      if (!checker.canUndo && !(error instanceof RefusalError)) throw error;
      causes.push(error);
    }
    if (isApart) this.batch.handOver();
    else this.batch.handOverIfFull();
    this.end(causes.length === 0, found, check);
    for (const cause of checker.causesToTell(causes, check)) yield* this.refuse(entry, cause);
  }

  /** Returns the count of matches so far, for `end`. */
  private begin(header: Header): number {
    if (this.checker) this.batch.add({ type: 'begin', header });
    return this.job.found;
  }

  private end(isWhole: boolean, foundBefore: number, check?: TextCheck): void {
    const found = this.job.found - foundBefore;
    this.batch.add({ type: 'end', ending: { isWhole, found, isBinary: check?.isBinary, unendedIn: check?.unendedIn } });
  }

  /** Tells why an entry has no output; or passes it on as it is stored, where that is wanted for what is no text. */
  private async *refuse({ input, stored }: Source, cause: unknown): Pauses {
    const keptFor = stored && this.checker?.reasonToKeep(cause);
    if (!stored || !keptFor) return this.fail(input, new InputError(input.name, cause));
    let isBegun = false;
    try {
      await this.checker?.secrets.refuseIn(stored, input.size ?? 0, this.options.maxExpansion);
      this.begin({ input, layers: [], keptFor });
      isBegun = true;
      for await (const chunk of stored()) {
        this.job.out.append(chunk);
        yield;
      }
      this.end(true, this.job.found);
    } catch (error) {
      if (isBegun) this.end(false, this.job.found);
      this.fail(input, new InputError(input.name, error));
    }
  }
}
