// The paths of a copy: redacted, kept inside it, and kept apart.

import { posix, win32 } from 'node:path';
import { TakenNames } from '../../core/bytes/taken-names.js';
import { heldAsText } from '../../files/archives/items.js';
import { canWrite } from '../../files/compression/compress.js';
import { COMPRESSIONS } from './copy-format.js';

const PACKED_SUFFIX = /\.(t?)(zstd?|xz|bz2?)$/i;

export const asGzipName = (name: string): string => name.replace(PACKED_SUFFIX, '.$1gz');

export function seemsUnwritable(name: string): boolean {
  const suffix = PACKED_SUFFIX.exec(name)?.[2].toLowerCase();
  return suffix !== undefined && !canWrite(COMPRESSIONS[suffix]);
}

/** Windows refuses some characters, drops a last dot or blank, and takes some names for devices. A colon starts a stream. */
const fitForWindows = (name: string): string =>
  name.replace(/[^ -\xff]|[<>:"\\|?*]|[. ]$/g, '_').replace(/^(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))/i, '$1_');

/** The names in one folder tree or archive. */
export class Names {
  private readonly redact: (text: string) => string;
  private readonly isWindows: boolean;
  private readonly given = new Map<string, string>();
  private readonly taken: TakenNames;

  /** `isWindows` is for names on a disk of Windows. Paths may then come with either slash; new ones have `/`. */
  constructor(redact: (text: string) => string, isWindows = false) {
    this.redact = redact;
    this.isWindows = isWindows;
    this.taken = new TakenNames(isWindows ? (path) => heldAsText(path).toUpperCase() : undefined);
  }

  /** The new path, which is relative and has no `..`. `becomesGzip` is guessed for a file that a link names first. */
  pathFor(path: string, becomesGzip?: boolean): string {
    const parts = this.partsOf(path);
    let [original, result] = ['', ''];
    for (const [index, part] of parts.entries()) {
      original += `/${part}`;
      const isRenamed = index === parts.length - 1 && (becomesGzip ?? seemsUnwritable(part));
      result =
        this.given.get(original) ?? this.taken.take(this.redactPart(isRenamed ? asGzipName(part) : part), `${result}/`);
      this.given.set(original, result);
    }
    return result.slice(1);
  }

  /** The new target of the symbolic link at `path`. One that stays inside leads to what it led to. */
  targetFor(path: string, target: string): string {
    const parts = this.split(target);
    const resolved = posix.join(...this.partsOf(path).slice(0, -1), parts.join('/') || '.');
    if ((this.isWindows ? win32 : posix).isAbsolute(target) || this.partsOf(resolved)[0] === '..') {
      const isName = (part: string): boolean => this.isWindows && !/^(\.{0,2}|[a-z]:)$/i.test(part);
      return parts.map((part) => (isName(part) ? this.redactPart(part) : this.redact(part))).join('/');
    }
    return posix.relative(posix.dirname(`/${this.pathFor(path)}`), `/${this.pathFor(resolved)}`) || '.';
  }

  private split(path: string): string[] {
    return path.split(this.isWindows ? /[/\\]/ : '/');
  }

  private partsOf(path: string): string[] {
    return this.split(path).filter((part) => part !== '' && part !== '.');
  }

  private redactPart(part: string): string {
    const name = this.redact(part).replace(/[/\0]/g, '_');
    if (/^\.{0,2}$/.test(name)) return '_'.repeat(name.length || 1);
    return this.isWindows ? fitForWindows(name) : name;
  }
}
