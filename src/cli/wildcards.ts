// The shells of Windows leave `*` and `?` to the program. No file there has either in its name.

import { existsSync, readdirSync, statSync } from 'node:fs';
import { parse } from 'node:path';

function isFolder(path: string): boolean {
  try {
    return statSync(path || '.').isDirectory();
  } catch {
    return false;
  }
}

function namesIn(folder: string, pattern: string): string[] {
  const source = pattern
    .replace(/[.+^${}()|[\]]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  const matcher = new RegExp(`^${pattern === '*.*' ? '.*' : source}$`, 'ius');
  return readdirSync(folder || '.')
    .filter((name) => matcher.test(name))
    .sort();
}

/** The paths that a pattern stands for, in order. One that matches nothing stays, and is reported as missing. */
export function expandWildcards(pattern: string): string[] {
  // The root may be `\\?\C:\`.
  const { root } = parse(pattern);
  const rest = pattern.slice(root.length);
  let paths = [root];
  for (const part of rest.split(/([\\/]+)/)) {
    paths = /[*?]/.test(part)
      ? paths.filter(isFolder).flatMap((folder) => namesIn(folder, part).map((name) => folder + name))
      : paths.map((path) => path + part);
  }
  const present = paths.filter((path) => existsSync(path));
  return present.length > 0 ? present : [pattern];
}
