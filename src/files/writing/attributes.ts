// Node has no call for access control lists or other extended attributes, and GNU cp has.

import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from '../compression/programs.js';

export interface Pair {
  readonly original: Buffer;
  /** The open file that gets the attributes. */
  readonly copy: number;
}

const OPTIONS = ['--attributes-only', '--preserve=mode,xattr', '--dereference'];
/** cp gets each original and its copy as two descriptors in a row. */
const originalFd = (index: number): number => 3 + 2 * index;

/** No other will do: that of uutils takes the same options, drops the ACL, and reports success. */
function findGnuCp(): string | undefined {
  const cp = process.platform === 'win32' ? undefined : findProgram('cp');
  return cp && spawnSync(cp, ['--version']).stdout?.includes('(GNU coreutils)') ? cp : undefined;
}

/**
 * Starting cp costs more than all else for a small file, so one call does many. It takes several files only to a folder,
 * under their own names. So a private folder holds a link from each original's descriptor number to its copy's.
 */
export class AttributeCopier {
  private readonly cp = findGnuCp();
  private folder: string | undefined;
  private links = 0;

  /** Returns for each pair whether it was done. */
  copy(pairs: readonly Pair[]): boolean[] {
    const isDone = this.run(pairs);
    return pairs.map((pair) => isDone || (pairs.length > 1 && this.run([pair])));
  }

  close(): void {
    if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true });
  }

  private folderFor(count: number): string {
    this.folder ??= mkdtempSync(join(tmpdir(), 'ipsift-'));
    for (; this.links < count; this.links++)
      symlinkSync(`/dev/fd/${originalFd(this.links) + 1}`, join(this.folder, String(originalFd(this.links))));
    return this.folder;
  }

  private run(pairs: readonly Pair[]): boolean {
    if (this.cp === undefined) return false;
    const originals: number[] = [];
    try {
      const target = pairs.length > 1 ? this.folderFor(pairs.length) : `/dev/fd/${originalFd(0) + 1}`;
      for (const { original } of pairs) originals.push(openSync(original, 'r'));
      const args = [...OPTIONS, ...pairs.map((_, index) => `/dev/fd/${originalFd(index)}`), target];
      const fds = pairs.flatMap(({ copy }, index) => [originals[index], copy]);
      return spawnSync(this.cp, args, { stdio: ['ignore', 'ignore', 'ignore', ...fds] }).status === 0;
    } catch {
      return false;
    } finally {
      for (const fd of originals) closeSync(fd);
    }
  }
}
