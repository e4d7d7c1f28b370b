// Where a copy goes. It is made under a temporary name, and gets the real one only when it is whole and on the disk.

import {
  chmodSync,
  closeSync,
  fchmodSync,
  futimesSync,
  lstatSync,
  lutimesSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeAll } from '../blocking.js';
import type { Contents } from '../chunks.js';
import { describeError } from '../errors.js';
import { temporaryName } from '../spool.js';
import { heldPath, type Input, isWithin, realPath, toPath } from '../walk.js';
import { type Narrowing, narrowingFor } from './access.js';
import { EarlySync, SyncQueue, syncFolder } from './sync.js';

/** Not the set-id bits: the copy may have another owner. */
const PERMISSIONS = 0o777;

const exists = (path: string): boolean => lstatSync(toPath(path), { throwIfNoEntry: false }) !== undefined;

/** `path` is held as Latin-1. After a failure the file is gone. */
async function writeNewFile(
  path: string,
  chunks: Contents,
  original: Stats | undefined,
  syncs: SyncQueue,
): Promise<void> {
  const fd = openSync(toPath(path), 'wx', original ? 0o600 : 0o666);
  const early = new EarlySync(fd);
  try {
    for await (const chunk of chunks) {
      writeAll(fd, chunk);
      early.noteWritten(chunk.length);
    }
    const failure = await early.settle();
    if (failure) throw failure;
    if (original) fchmodSync(fd, original.mode & PERMISSIONS);
    if (original) futimesSync(fd, original.atimeMs / 1000, original.mtimeMs / 1000);
  } catch (error) {
    await early.settle();
    closeSync(fd);
    rmSync(toPath(path));
    throw error;
  }
  await syncs.addFile(fd);
}

/** Paths in the copy are relative to it, and held as Latin-1, one character a byte. */
export class Destination {
  private readonly staging: string;
  /** Whether it is there already, as an empty folder. */
  readonly isFolder: boolean;
  /** Every original passes through it, so that the copy is open to no more users. */
  readonly narrow: Narrowing;
  private path: string;
  private readonly syncs = new SyncQueue();
  /** By their paths in the copy, outermost first. */
  private readonly folders: [path: string, original: Stats | undefined][] = [];

  constructor(path: string | Buffer, inputs: readonly Input[]) {
    const given = heldPath(path);
    try {
      this.isFolder = exists(given);
      const isEmptyFolder = (): boolean =>
        Boolean(statSync(path, { throwIfNoEntry: false })?.isDirectory()) && readdirSync(path).length === 0;
      if (this.isFolder && !isEmptyFolder()) throw new Error('it exists, and is no empty folder');
      this.path = this.isFolder ? realPath(given) : join(realPath(dirname(given)), basename(given));
      const holder = inputs.find(
        ({ path: input, isFolder }) => isFolder && isWithin(this.path, realPath(heldPath(input ?? ''))),
      );
      if (holder) throw new Error(`it lies inside the input ${holder.name}`);
      this.narrow = narrowingFor(inputs, this.isFolder ? this.path : dirname(this.path));
    } catch (error) {
      throw new Error(`--output ${path}: ${describeError(error)}`);
    }
    this.staging = join(this.isFolder ? this.path : dirname(this.path), temporaryName());
  }

  get name(): string {
    return toPath(basename(this.path)).toString();
  }

  rename(change: (path: string) => string): void {
    this.path = change(this.path);
  }

  /** `path` is relative to the copy, and empty for the copy itself. */
  writeFile(path: string, chunks: Contents, original: Stats | undefined): Promise<void> {
    return writeNewFile(join(this.staging, path), chunks, original, this.syncs);
  }

  /** It gets the original's mode only in `commit`, since that may forbid writing. */
  makeFolder(path: string, original: Stats | undefined): void {
    mkdirSync(toPath(join(this.staging, path)), original ? 0o700 : 0o777);
    this.folders.push([path, original]);
  }

  makeLink(path: string, target: string, original: Stats): void {
    const staged = toPath(join(this.staging, path));
    symlinkSync(toPath(target), staged);
    lutimesSync(staged, original.atimeMs / 1000, original.mtimeMs / 1000);
  }

  /** Waits until all that was written is on the disk. It comes before `commit`. */
  async sync(): Promise<void> {
    for (const [path] of this.folders) await this.syncs.addFolder(toPath(join(this.staging, path)));
    const failure = await this.syncs.settle();
    if (failure !== undefined) throw new Error(`--output ${toPath(this.path)}: ${describeError(failure)}`);
  }

  commit(): void {
    const moves = this.isFolder
      ? readdirSync(toPath(this.staging), 'latin1').map((name) => [join(this.staging, name), join(this.path, name)])
      : [[this.staging, this.path]];
    const taken = moves.find(([, to]) => exists(to));
    if (taken) throw new Error(`${toPath(taken[1])}: it exists`);
    for (const [from, to] of moves) renameSync(toPath(from), toPath(to));
    if (this.isFolder) rmdirSync(toPath(this.staging));
    for (const [path, original] of this.folders.toReversed()) {
      if (original === undefined || (path === '' && this.isFolder)) continue;
      utimesSync(toPath(join(this.path, path)), original.atimeMs / 1000, original.mtimeMs / 1000);
      chmodSync(toPath(join(this.path, path)), original.mode & PERMISSIONS);
    }
    syncFolder(toPath(dirname(this.staging)));
  }

  async discard(): Promise<void> {
    await this.syncs.settle();
    rmSync(toPath(this.staging), { recursive: true, force: true });
  }
}
