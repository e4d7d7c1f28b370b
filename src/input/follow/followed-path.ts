// One name under which files come and go.

import { closeSync, fstatSync, openSync, type Stats, statSync } from 'node:fs';
import type { SinkOpener } from '../read.js';
import type { Input } from '../walk.js';
import { rotationsOf } from './rotations.js';
import { FormatError, identityOf, Tail, type TailOptions } from './tail.js';

/** A file that was renamed away and has been quiet this long is taken as complete. */
const SETTLE_MS = 1000;
/** Renamed files stay open, since their writer may not have moved on. */
const MAX_RETIRED = 3;

/** Stays the same when a file is renamed, but not when its number goes to a new file. */
const versionOf = (stats: Stats): string => `${identityOf(stats)}:${stats.mtimeMs}`;

export class FollowedPath {
  readonly input: Input;
  private readonly open: SinkOpener;
  private readonly options: TailOptions;
  /** The files that any followed path has open. A file that moves between two of them is not read twice. */
  private readonly owners: Map<string, Tail>;
  private current: Tail | undefined;
  private readonly retired: Tail[] = [];
  /** The rotated files that were there at the last look. */
  private knownRotations = new Set<string>();

  constructor(input: Input, open: SinkOpener, options: TailOptions, owners: Map<string, Tail>) {
    this.input = input;
    this.open = open;
    this.options = options;
    this.owners = owners;
    this.newRotations();
  }

  get isIdle(): boolean {
    return this.current === undefined && this.retired.length === 0;
  }

  /** Opens the file that has the name now, if there is one. */
  attach(startsAtEnd: boolean): void {
    const stats = statSync(this.input.path ?? '', { throwIfNoEntry: false });
    if (stats === undefined || this.owners.has(identityOf(stats))) return;
    if (!stats.isFile()) throw new FormatError('only a regular file can be followed');
    this.current = this.openTail(this.input, startsAtEnd);
  }

  /** Reads all that is new, and pauses after each chunk. */
  *poll(): Generator<void> {
    const stats = statSync(this.input.path ?? '', { throwIfNoEntry: false });
    if (this.current !== undefined && (stats === undefined || identityOf(stats) !== this.current.identity)) {
      this.retired.push(this.current);
      this.current = undefined;
    }
    if (this.current === undefined && stats !== undefined) {
      // It may have been rotated more than once since the last look.
      const last = this.retired.at(-1);
      for (const path of this.newRotations()) {
        const tail = this.openTail({ name: this.input.name, path }, false);
        if (last?.isCopiedIn(tail)) this.drop(tail);
        else this.retired.push(tail);
      }
      this.attach(false);
    }
    for (const tail of [...this.retired]) {
      while (tail.read() === 'bytes') yield;
      const isQuiet = Date.now() - tail.activeAt > SETTLE_MS;
      const isSpent = this.retired.length > MAX_RETIRED || (isQuiet && fstatSync(tail.fd).nlink === 0);
      if (isQuiet || isSpent) tail.settle();
      if (isSpent) this.drop(...this.retired.splice(this.retired.indexOf(tail), 1));
    }
    if (this.current !== undefined) yield* this.readCurrent(this.current);
  }

  close(): void {
    const tails = [...this.retired.splice(0), ...(this.current ? [this.current] : [])];
    this.current = undefined;
    this.drop(...tails);
  }

  private *readCurrent(tail: Tail): Generator<void> {
    // A busy file must not starve the others, nor hide its own rotation.
    const deadline = Date.now() + 50;
    for (let result = tail.read(); result !== 'end'; result = tail.read()) {
      if (result === 'differs') {
        yield* this.readRestFromCopy(tail);
        tail.restart();
      }
      yield;
      if (Date.now() > deadline) return;
    }
  }

  /** Copy-and-truncate leaves the lines that were not read yet in the copy. */
  private *readRestFromCopy(tail: Tail): Generator<void> {
    const fresh = this.newRotations();
    const all = rotationsOf(String(this.input.path)).map(({ path }) => path);
    for (const path of [...new Set([...fresh, ...all.reverse()])]) {
      const fd = openSync(path, 'r');
      try {
        let result = tail.read(fd);
        if (result === 'differs') continue;
        for (; result === 'bytes'; result = tail.read(fd)) yield;
        return;
      } finally {
        closeSync(fd);
      }
    }
  }

  /** The rotated files that were written since the last look, and that nobody has open. */
  private newRotations(): string[] {
    const before = this.knownRotations;
    const rotations = rotationsOf(String(this.input.path));
    this.knownRotations = new Set(rotations.map(({ stats }) => versionOf(stats)));
    return rotations
      .filter(({ stats }) => !before.has(versionOf(stats)) && !this.owners.has(identityOf(stats)))
      .map(({ path }) => path);
  }

  private openTail(input: Input, startsAtEnd: boolean): Tail {
    const tail = new Tail(input, this.open, this.options, startsAtEnd);
    this.owners.set(tail.identity, tail);
    return tail;
  }

  private drop(...tails: Tail[]): void {
    for (const tail of tails) {
      this.owners.delete(tail.identity);
      this.knownRotations.add(versionOf(fstatSync(tail.fd)));
      tail.close();
    }
  }
}
