// Writes a clean copy of files and folders. Every path in it is made new, so no name or link can lead outside.

import { closeSync, type Stats } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { KnownValues } from '../../core/address/known-values.js';
import type { Chunks, Contents } from '../../files/chunks.js';
import { describeError } from '../../files/errors.js';
import { openInput, streamedChunks } from '../../files/read.js';
import { chunksAt, Spool } from '../../files/spool.js';
import { unpack } from '../../files/unpack.js';
import { compileGlobs, describePath, heldPath, type Input } from '../../files/walk.js';
import type { Narrowing } from '../../files/writing/access.js';
import { Destination, type Tree } from '../../files/writing/destination.js';
import { type Account, emptyAccount } from '../../operations/rewrite/account.js';
import { givesNumbers } from '../../operations/rewrite/redaction.js';
import { andOthers } from '../job.js';
import { rewriteJob, withKnown } from '../jobs/rewrite.js';
import type { Threading } from '../threads/share.js';
import { threadsFor } from '../threads/workload.js';
import type { Aide } from './aide.js';
import type { Crew } from './crew.js';
import { Dispatch, isWorthSharing, mayBeCut } from './dispatch.js';
import { type Entry, type FileEntry, listEntries, ownName } from './entries.js';
import { archiveChunks, type Format, namesFormat, packed, type Shape, shapeFor } from './format.js';
import { Kept } from './kept.js';
import { emptyTally, type Ledger, type Listener, type Tally } from './ledger.js';
import { asGzipName, Names, seemsUnwritable } from './names.js';
import { type FileStore, Reading, type ReadingSpec } from './reading.js';
import { SMALL_TEXT } from './small-text.js';

export { secretsOf } from './secrets.js';

export interface CopyOptions extends Listener {
  readonly threading: Threading;
  /** Is told of the files before any is read. */
  onListed(files: readonly Input[]): void;
}

/** Where it has failures, nothing was written. */
export interface Outcome extends Tally {
  readonly account: Account;
}

/** About how many times as long as the default scan a copy takes. */
const COST = 8;
/** The same for making a small file, or deflating one. */
const AIDE_COST = 32;

const stopped = (): Outcome => ({ ...emptyTally(), failures: 1, account: emptyAccount() });
const filesAmong = (entries: readonly Entry[]): FileEntry[] => entries.filter((entry) => entry.type === 'file');

/** Does the work for each entry, and goes on after a failure, so that one run names every file that is in the way. */
async function forEach(entries: readonly Entry[], ledger: Ledger, work: (entry: Entry) => Promise<void>) {
  for (const entry of entries) {
    if (ledger.isStopped) return;
    try {
      if (entry.type === 'fault') throw entry.cause;
      await work(entry);
    } catch (error) {
      ledger.fail(entry.input, error);
    }
  }
}

/** The first reading. It takes the second's way through the files, and so meets all that it will write. */
async function gather(inputs: Input[], entries: Entry[], { cleaner, ledger, job }: Reading, dispatch: Dispatch) {
  const gatherPath = (path: string): void => cleaner.gatherPath(path.replaceAll(sep, '/'));
  // The copy may not hold these names, but its text may spell their addresses.
  for (const input of inputs) gatherPath(`${heldPath(input.path ?? '')}/${ownName(input)}`);
  const discard = async (chunks: Contents): Promise<void> => {
    for await (const _ of chunks);
  };
  await forEach(entries, ledger, async (entry) => {
    if (!('place' in entry)) return;
    if (entry.type === 'file') await dispatch.clean(entry, discard);
    gatherPath(entry.place);
    if (entry.type === 'link') gatherPath(entry.target);
  });
  try {
    return ledger.isStopped ? undefined : (job.drain?.(true) as KnownValues);
  } catch (error) {
    // The last texts are scanned only now.
    ledger.fail({ name: andOthers(inputs.map(({ name }) => name)) }, error);
    return undefined;
  }
}

/** Takes a small file's text, where another thread writes those. */
type WriteSmall = (input: Input, path: string, text: Uint8Array, original: Stats) => Promise<void>;

