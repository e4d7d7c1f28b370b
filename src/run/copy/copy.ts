// Writes a clean copy of files and folders. Every path in it is made new, so no name or link can lead outside.

import {
  closeSync,
  existsSync,
  fstatSync,
  lstatSync,
  lutimesSync,
  readdirSync,
  readlinkSync,
  type Stats,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, posix, relative, resolve } from 'node:path';
import { Limits } from '../../files/archives/limits.js';
import type { ArchiveOptions } from '../../files/archives/members.js';
import type { Chunks } from '../../files/chunks.js';
import { openInput, streamedChunks } from '../../files/read.js';
import { chunksAt, Spool } from '../../files/spool.js';
import {
  compileGlobs,
  describePath,
  type GlobFilter,
  heldPath,
  type Input,
  realPath,
  toPath,
} from '../../files/walk.js';
import { Destination, isWithin } from '../../files/writing/destination.js';
import { Cleaner, type CleaningJob, type CleanOptions } from './cleaner.js';
import { asGzipName, Names, numbered, seemsUnwritable } from './names.js';

export interface CopyOptions extends CleanOptions, ArchiveOptions {
  readonly glob?: readonly string[];
  onRead(length: number): void;
}

/** Its paths are held as Latin-1, one character a byte. */
class Copier {
  private readonly cleaner: Cleaner;
  private readonly destination: Destination;
  private readonly options: CopyOptions;
  private readonly choosesFile: GlobFilter;
  private readonly choosesMember: GlobFilter;
  private readonly names: Names;

  constructor(cleaner: Cleaner, destination: Destination, options: CopyOptions, [files, members]: GlobFilter[]) {
    this.cleaner = cleaner;
    this.destination = destination;
    this.options = options;
    this.choosesFile = files;
    this.choosesMember = members;
    this.names = new Names(cleaner.redact, process.platform === 'win32');
  }

  /** `pathFor` gives its path in the copy. Returns whether the file is there. */
  async copyFile(input: Input, pathFor: (becomesGzip: boolean) => string): Promise<boolean> {
    const { keepsBinary, maxExpansion, onRead } = this.options;
    let fd: number | undefined;
    let spool: Spool | undefined;
    try {
      const file = openInput(input);
      fd = file;
      const stats = input.size === undefined ? undefined : fstatSync(file);
      let bytesRead = 0;
      if (!stats && keepsBinary) spool = await Spool.of(streamedChunks(file));
      async function* chunks(): Chunks {
        for await (const chunk of spool?.chunks() ?? (stats ? chunksAt(file, 0, Infinity) : streamedChunks(file))) {
          bytesRead += chunk.length;
          onRead(chunk.length);
          yield chunk;
        }
      }
      const limits = new Limits(() => stats?.size || bytesRead, maxExpansion);
      return await this.cleaner.clean(
        { input, chunks, fd: stats && file },
        { limits, depth: 1, isChosen: this.choosesMember },
        (contents, becomesGzip) => this.destination.writeFile(pathFor(becomesGzip), contents, stats),
      );
    } catch (error) {
      this.cleaner.fail(input.name, error);
      return false;
    } finally {
      spool?.close();
      if (fd) closeSync(fd);
    }
  }

  /** Copies an input to `top` in the copy; a folder's `top` may be empty. */
  async copyInput(input: Input, top: string): Promise<void> {
    if (!input.isFolder) await this.copyFile(input, (becomesGzip) => this.names.pathFor(top, becomesGzip));
    else await this.copyEntry(input.name.replace(/\/+$/, ''), realPath(heldPath(input.path ?? '')), top, '');
  }

  private async copyEntry(rootName: string, root: string, top: string, inRoot: string): Promise<void> {
    const [path, place] = [join(root, inRoot), `${top}/${inRoot}`];
    const name = inRoot === '' ? rootName : `${rootName}/${toPath(inRoot)}`;
    try {
      const stats = lstatSync(toPath(path));
      if (inRoot !== '' && !this.choosesFile(String(toPath(inRoot)), stats.isDirectory())) return;
      if (stats.isFile()) {
        await this.copyFile({ name, path: toPath(path), size: stats.size }, (isGzip) =>
          this.names.pathFor(place, isGzip),
        );
      } else if (stats.isDirectory()) {
        this.destination.makeFolder(this.names.pathFor(place, false), stats);
        for (const child of readdirSync(toPath(path), 'latin1').sort())
          if (!this.options.signal.aborted) await this.copyEntry(rootName, root, top, posix.join(inRoot, child));
      } else if (!stats.isSymbolicLink()) {
        this.cleaner.leaveOut(name, 'it is a device, a socket or a pipe');
      } else if (!this.copyLink(root, path, place, stats)) {
        this.cleaner.leaveOut(name, 'it is a link to something outside, which is not redacted');
      }
    } catch (error) {
      this.cleaner.fail(name, error);
    }
  }

  /** Returns false for a link that would lead from the copy to an original. */
  private copyLink(root: string, path: string, place: string, stats: Stats): boolean {
    let target = readlinkSync(toPath(path), 'latin1');
    if (existsSync(toPath(path))) {
      if (!isWithin(realPath(path), root)) return false;
      if (!isWithin(resolve(dirname(path), target), root) || isAbsolute(target))
        target = relative(dirname(path), realPath(path));
      else target = relative(dirname(path), resolve(dirname(path), target));
    }
    const copy = toPath(join(this.destination.staging, this.names.pathFor(place, seemsUnwritable(place))));
    symlinkSync(toPath(this.names.targetFor(place, target)), copy);
    lutimesSync(copy, stats.atimeMs / 1000, stats.mtimeMs / 1000);
    return true;
  }
}

/** Returns what was done. Where it has failures, nothing was written. */
export async function writeCopy(
  paths: readonly string[],
  output: string | Buffer,
  job: CleaningJob,
  options: CopyOptions,
): Promise<Cleaner> {
  const inputs = paths.map((path) => describePath(path));
  const destination = new Destination(output, inputs);
  const cleaner = new Cleaner(job, options);
  const filters = await Promise.all(
    [options.glob, options.memberGlob].map((globs) => compileGlobs([globs ?? []].flat())),
  );
  const copier = new Copier(cleaner, destination, options, filters);
  try {
    if (inputs.length === 1 && !inputs[0].isFolder && !destination.isFolder) {
      let isGzip = false;
      const isWritten = await copier.copyFile(inputs[0], (becomesGzip) => {
        isGzip = becomesGzip;
        return '';
      });
      if (!isWritten && cleaner.failures === 0) cleaner.fail(inputs[0].name, new Error('nothing of it can be copied'));
      if (isGzip) destination.rename(asGzipName);
      if (isGzip && cleaner.failures === 0) options.warn(`the copy is ${destination.name}`);
    } else {
      // One folder becomes the copy itself. Any other inputs go into a new folder.
      const isOneFolder = inputs.length === 1 && inputs[0].isFolder;
      if (!isOneFolder) destination.makeFolder('', undefined);
      const tops = new Set<string>();
      for (const input of inputs) {
        const name =
          input.path === undefined ? 'stdin' : basename(resolve(heldPath(process.cwd()), heldPath(input.path)));
        let top = name;
        for (let number = 2; tops.has(top); number++) top = numbered(name, number);
        tops.add(top);
        await copier.copyInput(input, isOneFolder ? '' : top);
      }
    }
    if (cleaner.failures === 0 && !options.signal.aborted) await destination.sync();
    if (options.signal.aborted) cleaner.failures++;
    if (cleaner.failures === 0) destination.commit();
    return cleaner;
  } finally {
    await destination.discard();
  }
}
