// Replaces a file with a job's output. Until the final rename, the original is untouched.

import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setImmediate as breathe } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import { writeAll } from './blocking.js';
import type { Chunks } from './compression/formats.js';
import { InputError } from './errors.js';
import type { Job } from './job.js';
import { feedInput, inspect, openInput } from './read.js';
import type { Input } from './walk.js';

export interface InPlaceOptions {
  readonly signal: AbortSignal;
  readonly onRead: (length: number) => void;
}

function examine(input: Input): { stats: Stats; isGzip: boolean } {
  if (input.size === undefined) throw new Error(input.fault ?? 'only a regular file can be rewritten in place');
  const fd = openInput(input);
  try {
    const stats = fstatSync(fd);
    if (stats.nlink > 1) throw new Error('it has other hard links, which would keep the old text');
    return { stats, isGzip: inspect(fd).format === 'gzip' };
  } finally {
    closeSync(fd);
  }
}

async function* output(input: Input, job: Job, { signal, onRead }: InPlaceOptions): Chunks {
  let layers = 0;
  const onFormat = (name: string): void => {
    if (name !== 'gzip' || ++layers > 1)
      throw new Error(`cannot write the ${layers > 0 ? `${name} in gzip` : name} format; the file is unchanged`);
  };
  for await (const _ of feedInput(input, job.open, { blocking: true, plan: job.plan, onRead, onFormat })) {
    if (job.out.length > 0) yield job.out.take();
    await breathe(undefined, { signal });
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

async function replaceFile(input: Input, job: Job, options: InPlaceOptions): Promise<void> {
  const { stats, isGzip } = examine(input);
  // Through a link to the file itself. Latin-1 keeps any name's bytes.
  const real = realpathSync.native(input.path ?? '', 'latin1');
  const [target, folder, temporary] = [
    real,
    dirname(real),
    join(dirname(real), `.ipsift-${randomBytes(6).toString('hex')}.tmp`),
  ].map((path) => Buffer.from(path, 'latin1'));
  const fd = openSync(temporary, 'wx', 0o600);
  try {
    const foundBefore = job.found;
    const save = async (chunks: Chunks): Promise<void> => {
      for await (const chunk of chunks) writeAll(fd, chunk);
    };
    if (isGzip) await pipeline(output(input, job, options), createGzip(), save);
    else await save(output(input, job, options));
    if (job.found === foundBefore) return;
    fchownSync(fd, stats.uid, stats.gid);
    fchmodSync(fd, stats.mode);
    fsyncSync(fd);
    const now = statSync(target);
    if (now.ino !== stats.ino || now.size !== stats.size || now.mtimeMs !== stats.mtimeMs) {
      throw new Error('it was written to meanwhile, so it is left as it is');
    }
    renameSync(temporary, target);
    syncFolder(folder);
  } finally {
    job.out.length = 0;
    closeSync(fd);
    rmSync(temporary, { force: true });
  }
}

/** A file in which nothing is replaced is left alone. Any fault is thrown as an `InputError`. */
export async function rewriteInPlace(input: Input, job: Job, options: InPlaceOptions): Promise<void> {
  try {
    await replaceFile(input, job, options);
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(input.name, options.signal.aborted ? 'interrupted; the file is unchanged' : error);
  }
}
