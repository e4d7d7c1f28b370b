// The new contents of one file, kept beside it. Until `commit`, the original is untouched.

import {
  type BigIntStats,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  ftruncateSync,
  futimesSync,
  linkSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { readAt, writeAll } from '../blocking.js';
import { type Chunks, copies } from '../chunks.js';
import { compress } from '../compression/compress.js';
import { identityOf, statOpenFile } from '../identity.js';
import { inspect, openInput, READ_SIZE } from '../read.js';
import { temporaryName } from '../spool.js';
import { type Input, toPath } from '../walk.js';
import { type SyncQueue, syncFolder } from './sync.js';

const OWNER_ONLY = 0o700;
/** Windows has no constant for it. */
const OWNER_WRITES = 0o200;
const NO_FOLLOW = constants.O_NOFOLLOW ?? 0;

/** Others may be able to write to the folder, and so to put another file or a link in its place. */
function openKnown(path: Buffer, identity: string, flags: number): number {
  const fd = openSync(path, flags | NO_FOLLOW);
  if (identityOf(statOpenFile(fd)) === identity) return fd;
  closeSync(fd);
  throw new Error('its temporary file was replaced meanwhile');
}

function withFile<Result>(fd: number, use: (fd: number) => Result): Result {
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

function* blocksOf(fd: number, size: number): Generator<[block: Buffer, at: number]> {
  for (let at = 0; at < size; at += READ_SIZE) yield [readAt(fd, at, Math.min(READ_SIZE, size - at)), at];
}

export class Replacement {
  readonly input: Input;
  readonly identity: string;
  /** That of the draft, which is the temporary file that takes the new contents. */
  private readonly draftIdentity: string;
  private readonly isGzip: boolean;
  /** Whether it is neither compressed nor an archive. */
  private readonly isPlain: boolean;
  readonly target: Buffer;
  /** Held as Latin-1. */
  readonly folder: string;
  private readonly stats: BigIntStats;
  private readonly temporary: Buffer;
  private isBegun = false;
  private isCommitted = false;
  /** Whether the new contents lack the original's ACL and extended attributes. Only the owner may then use them. */
  isBare = false;

  /** Throws where a first look shows that the file cannot be replaced. */
  constructor(input: Input) {
    if (input.size === undefined)
      throw new Error(input.fault?.message ?? 'only a regular file can be rewritten in place');
    this.input = input;
    const fd = openInput(input);
    let format: string | undefined;
    try {
      this.stats = statOpenFile(fd);
      format = inspect(fd, input.name).format;
    } finally {
      closeSync(fd);
    }
    if (this.stats.nlink > 1) throw new Error('it has other hard links, which would keep the old text');
    this.isPlain = format === undefined;
    this.isGzip = format === 'gzip';
    this.identity = identityOf(this.stats);
    // Through a link to the file itself. Latin-1 keeps any name's bytes.
    const real = realpathSync.native(input.path ?? '', 'latin1');
    this.folder = dirname(real);
    this.target = Buffer.from(real, 'latin1');
    this.temporary = Buffer.from(join(this.folder, temporaryName()), 'latin1');
    const made = openSync(this.temporary, 'wx', 0o600);
    try {
      this.draftIdentity = identityOf(statOpenFile(made));
    } finally {
      closeSync(made);
    }
  }

  openDraft(): number {
    return openKnown(this.temporary, this.draftIdentity, constants.O_WRONLY);
  }

  /** Compresses `text` as the original is. It may be called again after a failure. */
  async writeDraft(text: Chunks): Promise<void> {
    const fd = this.openDraft();
    try {
      if (this.isBegun) ftruncateSync(fd);
      this.isBegun = true;
      for await (const chunk of this.isGzip ? compress('gzip', copies(text)) : text) writeAll(fd, chunk);
    } finally {
      closeSync(fd);
    }
  }

  /** A replacement can be the very text that it replaces, as when a masked log is masked again. */
  isSameAsDraft(): boolean {
    const size = Number(this.stats.size);
    if (!this.isPlain || statSync(this.temporary).size !== size) return false;
    return withFile(openKnown(this.temporary, this.draftIdentity, constants.O_RDONLY), (draft) =>
      withFile(openInput(this.input), (original) => {
        for (const [block, at] of blocksOf(draft, size))
          if (!block.equals(readAt(original, at, block.length))) return false;
        return true;
      }),
    );
  }

  /** Gives the open draft the original's owner, mode and times, and starts to put it on the disk. It closes `fd`. */
  async seal(fd: number, hasAttributes: boolean, syncs: SyncQueue): Promise<void> {
    const { stats } = this;
    this.isBare = !hasAttributes;
    try {
      fchownSync(fd, Number(stats.uid), Number(stats.gid));
      // Under an ACL the group's bits are its mask, and an entry may shut out one of the others.
      this.stamp(fd, hasAttributes ? Number(stats.mode) : Number(stats.mode) & OWNER_ONLY);
    } catch (error) {
      closeSync(fd);
      throw error;
    }
    await syncs.addFile(fd);
  }

  checkUnchanged(): void {
    const { stats } = this;
    const now = statSync(this.target, { bigint: true });
    if (now.ino !== stats.ino || now.size !== stats.size || now.mtimeNs !== stats.mtimeNs)
      throw new Error('it was written to meanwhile');
  }

  commit(): void {
    this.checkUnchanged();
    const aside = this.isBare ? this.linkAside() : undefined;
    try {
      renameSync(this.temporary, this.target);
      this.isCommitted = true;
      if (aside) this.isBare = !this.moveBack(aside);
    } finally {
      if (aside) rmSync(aside, { force: true });
    }
  }

  discard(): void {
    if (!this.isCommitted) rmSync(this.temporary, { force: true });
  }

  private stamp(fd: number, mode: number): void {
    fchmodSync(fd, mode);
    futimesSync(fd, Number(this.stats.atimeNs) / 1e9, Number(this.stats.mtimeNs) / 1e9);
  }

  /** A second name for the original, where the file system has hard links. */
  private linkAside(): Buffer | undefined {
    const aside = Buffer.from(join(this.folder, temporaryName()), 'latin1');
    try {
      linkSync(this.target, aside);
      return aside;
    } catch {
      return undefined;
    }
  }

  /**
   * Attributes that cannot be copied stay with the original file. So that is filled with the new contents, while the draft
   * stands in for it, and then takes its name back. The name leads to a whole file at all times. Returns whether it was done.
   */
  private moveBack(aside: Buffer): boolean {
    const mode = Number(this.stats.mode);
    try {
      // The old contents may go only once no crash can bring them back under the name.
      syncFolder(toPath(this.folder));
      if ((mode & OWNER_WRITES) === 0)
        withFile(openKnown(aside, this.identity, constants.O_RDONLY), (fd) => fchmodSync(fd, mode | OWNER_WRITES));
      const { size } = statSync(this.target);
      withFile(openKnown(aside, this.identity, constants.O_WRONLY), (original) => {
        ftruncateSync(original);
        withFile(openKnown(this.target, this.draftIdentity, constants.O_RDONLY), (draft) => {
          for (const [block] of blocksOf(draft, size)) writeAll(original, block);
        });
        this.stamp(original, mode);
        fsyncSync(original);
      });
      // Lines that were added meanwhile must not be lost.
      if (statSync(this.target).size !== size) return false;
      renameSync(aside, this.target);
      return true;
    } catch {
      return false;
    }
  }
}
