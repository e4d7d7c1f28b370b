// One reading of all lists and databases, for a command that reads them again while it runs.

import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { latin1Text } from '#platform';
import type { DatabaseFile } from '../core/address/mmdb.js';
import { pathOfArgument } from '../files/argument-bytes.js';
import { InputError } from '../files/errors.js';
import { type ListFile, readListFiles } from '../run/lists.js';
import { readWholeFile } from './options/files.js';
import type { ListReader } from './options/sets.js';

/** A file that was written so lately may not be finished. */
const SETTLE_MS = 100;
/** What is open already may go on from where the last reading ended. */
const OPEN_FILE = /^(?:-|\/dev\/stdin|\/(?:dev|proc\/self)\/fd\/\d+)$/;
/** A line end, or the end of JSON, in UTF-8 or UTF-16. */
const CLEAN_END = /[\r\n\]}]\0?$/;

interface Version {
  readonly isFile: boolean;
  readonly changedAt: number;
  /** A file that is renamed into this one's place has another. */
  readonly identity: string;
  readonly stamp: string;
}

function versionOf(path: string): Version {
  try {
    const stats = statSync(pathOfArgument(path), { bigint: true });
    const identity = [stats.dev, stats.ino, stats.birthtimeNs].join();
    const stamp = [identity, stats.size, stats.mtimeNs].join();
    return { isFile: stats.isFile(), changedAt: Number(stats.mtimeMs), identity, stamp };
  } catch (error) {
    throw new InputError(path, error);
  }
}

/** What one reading leaves to the next. */
interface Legacy {
  /** By path, what came from a pipe or standard input, and cannot be read again. */
  readonly pipedLists: Map<string, ListFile[]>;
  readonly pipedDatabases: Map<string, DatabaseFile>;
  readonly cleanlyEnded: Set<string>;
}

export class ListReading implements ListReader {
  readonly legacy: Legacy;
  private readonly earlier: Legacy | undefined;
  private readonly versions = new Map<string, Version>();
  private readonly databases = new Map<string, DatabaseFile>();

  constructor(earlier?: Legacy) {
    this.earlier = earlier;
    this.legacy = {
      pipedLists: earlier?.pipedLists ?? new Map(),
      pipedDatabases: earlier?.pipedDatabases ?? new Map(),
      cleanlyEnded: new Set(),
    };
  }

  get fileCount(): number {
    return this.versions.size;
  }

  /** When the newest file was written. */
  get changedAt(): number | undefined {
    return this.fileCount > 0 ? Math.max(...[...this.versions.values()].map(({ changedAt }) => changedAt)) : undefined;
  }

  database(name: string): DatabaseFile {
    const known = this.legacy.pipedDatabases.get(name) ?? this.databases.get(name);
    if (known) return known;
    const kept = this.noteVersion(name) ? this.databases : this.legacy.pipedDatabases;
    const database = { name, bytes: readWholeFile(name) };
    kept.set(name, database);
    return database;
  }

  async lists(path: string): Promise<ListFile[]> {
    const piped = this.legacy.pipedLists.get(path);
    if (piped) return piped;
    const isFile = this.noteVersion(path);
    const lists = await readListFiles(path);
    if (isFile) for (const list of lists) this.checkEnd(list);
    else this.legacy.pipedLists.set(path, lists);
    return lists;
  }

  /** Names a file that changed under the reading. Without one, all that was read stood whole on the disk at one moment. */
  async changedFile(): Promise<string | undefined> {
    const changed = this.changes()[0];
    const age = Date.now() - (this.changedAt ?? 0);
    if (changed || Math.abs(age) >= SETTLE_MS) return changed?.path;
    await sleep(SETTLE_MS - age);
    return this.changes().find(({ isInPlace }) => isInPlace)?.path;
  }

  private changes(): { path: string; isInPlace: boolean }[] {
    return [...this.versions].flatMap(([path, read]) => {
      const { stamp, identity } = versionOf(path);
      return stamp === read.stamp ? [] : [{ path, isInPlace: identity === read.identity }];
    });
  }

  /** Returns whether the path can be read again. */
  private noteVersion(path: string): boolean {
    if (OPEN_FILE.test(path)) return false;
    const version = this.versions.get(path) ?? versionOf(path);
    if (version.isFile) this.versions.set(path, version);
    // A pipe in a file's place might never end.
    else if (this.earlier) throw new Error(`${path}: it is no regular file any more`);
    return version.isFile;
  }

  /** A list that is cut within an entry can still be valid, as `10.0.0.0/2` is. */
  private checkEnd({ file, bytes }: ListFile): void {
    const end = latin1Text(bytes, Math.max(0, bytes.length - 2), bytes.length);
    if (end === '' || CLEAN_END.test(end)) {
      if (end !== '' || this.earlier?.cleanlyEnded.has(file)) this.legacy.cleanlyEnded.add(file);
    } else if (this.earlier?.cleanlyEnded.has(file)) {
      throw new Error(
        `${file}: its last line has lost its line end, so it may be half-written; if it is whole, add one`,
      );
    }
  }
}