async function writeTree(
  entries: readonly Entry[],
  { cleaner, ledger, job }: Reading,
  dispatch: Dispatch,
  tree: Tree,
  narrow: Narrowing,
  writeSmall?: WriteSmall,
) {
  const names = new Names(cleaner.redact, process.platform === 'win32');
  await forEach(entries, ledger, async (entry) => {
    if (entry.type === 'left out') ledger.leaveOut(entry.input.name, entry.reason);
    if (entry.type === 'folder') await tree.makeFolder(names.pathFor(entry.place, false), narrow(entry.stats));
    if (entry.type === 'link') {
      const path = names.pathFor(entry.place, seemsUnwritable(entry.place));
      await tree.makeLink(path, names.targetFor(entry.place, entry.target), entry.stats);
    }
    if (entry.type !== 'file') return;
    await dispatch.clean(
      entry,
      (chunks, isGzip, stats) => {
        const original = stats && narrow(stats);
        const path = names.pathFor(entry.place, isGzip);
        if (!writeSmall || !original || !(Symbol.iterator in chunks)) return tree.writeFile(path, chunks, original);
        const [text] = chunks;
        return writeSmall(entry.input, path, text, original);
      },
      undefined,
      (isGzip) => {
        const takeBack = job.checkpoint();
        names.pathFor(entry.place, isGzip);
        takeBack();
      },
    );
  });
}

/** The second reading. Returns whether the copy is gzip, for want of the program that its name asks for. */
async function write(
  entries: Entry[],
  reading: Reading,
  dispatch: Dispatch,
  destination: Destination,
  shape: Shape,
  aide: Aide | undefined,
) {
  const { ledger } = reading;
  const { format } = shape;
  let isGzip = false;
  if (shape.is === 'folder') {
    if (!entries.some((entry) => 'place' in entry && entry.place === '/')) destination.makeFolder('', undefined);
    const writeSmall: WriteSmall | undefined =
      aide &&
      ((input, path, text, original) =>
        aide.writeFile(join(destination.staging, path), text, original, (error) => ledger.fail(input, error)));
    await writeTree(entries, reading, dispatch, destination, destination.narrow, writeSmall);
  } else if (shape.is === 'file') {
    await forEach(entries, ledger, async (entry) => {
      const store: FileStore = (chunks, becomesGzip, original) => {
        isGzip = becomesGzip;
        return destination.writeFile('', chunks, original && destination.narrow(original));
      };
      if (!(await dispatch.clean(entry as FileEntry, store, format)) && ledger.tally.failures === 0)
        throw new Error('nothing of it can be copied');
    });
  } else {
    const { NewArchive } = await import('./new-archive.js');
    const archive = new NewArchive(async (items) => {
      const { chunks, unwritable } = packed(
        await archiveChunks(format?.archive, items, aide?.deflate),
        format?.layers ?? [],
      );
      isGzip = unwritable !== undefined;
      await destination.writeFile('', chunks, undefined);
      ledger.noteWritten({ name: destination.name }, false, unwritable);
    });
    await writeTree(entries, reading, dispatch, archive, destination.narrow);
    await archive.end().catch((error) => ledger.isStopped || ledger.fail({ name: destination.name }, error));
  }
  return isGzip;
}

async function* untilAborted(chunks: Chunks, signal: AbortSignal): Chunks {
  for await (const chunk of chunks) {
    signal.throwIfAborted();
    yield chunk;
  }
}

async function spoolOf(input: Input, signal: AbortSignal): Promise<Spool> {
  const fd = openInput(input);
  try {
    return await Spool.of(untilAborted(streamedChunks(fd), signal));
  } finally {
    if (fd) closeSync(fd);
  }
}

/** Nothing where it cannot be read; the reading says why. */
async function formatOf(input: Input, spool: Spool | undefined): Promise<Format | undefined> {
  let fd: number | undefined;
  try {
    fd = spool ? 0 : openInput(input);
    const { reader, archive, layers } = await unpack(spool?.chunks() ?? chunksAt(fd, 0, Infinity));
    await reader.close();
    return { archive, layers };
  } catch {
    return undefined;
  } finally {
    if (fd) closeSync(fd);
  }
}

async function shapeOf(inputs: Input[], spools: Map<Input, Spool>, destination: Destination, output: string) {
  if (destination.isFolder || /[/\\]$/.test(output)) return { is: 'folder' } satisfies Shape;
  const [first] = inputs;
  try {
    if (inputs.length > 1 || first.isFolder) return shapeFor(destination.name);
    const format = namesFormat(destination.name) ? await formatOf(first, spools.get(first)) : undefined;
    return shapeFor(destination.name, { name: first.name, format });
  } catch (error) {
    throw new Error(`--output ${output}: ${describeError(error)}`);
  }
}

