import { fstatSync, statSync } from 'node:fs';
import type { Input } from '../../files/walk.js';

/** When an input was last written, in seconds since 1970. Nothing for a pipe. */
export function fileTimeOf({ info, path }: Input): number | undefined {
  // Tools that make reproducible archives give each member the earliest time that the format has.
  if (info?.mtime) return info.mtime.getFullYear() > 1980 ? info.mtime.getTime() / 1000 : undefined;
  try {
    const stats = path === undefined ? fstatSync(0) : statSync(path);
    return stats.isFile() ? stats.mtimeMs / 1000 : undefined;
  } catch {
    // Reading it tells what is wrong.
    return undefined;
  }
}
