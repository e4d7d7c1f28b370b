// The files that log rotation leaves beside a log.

import { closeSync, fstatSync, openSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { readAt } from '../read.js';
import { identityOf } from '../walk.js';

const PACKED = /\.(gz|zst|bz2|xz|zip|lz4|Z)$/;
/** `.1`, `-20260301`, `.2026-03-01T12`, `.old` */
const STAMP = /^[._-](\d[\d._T:-]*|old|bak)$/;
const HEAD_BYTES = 1024;

export const hasPackedName = (name: string): boolean => PACKED.test(name);
/** `app.log.1` for `app.log`. */
export const addsStampTo = (name: string, logName: string): boolean =>
  name.startsWith(logName) && STAMP.test(name.slice(logName.length));

/** That, or `app-1.log`, which may also be a log of its own. */
function mayBeRotationOf(name: string, logName: string): boolean {
  const { name: stem, ext } = parse(logName);
  return (
    addsStampTo(name, logName) || (ext !== '' && name.endsWith(ext) && addsStampTo(name.slice(0, -ext.length), stem))
  );
}

/** What tells a file again after it is renamed or has grown. */
export interface Likeness {
  readonly identity: string;
  readonly head: Buffer;
}

export const likenessOf = (fd: number): Likeness => ({
  identity: identityOf(fstatSync(fd)),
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

/** The rotated files of a log, oldest first. */
export function rotationsOf(path: string): Rotation[] {
  try {
    return readdirSync(dirname(path))
      .filter((name) => mayBeRotationOf(name, basename(path)))
      .flatMap((name) => examine(join(dirname(path), name)))
      .sort((a, b) => a.writtenAt - b.writtenAt || b.path.localeCompare(a.path, 'en', { numeric: true }));
  } catch {
    return [];
  }
}
