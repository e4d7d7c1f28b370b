// Lists what a copy is made of, once, so that both readings take the same.

import { existsSync, lstatSync, readdirSync, readlinkSync, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { TakenNames } from '../../core/bytes/taken-names.js';
import type { Spool } from '../../files/spool.js';
import { type GlobFilter, heldPath, type Input, realPath, toPath } from '../../files/walk.js';
import { isWithin } from '../../files/writing/destination.js';

export interface FileEntry {
  readonly type: 'file';
  readonly input: Input;
  /** Its path in the copy, before redaction. Paths are held as Latin-1, one character a byte. */
  readonly place: string;
  /** What came from a pipe. */
  spool?: Spool;
}

export type Entry =
  | FileEntry
  | { readonly type: 'folder'; readonly input: Input; readonly place: string; readonly stats: Stats }
  | { readonly type: 'link'; readonly input: Input; readonly place: string; readonly stats: Stats; target: string }
  | { readonly type: 'left out'; readonly input: Input; readonly reason: string }
  | { readonly type: 'fault'; readonly input: Input; readonly cause: unknown };

/** Nothing for a link that would lead from the copy to an original. */
function targetInside(root: string, path: string): string | undefined {
  const target = readlinkSync(toPath(path), 'latin1');
  if (!existsSync(toPath(path))) return target;
  if (!isWithin(realPath(path), root)) return undefined;
  const written = resolve(dirname(path), target);
  return relative(dirname(path), isWithin(written, root) && !isAbsolute(target) ? written : realPath(path));
}

function addFolder(folder: Input, top: string, isChosen: GlobFilter, entries: Entry[]): void {
  const [rootName, root] = [folder.name.replace(/\/+$/, ''), realPath(heldPath(folder.path ?? ''))];
  const visit = (inRoot: string): void => {
    const [path, place] = [join(root, inRoot), `${top}/${inRoot}`];
    const input = inRoot === '' ? { name: rootName } : { name: `${rootName}/${toPath(inRoot)}`, isInFolder: true };
    try {
      const stats = lstatSync(toPath(path));
      if (inRoot !== '' && !isChosen(String(toPath(inRoot)), stats.isDirectory())) return;
      if (stats.isFile()) {
        entries.push({ type: 'file', input: { ...input, path: toPath(path), size: stats.size }, place });
      } else if (stats.isDirectory()) {
        entries.push({ type: 'folder', input, place, stats });
        for (const child of readdirSync(toPath(path), 'latin1').sort()) visit(inRoot ? `${inRoot}/${child}` : child);
      } else if (stats.isSymbolicLink()) {
        const target = targetInside(root, path);
        if (target !== undefined) entries.push({ type: 'link', input, place, stats, target });
        else
          entries.push({ type: 'left out', input, reason: 'it is a link to something outside, which is not redacted' });
      } else {
        entries.push({ type: 'left out', input, reason: 'it is a device, a socket or a pipe' });
      }
    } catch (cause) {
      entries.push({ type: 'fault', input, cause });
    }
  };
  visit('');
}

export const ownName = ({ path }: Input): string =>
  path === undefined ? 'stdin' : basename(resolve(heldPath(process.cwd()), heldPath(path)));

/** Each input lies under its own name; but under `isRoot` the only one is the copy itself. */
export function listEntries(inputs: readonly Input[], isChosen: GlobFilter, isRoot: boolean): Entry[] {
  const entries: Entry[] = [];
  const tops = new TakenNames();
  for (const input of inputs) {
    const top = isRoot ? '' : tops.take(ownName(input));
    if (input.isFolder) addFolder(input, top, isChosen, entries);
    else entries.push({ type: 'file', input, place: top });
  }
  return entries;
}