async function crewFor(files: readonly FileEntry[], spec: ReadingSpec, options: CopyOptions) {
  const { plan } = spec.rewrite;
  const shared = files.filter((file) => (files.length > 1 ? isWorthSharing : mayBeCut)(file, plan));
  const inputs = shared.map(({ input }) => input);
  const size = threadsFor(inputs, plan, COST, options.threading.wanted);
  return size > 1 ? new (await import('./crew.js')).Crew(size, options.threading, options.signal) : undefined;
}

/** For a folder it starts at once, to be ready for the second reading. */
async function aideFor(files: readonly FileEntry[], shape: Shape, spec: ReadingSpec, { threading }: CopyOptions) {
  const isFolder = shape.is === 'folder';
  const inputs = files.map(({ input }) => input).filter(({ size = Infinity }) => !isFolder || size < SMALL_TEXT);
  if (threadsFor(inputs, spec.rewrite.plan, AIDE_COST, threading.wanted) < 2) return undefined;
  const aide = new (await import('./aide.js')).Aide(threading);
  if (isFolder) aide.start();
  return aide;
}

/** Numbers go by first appearance, and the report by lines. */
const needsOrder = ({ rewrite: { mode, reportFd } }: ReadingSpec): boolean =>
  reportFd !== undefined || givesNumbers(mode.options);

export async function writeCopy(
  paths: readonly string[],
  output: string | Buffer,
  spec: ReadingSpec,
  options: CopyOptions,
): Promise<Outcome> {
  const { signal } = options;
  const inputs = paths.map((path) => describePath(path));
  const destination = new Destination(output, inputs);
  const spools = new Map<Input, Spool>();
  let crew: Crew | undefined;
  let aide: Aide | undefined;
  try {
    if (spec.rewrite.readsTwice || spec.keepsBinary || namesFormat(destination.name))
      for (const input of inputs)
        if (input.size === undefined && !input.isFolder && !input.fault)
          spools.set(input, await spoolOf(input, signal));
    const shape: Shape = await shapeOf(inputs, spools, destination, String(output));
    const isRoot = shape.is === 'file' || (shape.is === 'folder' && inputs.length === 1 && inputs[0].isFolder === true);
    const entries = listEntries(inputs, await compileGlobs(spec.glob ?? []), isRoot);
    const files = filesAmong(entries);
    options.onListed(files.map(({ input }) => input));
    for (const file of files) file.spool = spools.get(file.input);
    if (spec.rewrite.readsTwice || !needsOrder(spec)) crew = await crewFor(files, spec, options);
    aide = await aideFor(files, shape, spec, options);
    const aids = { kept: new Kept(), deflate: aide?.deflate };
    const share = (reading: Reading, workers: Crew | undefined): Dispatch => {
      workers?.begin(reading.spec, dirname(destination.staging));
      return new Dispatch(reading, files, workers);
    };

    let { rewrite } = spec;
    let firstFailures = 0;
    if (rewrite.readsTwice) {
      const first = await Reading.start({ ...spec, gathers: true }, options, aids);
      const known = await gather(inputs, entries, first, share(first, crew));
      firstFailures = first.ledger.tally.failures;
      if (known === undefined) return stopped();
      rewrite = withKnown(rewrite, known);
    }
    const job = rewriteJob(rewrite, false);
    const reading = await Reading.start({ ...spec, rewrite }, options, aids, job);
    const { tally } = reading.ledger;
    const isGzip = await write(
      entries,
      reading,
      share(reading, needsOrder(spec) ? undefined : crew),
      destination,
      shape,
      aide,
    );
    const unsynced = await aide?.finishWriting();
    job.finish();
    // The second reading meets the same faults, and tells them.
    if (firstFailures > 0 && tally.failures === 0 && !signal.aborted)
      throw new Error('an input changed between the two readings; nothing was written');
    if (isGzip) destination.rename(asGzipName);
    if (isGzip && tally.failures === 0) options.warn(`the copy is ${destination.name}`);
    if (tally.failures === 0 && !signal.aborted) await destination.sync(unsynced);
    if (signal.aborted) tally.failures++;
    if (tally.failures === 0) destination.commit();
    return { ...tally, account: job.account };
  } catch (error) {
    if (signal.aborted) return stopped();
    throw error;
  } finally {
    crew?.end();
    await aide?.end();
    for (const spool of spools.values()) spool.close();
    await destination.discard();
  }
}
