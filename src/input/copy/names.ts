// The paths of a copy: redacted, kept inside it, and kept apart.

import { posix } from 'node:path';
import { canWrite } from '../compression/compress.js';

const SUFFIX_FORMATS: Readonly<Record<string, string>> = {
  zst: 'zstd',
  zstd: 'zstd',
  xz: 'xz',
  bz2: 'bzip2',
  bz: 'bzip2',
};
const PACKED_SUFFIX = /\.(t?)(zstd?|xz|bz2?)$/i;
/** As in `.log.1.gz`. */
const EXTENSIONS = /(\.[a-z][a-z\d]*(\.\d+)?)*$/i;

export const numbered = (name: string, number: number): string => name.replace(EXTENSIONS, `~${number}$&`);
export const asGzipName = (name: string): string => name.replace(PACKED_SUFFIX, '.$1gz');

export function seemsUnwritable(name: string): boolean {
  const suffix = PACKED_SUFFIX.exec(name)?.[2].toLowerCase();
  return suffix !== undefined && !canWrite(SUFFIX_FORMATS[suffix]);
}

const partsOf = (path: string): string[] => path.split('/').filter((part) => part !== '' && part !== '.');

/** The names in one folder tree or archive. */
export class Names {
  private readonly redact: (text: string) => string;
  private readonly given = new Map<string, string>();
  /** The new paths, each with the last number that was put in to keep another apart from it. */
  private readonly taken = new Map<string, number>();

  constructor(redact: (text: string) => string) {
    this.redact = redact;
  }

  /** The new path, which is relative and has no `..`. `becomesGzip` is guessed for a file that a link names first. */
  pathFor(path: string, becomesGzip?: boolean): string {
    const parts = partsOf(path);
    let [original, result] = ['', ''];
    for (const [index, part] of parts.entries()) {
      original += `/${part}`;
      const isRenamed = index === parts.length - 1 && (becomesGzip ?? seemsUnwritable(part));
      result = this.given.get(original) ?? this.freePath(result, this.redactPart(isRenamed ? asGzipName(part) : part));
      this.given.set(original, result);
    }
    return result.slice(1);
  }

  /** The new target of the symbolic link at `path`. One that stays inside leads to what it led to. */
  targetFor(path: string, target: string): string {
    const resolved = posix.join(...partsOf(path).slice(0, -1), target || '.');
    if (target.startsWith('/') || partsOf(resolved)[0] === '..') return target.split('/').map(this.redact).join('/');
    return posix.relative(posix.dirname(`/${this.pathFor(path)}`), `/${this.pathFor(resolved)}`) || '.';
  }

  private redactPart(part: string): string {
    const name = this.redact(part).replace(/[/\0]/g, '_');
    return /^\.{0,2}$/.test(name) ? '_'.repeat(name.length || 1) : name;
  }

  private freePath(folder: string, name: string): string {
    const wanted = `${folder}/${name}`;
    let [path, number] = [wanted, this.taken.get(wanted) ?? 1];
    while (this.taken.has(path)) path = `${folder}/${numbered(name, ++number)}`;
    this.taken.set(path, 1).set(wanted, number);
    return path;
  }
}
