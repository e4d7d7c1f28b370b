// Selects lines by their addresses, as grepcidr does.

import { utf8Bytes } from '#platform';
import type { RangeSet } from '../../core/address/ranges.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeUnits } from '../../core/bytes/encoding.js';
import { isRowInSet } from '../../core/scan/matches/filter.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { endOf, lineOf, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { LF } from '../../kernel/ascii.js';
import { type LinePrefix, printCanonical, printPrefix } from '../print/lines.js';
import { type Line, type LineHandler, LineSplitter } from './lines.js';

export interface LineSelection {
  /** Select the lines that have addresses, none of which is in the set. */
  invert?: boolean;
  /** The same, and also the lines with no address. */
  includeEmpty?: boolean;
  /** Look only at an address that starts the line. */
  lineStart?: boolean;
  /** The longest line in bytes. The default is 64 MiB. */
  maxLine?: number;
}

export interface GrepPlan extends LineSelection {
  readonly set: RangeSet;
  /** What is printed for a selected line. */
  readonly prints: 'line' | 'addresses' | 'nothing';
  readonly style: number;
  readonly colour?: boolean;
}

const COLOUR_ON = utf8Bytes('\x1b[1;31m');
const COLOUR_OFF = utf8Bytes('\x1b[0m');

export class LineSelector implements LineHandler {
  /** How many lines were selected. */
  selected = 0;
  readonly splitter: LineSplitter;
  readonly skipsEmpty: boolean;
  readonly countsLines: boolean;
  readonly needsText: boolean;
  private readonly plan: GrepPlan;
  private readonly inverts: boolean;
  private readonly out: ByteBuffer;
  private readonly prefix: LinePrefix | undefined;
  private hasAddress = false;
  private hasMember = false;
  private wasPrinted = false;
  /** Start and end columns of the line's members, for colour. */
  private readonly spans: number[] = [];
  /** The line's members, held until the line is known to be within its limit. */
  private readonly addresses = new ByteBuffer();

  /** Lines that start at offset `stop` or later are left out. */
  constructor(plan: GrepPlan, out: ByteBuffer, prefix?: LinePrefix, stop?: number) {
    this.plan = plan;
    this.out = out;
    this.prefix = prefix;
    this.inverts = Boolean(plan.invert || plan.includeEmpty);
    this.skipsEmpty = !plan.includeEmpty;
    this.needsText = plan.prints === 'line';
    this.countsLines = this.needsText && Boolean(prefix?.line);
    this.splitter = new LineSplitter(this, plan.maxLine, stop);
  }

  match(window: Window, row: number, column: number): void {
    const { plan } = this;
    if (plan.lineStart && column !== 0) return;
    this.hasAddress = true;
    if (!isRowInSet(plan.set, window.rows, row)) return;
    this.hasMember = true;
    if (this.inverts) return;
    if (plan.prints === 'addresses') this.printAddress(window, row);
    else if (plan.colour)
      this.spans.push(column, column + (endOf(window.rows, row) - startOf(window.rows, row)) * window.unitBytes);
  }

  /** Whether the matches since the last call select their line. */
  decide(): boolean {
    const isSelected = this.inverts ? !this.hasMember && (this.hasAddress || !this.skipsEmpty) : this.hasMember;
    this.hasAddress = false;
    this.hasMember = false;
    return isSelected;
  }

  line(line: Line, window: Window): void {
    const isSelected = this.decide();
    this.wasPrinted = isSelected && this.needsText;
    if (!isSelected) return;
    this.selected++;
    if (this.needsText) this.printLine(line, window);
    else if (this.addresses.length > 0) this.out.append(this.addresses.bytes, 0, this.addresses.length);
    this.addresses.length = 0;
    if (this.spans.length > 0) this.spans.length = 0;
  }

  lateLineFeed(): void {
    if (this.wasPrinted) this.out.appendByte(LF);
  }

  private printAddress(window: Window, row: number): void {
    const { addresses: out, plan, prefix } = this;
    if (prefix)
      printPrefix(out, prefix, window.line + lineOf(window.rows, row), offsetOf(window, startOf(window.rows, row)));
    if (plan.colour) out.append(COLOUR_ON);
    printCanonical(out, window, row, plan.style);
    if (plan.colour) out.append(COLOUR_OFF);
    out.appendByte(LF);
  }

  private printLine(line: Line, window: Window): void {
    const { out, spans } = this;
    if (this.prefix) printPrefix(out, this.prefix, line.number, line.offset);
    const textStart = line.start + this.splitter.markBytes;
    let at = window.unitBytes === 1 ? line.start : textStart;
    for (let index = 0; index < spans.length; index++) {
      const next = Math.min(line.textEnd, Math.max(at, textStart + spans[index]));
      this.printText(line, at, next, window);
      out.append(index % 2 === 0 ? COLOUR_ON : COLOUR_OFF);
      at = next;
    }
    this.printText(line, at, line.end, window);
    if (line.end === line.textEnd) out.appendByte(LF);
  }

  /** UTF-16 is printed as UTF-8, or it could not share an output with prefixes and other files. */
  private printText({ bytes }: Line, start: number, end: number, { encoding }: Window): void {
    if (encoding === 'utf8') this.out.append(bytes, start, end);
    else this.out.appendText(decodeUnits(bytes.subarray(start, end), encoding));
  }
}
