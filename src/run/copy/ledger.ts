// Counts and tells what becomes of the files of one reading.

import { TooManyDistinctError } from '../../core/address/value-table.js';
import { errorCode, InputError } from '../../files/errors.js';
import { SpoolError } from '../../files/spool.js';
import type { Input } from '../../files/walk.js';
import type { Fate } from '../report.js';

export interface Listener {
  readonly signal: AbortSignal;
  warn(message: string): void;
  onRead(length: number): void;
}

export interface FileReport {
  /** Tells the report, if there is one. */
  reportFile(name: string, fate: Fate, reason: string): void;
}

export interface Tally {
  files: number;
  leftOut: number;
  keptBinary: number;
  failures: number;
  /** Those of a file in a folder or of a member, which a glob can leave out. */
  avoidableFailures: number;
  /** Those that any other file would meet too. */
  fatalFailures: number;
}

export const emptyTally = (): Tally => ({
  files: 0,
  leftOut: 0,
  keptBinary: 0,
  failures: 0,
  avoidableFailures: 0,
  fatalFailures: 0,
});

const NO_ROOM_CODES = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS'];
export const isFatal = (cause: unknown): boolean =>
  cause instanceof SpoolError ||
  cause instanceof TooManyDistinctError ||
  NO_ROOM_CODES.includes(errorCode(cause) ?? '');

export class Ledger {
  tally: Tally = emptyTally();
  readonly listener: Listener;
  private readonly report: FileReport;
  private readonly gathers: boolean;

  /** The first of two readings `gathers`, and tells only of fatal failures. */
  constructor(report: FileReport, listener: Listener, gathers: boolean) {
    this.report = report;
    this.listener = listener;
    this.gathers = gathers;
  }

  /** Whether there is no use in going on. */
  get isStopped(): boolean {
    return this.listener.signal.aborted || this.tally.fatalFailures > 0;
  }

  addTally(part: Tally): void {
    for (const key of Object.keys(part) as (keyof Tally)[]) this.tally[key] += part[key];
  }

  remark(message: string): void {
    if (!this.gathers) this.listener.warn(message);
  }

  leaveOut(name: string, reason: string): void {
    this.tally.leftOut++;
    this.report.reportFile(name, 'left out', reason);
    this.remark(`${name}: left out: ${reason}`);
  }

  keepBinary(name: string, reason: string): void {
    this.tally.keptBinary++;
    this.report.reportFile(name, 'copied unredacted', reason);
    this.remark(`${name}: copied as it is, with any address in it: ${reason}`);
  }

  noteWritten({ name }: Input, isText: boolean, unwritable: string | undefined): void {
    if (unwritable) this.remark(`${name}: written as gzip, since the ${unwritable} program is not installed`);
    if (isText) this.tally.files++;
  }

  /** Unless it is fatal, the run goes on, so that it names every file that is in the way. */
  fail({ name, isInFolder }: Input, cause: unknown): void {
    if (!this.isStopped && (!this.gathers || isFatal(cause))) this.listener.warn(new InputError(name, cause).message);
    this.tally.failures++;
    if (isFatal(cause)) this.tally.fatalFailures++;
    else if (isInFolder) this.tally.avoidableFailures++;
  }
}
