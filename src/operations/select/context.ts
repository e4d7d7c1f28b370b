// The lines around selected ones, as with GNU grep's -A, -B and -C.

import { copyOf } from '#platform';
import type { Window } from '../../core/scan/window.js';
import type { Line } from './lines.js';

export interface Around {
  readonly before: number;
  readonly after: number;
}

export interface ContextPrinter {
  printContext(line: Line): void;
  /** Is called before each group of lines that follow each other, the first too. */
  printSeparator(): void;
  printLateLineFeed(): void;
}

interface HeldLine extends Line {
  hasLateLineFeed: boolean;
}

function own(line: Line): void {
  line.bytes = copyOf(line.bytes.subarray(line.start, line.end));
  line.textEnd -= line.start;
  line.end -= line.start;
  line.start = 0;
  line.isOwn = true;
}

export class Context {
  /** How many of the next lines still follow a selected one. */
  owed = 0;
  private readonly around: Around;
  private readonly printer: ContextPrinter;
  /** A ring of the latest lines that were not printed. Those of the window at hand are not copied until its end. */
  private readonly held: HeldLine[] = [];
  private passedOver = 0;
  private hasPrinted = false;

  constructor(around: Around, printer: ContextPrinter) {
    this.around = around;
    this.printer = printer;
  }

  /** Prints what comes before a selected line. */
  select(): void {
    const { before, after } = this.around;
    if (!this.hasPrinted || this.passedOver > before) this.printer.printSeparator();
    for (let count = Math.max(0, this.passedOver - before); count < this.passedOver; count++) {
      this.printer.printContext(this.held[count % before]);
      if (this.held[count % before].hasLateLineFeed) this.printer.printLateLineFeed();
    }
    this.passedOver = 0;
    this.hasPrinted = true;
    this.owed = after;
  }

  /** Takes a line that is not selected, and returns whether it has printed it. */
  take(line: Line, { source }: Window): boolean {
    if (this.owed > 0) {
      this.owed--;
      this.printer.printContext(line);
      return true;
    }
    const place = this.passedOver++ % this.around.before;
    if (this.around.before === 0) return false;
    this.held[place] ??= { ...line, hasLateLineFeed: false };
    const held = this.held[place];
    held.bytes = line.bytes;
    held.start = line.start;
    held.textEnd = line.textEnd;
    held.end = line.end;
    held.offset = line.offset;
    held.number = line.number;
    held.isOwn = line.isOwn;
    held.hasLateLineFeed = false;
    if (!line.isOwn && line.bytes !== source) own(held);
    return false;
  }

  /** For the latest line that `take` has not printed. */
  lateLineFeed(): void {
    if (this.passedOver > 0 && this.around.before > 0)
      this.held[(this.passedOver - 1) % this.around.before].hasLateLineFeed = true;
  }

  /** The next scan will overwrite the window. `start` is its offset. */
  leaveWindow(start: number): void {
    const { before } = this.around;
    for (let count = this.passedOver - 1; count >= Math.max(0, this.passedOver - before); count--) {
      const line = this.held[count % before];
      if (line.offset < start) return;
      if (!line.isOwn) own(line);
    }
  }
}
