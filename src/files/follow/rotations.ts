// The files that log rotation leaves beside a log.

import { closeSync, type Dirent, openSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readAt } from '../blocking.js';
import { identityOf, statOpenFile } from '../identity.js';
import { Spool } from '../spool.js';

const PACKED = /\.(gz|zst|bz2|xz|zip|lz4|Z)$/;
/** `.1`, `-20260301`, `.2026-03-01T12`, `.old`; but `web-1` and `web_01` are hosts. */
const STAMP = /^(\.\d[\d._T:-]*|[_-](\d{6}|\d{4}[._-]\d|\d\d[._-]\d\d[._-]\d)[\d._T:-]*|[._-](old|bak))$/;
/** Log4j and others put a number before the extension. */
const INNER_STAMP = /^[._-](\d[\d._T:-]*|old|bak)$/;
const HEAD_BYTES = 1024;

export const hasPackedName = (name: string): boolean => PACKED.test(name);
/** `app.log.1` for `app.log`. */
export const addsStampTo = (name: string, logName: string): boolean =>
  name.startsWith(logName) && STAMP.test(name.slice(logName.length));

/** That, or `app-1.log`, which may also be a log of its own. */
export function mayBeRotationOf(name: string, logName: string): boolean {
  const { name: stem, ext } = parse(logName);
  return (
    addsStampTo(name, logName) ||
    (ext !== '' &&
      name.endsWith(ext) &&
      name.startsWith(stem) &&
      INNER_STAMP.test(name.slice(stem.length, -ext.length)))
  );
}

/** What tells a file again after it is renamed or has grown. */
export interface Likeness {
  readonly identity: string;
  readonly head: Buffer;
}

export const likenessOf = (fd: number): Likeness => ({
  identity: identityOf(statOpenFile(fd)),
  head: readAt(fd, 0, HEAD_BYTES),
});

export const startsAs = ({ head }: Likeness, earlierHead: Buffer | undefined): boolean =>
  earlierHead?.equals(head.subarray(0, earlierHead.length)) ?? false;

export interface Rotation extends Likeness {
  readonly path: string;
  readonly writtenAt: number;
}

function examine(path: string): Rotation[] {
  let fd: number | undefined;
  try {
    const stats = statSync(path);
    fd = stats.isFile() ? openSync(path, 'r') : undefined;
    return fd === undefined ? [] : [{ path, writtenAt: stats.mtimeMs, ...likenessOf(fd) }];
  } catch {
    // Rotation has moved it on, or it is not ours to read.
    return [];
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Lists each folder once, however many logs in it ask. It is cleared before each look at the logs. */
export class Folders {
  private readonly listed = new Map<string, Dirent[]>();

  clear(): void {
    this.listed.clear();
  }

  /** The rotated files of a log, oldest first: beside it, and in an `olddir` below it. */
  rotationsOf(path: string): Rotation[] {
    return this.pathsIn([dirname(path), ...this.oldFoldersIn(dirname(path), path)], path, '')
      .flatMap(examine)
      .sort((a, b) => a.writtenAt - b.writtenAt || b.path.localeCompare(a.path, 'en', { numeric: true }));
  }

  /** Where else a copy may be, newest first: in an `olddir` beside the log's folder, or compressed already. */
  farCopiesOf(path: string): string[] {
    const near = [dirname(path), ...this.oldFoldersIn(dirname(path), path)];
    const far = this.oldFoldersIn(join(dirname(path), '..'), path);
    return [...this.pathsIn(far, path, ''), ...this.pathsIn([...near, ...far], path, '.gz')]
      .flatMap(examine)
      .sort((a, b) => b.writtenAt - a.writtenAt)
      .map((copy) => copy.path);
  }

  private entries(folder: string): Dirent[] {
    const entries = this.listed.get(folder) ?? entriesOf(folder);
    this.listed.set(folder, entries);
    return entries;
  }

  /** A folder that has a log of the same name holds that one's rotations. */
  private oldFoldersIn(parent: string, log: string): string[] {
    return this.entries(parent)
      .filter((entry) => entry.isDirectory() || entry.isSymbolicLink())
      .map(({ name }) => join(parent, name))
      .filter((folder) => !this.entries(folder).some(({ name }) => name === basename(log)));
  }

  private pathsIn(folders: readonly string[], log: string, suffix: string): string[] {
    const logName = basename(log);
    const isRotation = ({ name }: Dirent): boolean =>
      name[0] === logName[0] &&
      name.endsWith(suffix) &&
      mayBeRotationOf(name.slice(0, name.length - suffix.length), logName);
    return folders.flatMap((folder) =>
      this.entries(folder)
        .filter(isRotation)
        .map(({ name }) => join(folder, name)),
    );
  }
}

/** Only a small copy can have been compressed between two looks. */
const MAX_UNPACKED_COPY = 64 * 1024 * 1024;

/** A copy's bytes as an open file; nothing if it is gone or unreadable. */
export function openCopy(path: string): { fd: number; close(): void } | undefined {
  try {
    if (!path.endsWith('.gz')) {
      const fd = openSync(path, 'r');
      return { fd, close: () => closeSync(fd) };
    }
    if (statSync(path).size > MAX_UNPACKED_COPY) return undefined;
    const spool = new Spool();
    spool.write(gunzipSync(readFileSync(path), { maxOutputLength: MAX_UNPACKED_COPY }));
    return { fd: spool.fd, close: () => spool.close() };
  } catch {
    return undefined;
  }
}
