// Where the paths on the command line lead.

import type { BigIntStats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathOfArgument } from '../files/argument-bytes.js';
import { statIfPresent } from '../files/identity.js';
import { heldPath, isWithin, realPath } from '../files/walk.js';

/** Where a path leads, or would once it is made. */
function placeOf(held: string): string {
  try {
    return realPath(held);
  } catch {
    const path = resolve(heldPath(process.cwd()), held);
    return dirname(path) === path ? path : join(placeOf(dirname(path)), basename(path));
  }
}

export function statIfReachable(path: string | Buffer): BigIntStats | undefined {
  try {
    return statIfPresent(path);
  } catch {
    return undefined;
  }
}

const placeOfArgument = (argument: string): string => placeOf(heldPath(pathOfArgument(argument)));

export const liesIn = (inner: string, outer: string): boolean =>
  outer !== '-' && isWithin(placeOfArgument(inner), placeOfArgument(outer));
