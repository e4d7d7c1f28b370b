// The files that log rotation leaves beside a log.

import { readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';

const PACKED = /\.(gz|zst|bz2|xz|zip|lz4|Z)$/;
/** `.1`, `-20260301`, `.2026-03-01T12`, `.old` */
const STAMP = /^[._-](\d[\d._T:-]*|old|bak)$/;

/** Whether `name` is what rotation would make of the log `logName`: `app.log.1` or `app-20260301.log` for `app.log`. */
export function isRotationOf(name: string, logName: string): boolean {
  const { name: stem, ext } = parse(logName);
  if (name.startsWith(logName) && STAMP.test(name.slice(logName.length))) return true;
  return ext !== '' && name.startsWith(stem) && name.endsWith(ext) && STAMP.test(name.slice(stem.length, -ext.length));
}

export const hasPackedName = (name: string): boolean => PACKED.test(name);

/** The plain rotated files of a log, oldest first. */
export function rotationsOf(path: string): { path: string; stats: Stats }[] {
  try {
    return readdirSync(dirname(path))
      .filter((name) => isRotationOf(name, basename(path)))
      .map((name) => join(dirname(path), name))
      .flatMap((sibling) => {
        const stats = statSync(sibling, { throwIfNoEntry: false });
        return stats?.isFile() ? [{ path: sibling, stats }] : [];
      })
      .sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs || b.path.localeCompare(a.path, 'en', { numeric: true }));
  } catch {
    return [];
  }
}
