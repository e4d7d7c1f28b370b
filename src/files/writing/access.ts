// A copy has no ACL, and the group of whoever makes it. So its original's mode may let in users who were shut out.

import { spawnSync } from 'node:child_process';
import { type Stats, statSync } from 'node:fs';
import { findProgram } from '../compression/programs.js';
import { type Input, toPath } from '../walk.js';

const GROUP_AND_OTHERS = 0o077;
const SET_GROUP_ID = 0o2000;
/** A line of `ls -li` with the `+` that POSIX puts after the mode of a file with an ACL. */
const MARKED_LINE = /^ *(\d+) \S{10}\+/gm;

/** Node has no call that reads an ACL. `isSure` is false where `ls` cannot tell, as that of BusyBox cannot. */
function findAcls(inputs: readonly Input[]): { inodes: Set<number>; isSure: boolean } {
  const inodes = new Set<number>();
  const ls = findProgram('ls');
  if (ls === undefined) return { inodes, isSure: false };
  const run = (args: string[]) => spawnSync(ls, args, { encoding: 'latin1', maxBuffer: 2 ** 28, env: { LC_ALL: 'C' } });
  let isSure = process.platform !== 'linux' || Boolean(run(['--version']).stdout?.includes('(GNU coreutils)'));
  const list = (flags: string, some: readonly Input[]): void => {
    if (some.length === 0) return;
    const { status, stdout } = run([flags, '--', ...some.map(({ path }) => String(path))]);
    isSure &&= status === 0;
    for (const [, inode] of (stdout ?? '').matchAll(MARKED_LINE)) inodes.add(Number(inode));
  };
  const named = inputs.filter(({ path }) => path !== undefined);
  list('-niqLd', named);
  list(
    '-niqHAR',
    named.filter(({ isFolder }) => isFolder),
  );
  return { inodes, isSure };
}

/** The group that a new file in the folder gets. */
function groupOfNewFiles(folder: string): number | undefined {
  const { mode, gid } = statSync(toPath(folder));
  return process.platform !== 'linux' || mode & SET_GROUP_ID ? gid : process.getegid?.();
}

/** Gives the original's facts, with the mode that its copy may have. */
export type Narrowing = (original: Stats) => Stats;

/** For a copy of the inputs that is made in `folder`, which is held as Latin-1. */
export function narrowingFor(inputs: readonly Input[], folder: string): Narrowing {
  if (process.platform === 'win32') return (original) => original;
  const { inodes, isSure } = findAcls(inputs);
  const group = groupOfNewFiles(folder);
  return (original) => {
    const { mode, ino, gid } = original;
    if (isSure && gid === group && !inodes.has(ino)) return original;
    // Under an ACL the group's bits are its mask, and an entry may shut out one of the others.
    const common = inodes.has(ino) ? 0 : (mode >> 3) & mode & 0o7;
    return Object.assign(Object.create(original), { mode: (mode & ~GROUP_AND_OTHERS) | (common << 3) | common });
  };
}
