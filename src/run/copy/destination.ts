// Where a copy goes. It is made under a temporary name, and gets the real one only when it is whole.

import { lstatSync, readdirSync, renameSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { describeError } from '../../files/errors.js';
import { temporaryName } from '../../files/spool.js';
import { heldPath, type Input, realPath, toPath } from '../../files/walk.js';
import { asGzipName } from './names.js';

export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
const exists = (path: string): boolean => lstatSync(toPath(path), { throwIfNoEntry: false }) !== undefined;

/** Its paths are held as walk.ts holds them. */
export class Destination {
  readonly staging: string;
  /** Whether it is there already, as an empty folder. */
  readonly isFolder: boolean;
  private path: string;

  constructor(path: string | Buffer, inputs: readonly Input[]) {
    const given = heldPath(path);
    try {
      this.isFolder = exists(given);
      const isEmptyFolder = (): boolean =>
        Boolean(statSync(path, { throwIfNoEntry: false })?.isDirectory()) && readdirSync(path).length === 0;
      if (this.isFolder && !isEmptyFolder()) throw new Error('it exists, and is no empty folder');
      this.path = this.isFolder ? realPath(given) : join(realPath(dirname(given)), basename(given));
      const holder = inputs.find(
        ({ path: input, isFolder }) => isFolder && isWithin(this.path, realPath(heldPath(input ?? ''))),
      );
      if (holder) throw new Error(`it lies inside the input ${holder.name}`);
    } catch (error) {
      throw new Error(`--output ${path}: ${describeError(error)}`);
    }
    this.staging = join(this.isFolder ? this.path : dirname(this.path), temporaryName());
  }

  get name(): string {
    return toPath(basename(this.path)).toString();
  }

  renameForGzip(): void {
    this.path = asGzipName(this.path);
  }

  commit(): void {
    const moves = this.isFolder
      ? readdirSync(toPath(this.staging), 'latin1').map((name) => [join(this.staging, name), join(this.path, name)])
      : [[this.staging, this.path]];
    const taken = moves.find(([, to]) => exists(to));
    if (taken) throw new Error(`${toPath(taken[1])}: it exists`);
    for (const [from, to] of moves) renameSync(toPath(from), toPath(to));
    if (this.isFolder) rmdirSync(toPath(this.staging));
  }

  /** Where a path of the copy is, once it is committed. */
  finalPath(relative: string): string {
    return join(this.path, relative);
  }

  discard(): void {
    rmSync(toPath(this.staging), { recursive: true, force: true });
  }
}
