// One name under which files come and go.

import { closeSync, fstatSync, openSync } from 'node:fs';
import { basename } from 'node:path';
import { identityOf, statIfPresent } from '../identity.js';
import type { Input } from '../walk.js';
import { Folders, likenessOf, mayBeRotationOf, openCopy, type Rotation, startsAs } from './rotations.js';
import { FormatError, Tail, type TailOptions, type TailSinkOpener } from './tail.js';

/** A file that was renamed away and has been quiet this long is taken as complete. */
const SETTLE_MS = 1000;
/** Renamed files stay open, since their writer may not have moved on. */
const MAX_RETIRED = 3;
const MAX_FAR_COPIES = 8;
/** A busy file must not starve the others, nor hide its own rotation. */
const TURN_MS = 50;

/** What the followed paths know together, so that a file that moves between two of them is not read twice. */
export class Neighbours {
  readonly paths = new Map<string, FollowedPath>();
  readonly folders = new Folders();
  readonly open = new Set<string>();
  /** The heads of the files that were read and closed, and still exist. */
  readonly spent = new Map<string, Buffer>();
}

export class FollowedPath {
  readonly input: Input;
  private readonly open: TailSinkOpener;
  private readonly options: TailOptions;
  private readonly neighbours: Neighbours;
  private current: Tail | undefined;
  private readonly retired: Tail[] = [];
  /** The heads of the rotated files that were there at the last look. */
  private knownRotations = new Map<string, Buffer>();
  private writtenAt = 0n;
  /** Not for a file that was there at the start. */
  mayWaitAsCopy = false;

  constructor(input: Input, open: TailSinkOpener, options: TailOptions, neighbours: Neighbours) {
    this.input = input;
    this.open = open;
    this.options = options;
    this.neighbours = neighbours;
    this.newRotations();
  }

  get isIdle(): boolean {
    return this.current === undefined && this.retired.length === 0;
  }

  /** Opens the file that has the name now, if there is one. */
  attach(startsAtEnd: boolean): void {
    const stats = statIfPresent(this.input.path ?? '');
    if (stats === undefined || this.neighbours.open.has(identityOf(stats))) return;
    if (!stats.isFile()) throw new FormatError('only a regular file can be followed');
    // A copy that is being made holds lines that are read from its original. It is looked at again later.
    if (!startsAtEnd && this.mayWaitAsCopy && this.seemsCopy()) return;
    const tail = this.openTail(this.input);
    this.current = tail;
    this.writtenAt = stats.mtimeNs;
    if (startsAtEnd || startsAs(likenessOf(tail.fd), this.neighbours.spent.get(tail.identity))) tail.skipToEnd();
  }

  /** Reads all that is new, and pauses after each chunk. */
  *poll(): Generator<void> {
    const stats = statIfPresent(this.input.path ?? '');
    if (this.current !== undefined && (stats === undefined || identityOf(stats) !== this.current.identity)) {
      this.retired.push(this.current);
      this.current = undefined;
    }
    if (this.current === undefined && stats !== undefined) {
      const last = this.retired.at(-1);
      if (last !== undefined) this.neighbours.folders.clear();
      this.adopt(this.newRotations(), last);
      this.attach(false);
    } else if (this.current?.isAtStart && stats?.mtimeNs !== this.writtenAt) {
      // Lines may have come, and gone to a copy, with nothing here to show it.
      this.neighbours.folders.clear();
      this.adopt(this.newRotations(), this.current);
    }
    this.writtenAt = stats?.mtimeNs ?? 0n;
    yield* this.readRetired();
    if (this.current !== undefined) yield* this.readCurrent(this.current);
  }

  close(): void {
    const tails = [...this.retired.splice(0), ...(this.current ? [this.current] : [])];
    this.current = undefined;
    for (const tail of tails) this.drop(tail);
  }

  private seemsCopy(): boolean {
    const name = basename(this.input.name);
    const originals = [...this.neighbours.paths.values()].filter(({ input }) =>
      mayBeRotationOf(name, basename(input.name)),
    );
    if (originals.length === 0 || !this.input.isInFolder) return false;
    const fd = openSync(this.input.path ?? '', 'r');
    try {
      return originals.some(({ current }) => current?.mayHaveCopy(fd));
    } finally {
      closeSync(fd);
    }
  }

