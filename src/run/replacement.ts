// The new contents of one file, kept beside it. Until `commit`, the original is untouched.

import { spawnSync } from 'node:child_process';
import {
  type BigIntStats,
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAll } from '../files/blocking.js';
import type { Chunks } from '../files/chunks.js';
import { compress } from '../files/compression/compress.js';
import { findProgram } from '../files/compression/programs.js';
import { identityOf, statOpenFile } from '../files/identity.js';
import { feedInput, inspect, openInput } from '../files/read.js';
import { temporaryName } from '../files/spool.js';
import type { Input } from '../files/walk.js';
import type { Job } from './job.js';
import { rewrittenText } from './text-only.js';

export interface WriteOptions {
  readonly signal: AbortSignal;
  readonly onRead: (length: number) => void;
}

function output(input: Input, job: Job, { signal, onRead }: WriteOptions): Chunks {
  let layers = 0;
  const onFormat = (name: string): void => {
    if (name !== 'gzip' || ++layers > 1)
      throw new Error(
        `cannot write the ${layers > 0 ? `${name} in gzip` : name} format in place; --output writes a copy`,
      );
  };
  return rewrittenText(
    job,
    (open) => feedInput(input, open, { blocking: true, plan: job.plan, onRead, onFormat }),
    signal,
  );
}

/** Node has no call for access control lists or other extended attributes, and GNU cp has. Returns whether it did it. */
function copyAttributes(original: Buffer, copy: number): boolean {
  const cp = process.platform === 'win32' ? undefined : findProgram('cp');
  if (cp === undefined) return false;
  const source = openSync(original, 'r');
  try {
    const args = ['--attributes-only', '--preserve=mode,xattr', '--dereference', '/dev/fd/3', '/dev/fd/4'];
    return spawnSync(cp, args, { stdio: ['ignore', 'ignore', 'ignore', source, copy] }).status === 0;
  } finally {
    closeSync(source);
  }
}

function syncFolder(path: string | Buffer): void {
  // Windows cannot open a folder.
  if (process.platform === 'win32') return;
  const fd = openSync(path, 'r');
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

export class Replacement {
  readonly input: Input;
  readonly identity: string;
  /** Whether anything in the file was replaced. If not, it is left alone. */
  isWritten = false;
  /** Whether its ACL and extended attributes, if it has any, were copied. */
  keepsAttributes = true;
  private readonly stats: BigIntStats;
  private readonly isGzip: boolean;
  private readonly target: Buffer;
  private readonly folder: Buffer;
  private readonly temporary: Buffer;

  /** Throws where a first look shows that the file cannot be replaced. */
  constructor(input: Input) {
    if (input.size === undefined)
      throw new Error(input.fault?.message ?? 'only a regular file can be rewritten in place');
    this.input = input;
    const fd = openInput(input);
    try {
      this.stats = statOpenFile(fd);
      this.isGzip = inspect(fd).format === 'gzip';
    } finally {
      closeSync(fd);
    }
    if (this.stats.nlink > 1) throw new Error('it has other hard links, which would keep the old text');
    this.identity = identityOf(this.stats);
    // Through a link to the file itself. Latin-1 keeps any name's bytes.
    const real = realpathSync.native(input.path ?? '', 'latin1');
    const temporary = join(dirname(real), temporaryName());
    [this.target, this.folder, this.temporary] = [real, dirname(real), temporary].map((path) =>
      Buffer.from(path, 'latin1'),
    );
  }

  async write(job: Job, options: WriteOptions): Promise<void> {
    const { input, stats } = this;
    const fd = openSync(this.temporary, 'wx', 0o600);
    try {
      const foundBefore = job.found;
      const text = output(input, job, options);
      for await (const chunk of this.isGzip ? compress('gzip', text) : text) writeAll(fd, chunk);
      if (job.found === foundBefore) return;
      this.keepsAttributes = copyAttributes(this.target, fd);
      fchownSync(fd, Number(stats.uid), Number(stats.gid));
      fchmodSync(fd, Number(stats.mode));
      fsyncSync(fd);
      this.isWritten = true;
    } finally {
      closeSync(fd);
      if (!this.isWritten) this.discard();
    }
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
  }

  sync(): void {
    syncFolder(this.folder);
  }

  discard(): void {
    rmSync(this.temporary, { force: true });
  }
}
