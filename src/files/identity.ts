// What tells one file from another. Inode numbers pass 2^53 on NTFS and overlayfs, where plain numbers would collide.

import { type BigIntStats, fstatSync, statSync } from 'node:fs';

/** Unique among open files. A deleted file's number is used again. */
export const identityOf = (stats: BigIntStats): string => `${stats.dev}:${stats.ino}`;

export const statOpenFile = (fd: number): BigIntStats => fstatSync(fd, { bigint: true });

export const statIfPresent = (path: string | Buffer): BigIntStats | undefined =>
  statSync(path, { bigint: true, throwIfNoEntry: false });
