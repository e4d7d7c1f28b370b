// Where two strings or bare chunks meet with no line end, and nothing tells whether they are lines or the pieces of one text.

import { warn } from '#platform';
import { offsetOf } from '../core/scan/matches/match.js';
import type { ScanPlan } from '../core/scan/options.js';
import { endOf, REACH, ROW_SIZE, startOf } from '../core/scan/rows.js';
import { scanAsLine } from '../core/scan/second-reading.js';
import { isLineEnd } from '../kernel/ascii.js';

/** So many strings in a row with no line end are likely lines that have lost theirs. */
const SUSPECT_STRINGS = 64;
const ADVICE =
  'If each is a line or a message, give the option lines: true; if they are pieces of one text, give lines: false.';
const LINE_END = /[\n\r]/;

const lastLineOf = (text: string): string => text.slice(Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1);

/** Warns once, when it first matters how the strings are read. */
export class SeamWarning {
  private readonly plan: ScanPlan;
  /** Whether items that are read as lines are trusted to be such, until one is joined. */
  trustsLines = false;
  private hasDiffered = false;
  private hasWarned = false;
  private unendedStrings = 0;
  /** The end of the line that the strings have left open. */
  private before = '';

  constructor(plan: ScanPlan) {
    this.plan = { ...plan, unique: false, range: undefined, period: undefined, countsLines: false };
  }

  see(text: string, isJoined: boolean, items = 'strings'): void {
    if (this.hasWarned) return;
    const { before } = this;
    const [after] = before === '' ? [''] : text.slice(0, REACH).split(LINE_END, 1);
    this.before = lastLineOf((before + text.slice(-REACH)).slice(-REACH));
    this.unendedStrings = isJoined && !LINE_END.test(text) ? this.unendedStrings + 1 : 0;
    this.hasDiffered ||=
      after !== '' && this.placesIn(before + after) !== this.placesIn(before) + this.placesIn(after, before.length);
    if (this.hasDiffered && (isJoined || !this.trustsLines))
      this.warn(`two ${items} that are written to a stream have other addresses when they are joined than apart.`);
    else if (this.unendedStrings === SUSPECT_STRINGS)
      this.warn(`the ${items} that are written to a stream are joined, and these have no line ends.`);
  }

  /** Something else than a string has come. */
  interrupt(): void {
    this.before = '';
  }

  private warn(cause: string): void {
    this.hasWarned = true;
    warn(`ipsift: ${cause} ${ADVICE}`);
  }

  private placesIn(text: string, offset = 0): string {
    let places = '';
    scanAsLine(this.plan, text, (window) => {
      const place = (index: number): number => offset + offsetOf(window, index);
      for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
        places += `${place(startOf(window.rows, row))}-${place(endOf(window.rows, row))} `;
    });
    return places;
  }
}

type PartReader = (part: Uint8Array, offset: number) => void;

/** Finds the parts of strings that would be lines, were each string one, and that the joined text runs together. */
export class SeamFinder {
  private readonly read: PartReader;
  private isOpen = false;
  /** The open line's start. It is read only once a string goes on with that line. */
  private unread: Parameters<PartReader> | undefined;

  constructor(read: PartReader) {
    this.read = read;
  }

  /** Takes a string's bytes, and their offset in the joined text. */
  see(bytes: Uint8Array, offset: number): void {
    if (bytes.length === 0) return;
    const meets = this.isOpen && !isLineEnd(bytes[0]);
    if (meets) {
      if (this.unread) this.read(...this.unread);
      const firstEnd = bytes.findIndex(isLineEnd);
      this.read(firstEnd < 0 ? bytes : bytes.subarray(0, firstEnd), offset);
    }
    const lastStart = bytes.findLastIndex(isLineEnd) + 1;
    this.isOpen = lastStart < bytes.length;
    this.unread = meets && lastStart === 0 ? undefined : [bytes.subarray(lastStart), offset + lastStart];
  }

  /** Something else than a string has come. */
  interrupt(): void {
    this.isOpen = false;
  }
}