  /** Takes up files that came and went between two looks, but no copy of `original`. */
  private adopt(rotations: readonly Rotation[], original?: Tail): void {
    for (const { path, head } of rotations) {
      const isCopy = head.length > 0 && original !== undefined && startsAs(likenessOf(original.fd), head);
      if (head.length === 0 || isCopy) continue;
      const tail = this.openTail({ name: this.input.name, path });
      if (original?.isAtStart) original.handCutLineTo(tail);
      this.retired.push(tail);
    }
  }

  private *readRetired(): Generator<void> {
    for (const tail of [...this.retired]) {
      while (tail.read() === 'bytes') yield;
      const next = this.retired[this.retired.indexOf(tail) + 1] ?? this.current;
      if (next !== undefined) tail.handCutLineTo(next);
      const awaitsNext = (next?.isAtStart ?? fstatSync(tail.fd).nlink > 0) && tail.needsNext;
      const isQuiet = !awaitsNext && Date.now() - tail.activeAt > SETTLE_MS;
      const isSpent = this.retired.length > MAX_RETIRED || (isQuiet && fstatSync(tail.fd).nlink === 0);
      if (isQuiet || isSpent) tail.settle();
      if (isSpent) this.drop(this.retired.splice(this.retired.indexOf(tail), 1)[0]);
    }
  }

  private *readCurrent(tail: Tail): Generator<void> {
    const deadline = Date.now() + TURN_MS;
    for (let result = tail.read(); result !== 'end'; result = tail.read()) {
      if (result === 'differs') yield* this.recoverFromTruncation(tail);
      yield;
      // This may be the last round, so what follows a truncation is read however long the recovery took.
      if (result === 'bytes' && Date.now() > deadline) return;
    }
  }

  /** Copy-and-truncate leaves the lines that were not read yet in the copy. */
  private *recoverFromTruncation(tail: Tail): Generator<void> {
    this.neighbours.folders.clear();
    const fresh = this.newRotations();
    const { folders, spent } = this.neighbours;
    const log = String(this.input.path);
    const near = [...fresh, ...folders.rotationsOf(log).reverse()].map(({ path }) => path);
    let copyPath: string | undefined;
    for (const path of [...near, ...folders.farCopiesOf(log).slice(0, MAX_FAR_COPIES)]) {
      const copy = openCopy(path);
      if (copy === undefined) continue;
      try {
        let result = tail.read(copy.fd);
        if (result === 'differs') continue;
        for (copyPath = path; result === 'bytes'; result = tail.read(copy.fd)) yield;
        const { identity, head } = likenessOf(copy.fd);
        if (fstatSync(copy.fd).nlink > 0) spent.set(identity, head);
        break;
      } finally {
        copy.close();
      }
    }
    tail.restart();
    // Copies after that one hold whole lives of the file.
    const place = fresh.findIndex(({ path }) => path === copyPath);
    if (place >= 0) this.adopt(fresh.slice(place + 1), tail);
    yield* this.readRetired();
  }

  /** The rotated files that have appeared since the last look, and that were not read under another name. */
  private newRotations(): Rotation[] {
    const { knownRotations: before, neighbours } = this;
    const rotations = neighbours.folders.rotationsOf(String(this.input.path));
    this.knownRotations = new Map(rotations.map(({ identity, head }) => [identity, head]));
    return rotations.filter((rotation) => {
      const { identity } = rotation;
      return !(
        neighbours.open.has(identity) ||
        startsAs(rotation, before.get(identity)) ||
        startsAs(rotation, neighbours.spent.get(identity))
      );
    });
  }

  private openTail(input: Input): Tail {
    const tail = new Tail(input, this.open, this.options);
    this.neighbours.open.add(tail.identity);
    return tail;
  }

  private drop(tail: Tail): void {
    const { identity, head } = likenessOf(tail.fd);
    this.neighbours.open.delete(identity);
    if (head.length > 0 && fstatSync(tail.fd).nlink > 0) this.neighbours.spent.set(identity, head);
    else this.neighbours.spent.delete(identity);
    tail.close();
  }
}
