import { fstatSync, statSync } from 'node:fs';
import type { Input } from '../../files/walk.js';

/** A file that was written this recently may grow while it is read. */
const RECENT_SECONDS = 60;
/** A zip rounds its times down to even seconds. */
const MEMBER_ROUNDING = 1;

function writtenAt({ info, path }: Input): number | undefined {
  // Tools that make reproducible archives give each member the earliest time that the format has.
  if (info?.mtime) return info.mtime.getFullYear() > 1980 ? info.mtime.getTime() / 1000 + MEMBER_ROUNDING : undefined;
  try {
    const stats = path === undefined ? fstatSync(0) : statSync(path);
    return stats.isFile() ? stats.mtimeMs / 1000 : undefined;
  } catch {
    // Reading it tells what is wrong.
    return undefined;
  }
}

/** When an input was last written, in seconds since 1970. Nothing for one that is being written now, such as a pipe. */
export function fileTimeOf(input: Input): number | undefined {
  const time = writtenAt(input);
  return time === undefined || Math.abs(Date.now() / 1000 - time) < RECENT_SECONDS ? undefined : Math.floor(time);
}
