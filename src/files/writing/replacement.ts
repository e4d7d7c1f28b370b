// The new contents of one file, kept beside it. Until `commit`, the original is untouched.

import {
  type BigIntStats,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAll } from '../blocking.js';
import type { Chunks } from '../chunks.js';
import { compress } from '../compression/compress.js';
import { identityOf, statOpenFile } from '../identity.js';
import { inspect, openInput } from '../read.js';
import { temporaryName } from '../spool.js';
import type { Input } from '../walk.js';
import type { SyncQueue } from './sync.js';

/** The file that takes the new contents. Plain data, so that it can go to a worker thread. */
export interface Draft {
  readonly path: Uint8Array;
  readonly identity: string;
  readonly isGzip: boolean;
}

/** Others may be able to write to the folder, and so to put another file or a link in its place. */
export function openDraft({ path, identity }: Draft): number {
  const fd = openSync(Buffer.from(path), constants.O_WRONLY | (constants.O_NOFOLLOW ?? 0));
  if (identityOf(statOpenFile(fd)) === identity) return fd;
  closeSync(fd);
  throw new Error('its temporary file was replaced meanwhile');
}

/** Compresses `text` as the original is. */
export async function writeDraft(draft: Draft, text: Chunks): Promise<void> {
  const fd = openDraft(draft);
  try {
    for await (const chunk of draft.isGzip ? compress('gzip', text) : text) writeAll(fd, chunk);
  } finally {
    closeSync(fd);
  }
}

export class Replacement {
  readonly input: Input;
  readonly identity: string;
  readonly draft: Draft;
  /** Whether it is neither compressed nor an archive. */
  readonly isPlain: boolean;
  readonly target: Buffer;
  /** Held as Latin-1. */
  readonly folder: string;
  private readonly stats: BigIntStats;
  private readonly temporary: Buffer;
  isCommitted = false;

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
    const isGzip = format === 'gzip';
    this.identity = identityOf(this.stats);
    // Through a link to the file itself. Latin-1 keeps any name's bytes.
    const real = realpathSync.native(input.path ?? '', 'latin1');
    this.folder = dirname(real);
    this.target = Buffer.from(real, 'latin1');
    this.temporary = Buffer.from(join(this.folder, temporaryName()), 'latin1');
    // It is made here, so that no worker can make one after the run has cleared up.
    const made = openSync(this.temporary, 'wx', 0o600);
    try {
      // A small Buffer would take its whole pool along to a worker.
      this.draft = { path: Uint8Array.from(this.temporary), identity: identityOf(statOpenFile(made)), isGzip };
    } finally {
      closeSync(made);
    }
  }

  /** Gives the open draft the original's owner and mode, and starts to put it on the disk. It closes `fd`. */
  async seal(fd: number, syncs: SyncQueue): Promise<void> {
    const { stats } = this;
    try {
      fchownSync(fd, Number(stats.uid), Number(stats.gid));
      fchmodSync(fd, Number(stats.mode));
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
    renameSync(this.temporary, this.target);
    this.isCommitted = true;
  }

  discard(): void {
    if (!this.isCommitted) rmSync(this.temporary, { force: true });
  }
}
