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
import { writeAll } from '../blocking.js';
import type { Chunks } from '../chunks.js';
import { compress } from '../compression/compress.js';
import { findProgram } from '../compression/programs.js';
import { identityOf, statOpenFile } from '../identity.js';
import { inspect, openInput } from '../read.js';
import { temporaryName } from '../spool.js';
import type { Input } from '../walk.js';
import { syncFolder } from './sync.js';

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

  /** Compresses `text` as the original is. `isChanged` is asked at its end; if not, the new file is dropped. */
  async write(text: Chunks, isChanged: () => boolean): Promise<void> {
    const { stats } = this;
    const fd = openSync(this.temporary, 'wx', 0o600);
    try {
      for await (const chunk of this.isGzip ? compress('gzip', text) : text) writeAll(fd, chunk);
      if (!isChanged()) return;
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
