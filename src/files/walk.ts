// Paths to the inputs that they stand for.

import { type BigIntStats, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { badOption } from '../core/errors.js';
import type { MemberInfo } from './archives/items.js';
import { isGarbled, pathOfArgument } from './argument-bytes.js';
import { errorCode, type Fault, faultOf } from './errors.js';
import { identityOf, statIfPresent, statOpenFile } from './identity.js';

/** Plain data, so that it can go to a worker thread. */
export interface Input {
  /** For output and messages. */
  readonly name: string;
  /** Bytes where the name may not be UTF-8. Standard input has none. */
  readonly path?: string | Buffer;
  /** Only a regular file that is opened by its path has a size. */
  readonly size?: number;
  /** A regular file whose size has not been asked for: see `measured`. */
  readonly isUnmeasured?: boolean;
  /** An open file that holds what a pipe gave, and is read in its place. */
  readonly spool?: number;
  readonly isFolder?: boolean;
  readonly isInFolder?: boolean;
  /** For a member of an archive, or an entry of a tree: its type and its path there. */
  readonly info?: MemberInfo;
  /** Given where it stands for the comment of an archive. */
  readonly comment?: string;
  /** Why a copy leaves it out. */
  readonly unfitFor?: string;
  /** Why it cannot be read. The reader reports that in its turn. */
  readonly fault?: Fault;
}

export type Paths = string | URL | readonly (string | URL)[];

export const pathsOf = (paths: Paths): string[] =>
  [paths].flat().map((path) => (typeof path === 'string' && !path.startsWith('file:///') ? path : fileURLToPath(path)));

export interface WalkOptions {
  /** Chooses the files in folders. A pattern that starts with `!` excludes; the last one that matches decides. */
  glob?: string | readonly string[];
  /** A file that must not be read. */
  output?: BigIntStats;
  /** Leave the files in folders unmeasured. For a small file, that question costs as much as reading it. */
  defersSizes?: boolean;
}

export const OWN_OUTPUT: Fault = { message: 'the input file is also the output' };

export type GlobFilter = (relativePath: string, isFolder: boolean) => boolean;

const EVERYTHING: GlobFilter = () => true;

export async function compileGlobs(globs: readonly string[]): Promise<GlobFilter> {
  if (globs.length === 0) return EVERYTHING;
  const { default: picomatch } = await import('picomatch');
  const rules = globs.map((glob) => {
    if (typeof glob !== 'string') throw badOption(`a glob must be a string, not ${typeof glob}`, TypeError);
    const includes = !glob.startsWith('!');
    // On Windows a backslash parts folders, and escapes nothing.
    const pattern = glob.replaceAll(sep, '/').replace(/^!|\/$/g, '');
    if (pattern === '') throw badOption('a glob cannot be empty');
    // As in .gitignore, a pattern without a slash applies at any depth.
    const anchored = pattern.includes('/') ? pattern.replace(/^\.?\//, '') : `**/${pattern}`;
    return { includes, matches: picomatch(anchored, { dot: true }) };
  });
  const takesAll = rules.every((rule) => !rule.includes);
  return (path, isFolder) => rules.findLast((rule) => rule.matches(path))?.includes ?? (takesAll || isFolder);
}

// In a folder, paths are held as Latin-1, one character a byte: any name survives, and names sort by their bytes.
const isAscii = (bytes: string): boolean => !/[\x80-\xff]/.test(bytes);
export const heldPath = (path: string | Buffer): string => Buffer.from(path).toString('latin1');
export const toPath = (bytes: string): string | Buffer => (isAscii(bytes) ? bytes : Buffer.from(bytes, 'latin1'));
const toName = (bytes: string): string => toPath(bytes).toString();
export const realPath = (bytes: string): string => realpathSync.native(toPath(bytes), 'latin1');
const isSameFile = (a: BigIntStats, b: BigIntStats | undefined): boolean =>
  a.ino === b?.ino && a.dev === b.dev && a.isFile();

/** A folder's entries by name. `isPlainFile` is set only where types are wanted, and the listing tells them. */
function entriesOf(folder: string, wantsTypes: boolean): { name: string; isPlainFile?: boolean }[] {
  try {
    if (wantsTypes)
      return readdirSync(toPath(folder), { encoding: 'latin1', withFileTypes: true })
        .map((entry) => ({ name: entry.name, isPlainFile: entry.isFile() }))
        .sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    // Where the file system gives no types, Node asks for each, and fails on a name that is not ASCII.
  }
  return readdirSync(toPath(folder), 'latin1')
    .sort()
    .map((name) => ({ name }));
}

/** The input with its size; nothing if it has gone since it was listed, or is the output. */
export function measured(input: Input, output: BigIntStats | undefined): Input | undefined {
  const { name, path, isUnmeasured } = input;
  if (!isUnmeasured || path === undefined) return input;
  try {
    const stats = statIfPresent(path);
    return !stats?.isFile() || isSameFile(stats, output)
      ? undefined
      : { name, path, size: Number(stats.size), isInFolder: true };
  } catch (error) {
    return { name, path, isInFolder: true, fault: faultOf(error) };
  }
}

const typeOf = (stats: BigIntStats): MemberInfo['type'] =>
  stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : stats.isSymbolicLink() ? 'symlink' : 'special';

function walkFolder(
  root: string | Buffer,
  isChosen: GlobFilter,
  { output, defersSizes, listsAll }: WalkOptions & { readonly listsAll?: boolean },
  inputs: Input[],
): void {
  // Links are followed, but lead to nothing twice. That also ends loops.
  const seen = new Set<string>();
  const addUnmeasured = (held: string, relativePath: string, real: string): void => {
    if ((isChosen !== EVERYTHING && !isChosen(toName(relativePath), false)) || seen.size === seen.add(real).size)
      return;
    const path = toPath(held);
    inputs.push({ name: path.toString(), path, isUnmeasured: true, isInFolder: true });
  };
  const visit = (path: string, relativePath: string, unlinkedPath?: string): void => {
    try {
      const entry = lstatSync(toPath(path), { bigint: true });
      const isFollowed = entry.isSymbolicLink() && (!listsAll || relativePath === '');
      const stats = isFollowed ? statSync(toPath(path), { bigint: true }) : entry;
      const isFolder = stats.isDirectory();
      if (!(isFolder || stats.isFile() || listsAll) || isSameFile(stats, output)) return;
      if (relativePath !== '' && !isChosen(toName(relativePath), isFolder)) return;
      const real = unlinkedPath === undefined || isFollowed ? realPath(path) : unlinkedPath;
      if (seen.has(real)) return;
      seen.add(real);
      const input = { name: toName(path), path: toPath(path), isInFolder: relativePath !== '' };
      const size = stats.isFile() ? Number(stats.size) : undefined;
      if (listsAll) inputs.push({ ...input, size, info: { type: typeOf(stats), path: relativePath } });
      else if (!isFolder) inputs.push({ ...input, size });
      if (!isFolder) return;
      const prefix = path.endsWith('/') || path.endsWith(sep) ? path : path + sep;
      for (const { name, isPlainFile } of entriesOf(path, Boolean(defersSizes))) {
        const relativeChild = relativePath === '' ? name : `${relativePath}/${name}`;
        if (isPlainFile) addUnmeasured(prefix + name, relativeChild, real + sep + name);
        else visit(prefix + name, relativeChild, real + sep + name);
      }
    } catch (error) {
      // A link that leads nowhere holds no address.
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ELOOP') return;
      inputs.push({ name: toName(path), path: toPath(path), isInFolder: true, fault: faultOf(error) });
    }
  };
  visit(heldPath(root), '');
}

/** A folder and all in it, with links and devices, each with its `info`. It follows no link in the folder. */
export function listTree({ name, path = name }: Input, isChosen: GlobFilter, output?: BigIntStats): Input[] {
  const inputs: Input[] = [];
  walkFolder(path, isChosen, { output, listsAll: true }, inputs);
  return inputs;
}

/** One path as it is, even if it is a folder. `-` is standard input. */
export function describePath(path: string, output?: BigIntStats): Input {
  const input: Input = path === '-' ? { name: '(standard input)' } : { name: path, path: pathOfArgument(path) };
  try {
    const stats = path === '-' ? statOpenFile(0) : statSync(input.path ?? path, { bigint: true });
    if (isSameFile(stats, output)) return { ...input, fault: OWN_OUTPUT };
    if (path === '-') return input;
    return stats.isFile() ? { ...input, size: Number(stats.size) } : { ...input, isFolder: stats.isDirectory() };
  } catch (error) {
    const hint = input.path === path && isGarbled(path) ? '; if its name is not UTF-8, give its folder' : '';
    return { ...input, fault: faultOf(error, hint) };
  }
}

/** The inputs in order: each path as it is, and for a folder its regular files by name. */
export async function listInputs(paths: readonly string[], options: WalkOptions = {}): Promise<Input[]> {
  const { glob = [], output } = options;
  const isChosen = await compileGlobs([glob].flat());
  const inputs: Input[] = [];
  for (const path of paths) {
    const input = describePath(path, output);
    if (input.isFolder) walkFolder(input.path ?? path, isChosen, options, inputs);
    else inputs.push(input);
  }
  return inputs;
}

/** Leaves out each file that an earlier input leads to. */
export function withoutRepeats(inputs: readonly Input[]): Input[] {
  const seen = new Set<string>();
  return inputs.filter(({ path, size }) => {
    const stats = path === undefined || size === undefined ? undefined : statIfPresent(path);
    return stats === undefined || seen.size < seen.add(identityOf(stats)).size;
  });
}

export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
