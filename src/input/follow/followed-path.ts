// One name under which files come and go.

import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import type { SinkOpener } from '../read.js';
import type { Input } from '../walk.js';
import { identityOf } from '../walk.js';
import { likenessOf, type Rotation, rotationsOf, startsAs } from './rotations.js';
import { FormatError, Tail, type TailOptions } from './tail.js';

/** A file that was renamed away and has been quiet this long is taken as complete. */
const SETTLE_MS = 1000;
/** Renamed files stay open, since their writer may not have moved on. */
const MAX_RETIRED = 3;
/** A busy file must not starve the others, nor hide its own rotation. */
const TURN_MS = 50;

/** What the followed paths know together, so that a file that moves between two of them is not read twice. */
export class Registry {
  readonly open = new Set<string>();
  /** The heads of the files that were read and closed, and still exist. */
  readonly spent = new Map<string, Buffer>();
}

export class FollowedPath {
  readonly input: Input;
  private readonly open: SinkOpener;
  private readonly options: TailOptions;
  private readonly registry: Registry;
  private current: Tail | undefined;
  private readonly retired: Tail[] = [];
  /** The heads of the rotated files that were there at the last look. */
  private knownRotations = new Map<string, Buffer>();
  private writtenAt = 0;

  constructor(input: Input, open: SinkOpener, options: TailOptions, registry: Registry) {
    this.input = input;
    this.open = open;
    this.options = options;
    this.registry = registry;
    this.newRotations();
  }

  get isIdle(): boolean {
    return this.current === undefined && this.retired.length === 0;
  }

  /** Opens the file that has the name now, if there is one. */
  attach(startsAtEnd: boolean): void {
    const stats = statSync(this.input.path ?? '', { throwIfNoEntry: false });
    if (stats === undefined || this.registry.open.has(identityOf(stats))) return;
    if (!stats.isFile()) throw new FormatError('only a regular file can be followed');
    const tail = this.openTail(this.input);
    this.current = tail;
    if (startsAtEnd || startsAs(likenessOf(tail.fd), this.registry.spent.get(tail.identity))) tail.skipToEnd();
  }

  /** Reads all that is new, and pauses after each chunk. */
  *poll(): Generator<void> {
    const stats = statSync(this.input.path ?? '', { throwIfNoEntry: false });
    if (this.current !== undefined && (stats === undefined || identityOf(stats) !== this.current.identity)) {
      this.retired.push(this.current);
      this.current = undefined;
    }
    if (this.current === undefined && stats !== undefined) {
      const last = this.retired.at(-1);
      this.adopt(this.newRotations(), last);
      this.attach(false);
    } else if (this.current?.isAtStart && stats?.mtimeMs !== this.writtenAt) {
      // Lines may have come, and gone to a copy, with nothing here to show it.
      this.adopt(this.newRotations(), this.current);
    }
    this.writtenAt = stats?.mtimeMs ?? 0;
    yield* this.readRetired();
    if (this.current !== undefined) yield* this.readCurrent(this.current);
  }

  close(): void {
    const tails = [...this.retired.splice(0), ...(this.current ? [this.current] : [])];
    this.current = undefined;
    for (const tail of tails) this.drop(tail);
  }

  /** Takes up files that came and went between two looks, but no copy of `original`. */
  private adopt(rotations: readonly Rotation[], original?: Tail): void {
    for (const { path, head } of rotations) {
      const isCopy = head.length > 0 && original !== undefined && startsAs(likenessOf(original.fd), head);
      if (head.length > 0 && !isCopy) this.retired.push(this.openTail({ name: this.input.name, path }));
    }
  }

  private *readRetired(): Generator<void> {
    for (const tail of [...this.retired]) {
      while (tail.read() === 'bytes') yield;
      const isQuiet = Date.now() - tail.activeAt > SETTLE_MS;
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
      if (Date.now() > deadline) return;
    }
  }

  /** Copy-and-truncate leaves the lines that were not read yet in the copy. */
  private *recoverFromTruncation(tail: Tail): Generator<void> {
    const fresh = this.newRotations();
    let copy: Rotation | undefined;
    for (const rotation of [...fresh, ...rotationsOf(String(this.input.path)).reverse()]) {
      const fd = openSync(rotation.path, 'r');
      try {
        let result = tail.read(fd);
        if (result === 'differs') continue;
        for (copy = rotation; result === 'bytes'; result = tail.read(fd)) yield;
        break;
      } finally {
        closeSync(fd);
      }
    }
    tail.restart();
    // Copies after that one hold whole lives of the file.
    if (copy !== undefined && fresh.includes(copy)) this.adopt(fresh.slice(fresh.indexOf(copy) + 1), tail);
    yield* this.readRetired();
  }

  /** The rotated files that have appeared since the last look, and that were not read under another name. */
  private newRotations(): Rotation[] {
    const { knownRotations: before, registry } = this;
    const rotations = rotationsOf(String(this.input.path));
    this.knownRotations = new Map(rotations.map(({ identity, head }) => [identity, head]));
    return rotations.filter((rotation) => {
      const { identity } = rotation;
      return !(
        registry.open.has(identity) ||
        startsAs(rotation, before.get(identity)) ||
        startsAs(rotation, registry.spent.get(identity))
      );
    });
  }

  private openTail(input: Input): Tail {
    const tail = new Tail(input, this.open, this.options);
    this.registry.open.add(tail.identity);
    return tail;
  }

  private drop(tail: Tail): void {
    const { identity, head } = likenessOf(tail.fd);
    this.registry.open.delete(identity);
    if (head.length > 0 && fstatSync(tail.fd).nlink > 0) this.registry.spent.set(identity, head);
    else this.registry.spent.delete(identity);
    tail.close();
  }
}
