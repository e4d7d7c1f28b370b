// Selects lines by their addresses, as grepcidr does.

import type { RangeSet } from '../../core/address/ranges.js';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { isRowInSet } from '../../core/scan/matches/filter.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import type { TextSpan, Window } from '../../core/scan/window.js';
import type { LinePrefix } from '../print/lines.js';
import { type Around, Context } from './context.js';
import { type Line, type LineHandler, LineSplitter } from './lines.js';
import { JsonLinePrinter, type LinePrinter, type Printing, TextLinePrinter } from './printers.js';
import { TarLines } from './tar-lines.js';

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

export interface GrepPlan extends LineSelection, Printing {
  readonly set: RangeSet;
  readonly json?: boolean;
  readonly around?: Around;
  /** The most lines to select. */
  readonly maxCount?: number;
  /** Given for a tar that is read as one text. */
  readonly members?: TextSpan[];
}

export class LineSelector implements LineHandler {
  /** How many lines were selected. */
  selected = 0;
  /** The offset of the last line that `maxCount` needs, once that has come. */
  end = Number.POSITIVE_INFINITY;
  readonly splitter: LineSplitter;
  readonly skipsEmpty: boolean;
  readonly countsLines: boolean;
  readonly needsText: boolean;
  private readonly plan: GrepPlan;
  private readonly inverts: boolean;
  private readonly maxCount: number;
  private readonly printer: LinePrinter;
  private readonly context: Context | undefined;
  private readonly tarLines: TarLines | undefined;
  private hasAddress = false;
  private hasMember = false;
  private wasPrinted = false;
  private wasInPeriod = true;

  /** Lines that start at offset `stop` or later are left out. */
  constructor(plan: GrepPlan, out: ByteBuffer, prefix?: LinePrefix, stop?: number, file?: string) {
    this.plan = plan;
    this.inverts = Boolean(plan.invert || plan.includeEmpty);
    this.maxCount = plan.maxCount ?? Number.POSITIVE_INFINITY;
    this.printer = plan.json ? new JsonLinePrinter(plan, out, file) : new TextLinePrinter(plan, out, prefix);
    this.context = plan.around && new Context(plan.around, this.printer);
    this.skipsEmpty = !plan.includeEmpty && this.context === undefined;
    this.needsText = plan.prints === 'line';
    this.countsLines = this.needsText && Boolean(prefix?.line || plan.json);
    this.splitter = new LineSplitter(this, plan.maxLine, this.maxCount === 0 ? 0 : stop);
    this.tarLines = plan.members && new TarLines(plan.members, this.splitter);
  }

  take(window: Window): void {
    this.printer.encoding = window.encoding;
    (this.tarLines ?? this.splitter).take(window);
    this.context?.leaveWindow(offsetOf(window, window.from));
  }

  match(window: Window, row: number, column: number): void {
    const { plan } = this;
    if (plan.lineStart && column !== 0) return;
    this.hasAddress = true;
    if (!isRowInSet(plan.set, window.rows, row)) return;
    this.hasMember = true;
    if (!this.inverts && plan.prints !== 'nothing' && this.selected < this.maxCount)
      this.printer.noteMember(window, row, column);
  }

  /** Whether the matches since the last call select their line. */
  decide(): boolean {
    const isSelected = this.inverts
      ? !this.hasMember && (this.hasAddress || Boolean(this.plan.includeEmpty))
      : this.hasMember;
    this.hasAddress = false;
    this.hasMember = false;
    return isSelected;
  }

  line(line: Line, window: Window): void {
    const { context } = this;
    // The scanner has dropped the matches of a line outside the period, which is enough unless lines without any count.
    this.wasInPeriod =
      this.skipsEmpty || (window.isInPeriod?.((line.offset - window.base) / window.offsetScale) ?? true);
    if (!this.wasInPeriod) return;
    this.wasPrinted = this.decide() && this.selected < this.maxCount;
    if (this.wasPrinted) {
      this.selected++;
      context?.select();
      this.printer.printSelected(line);
    } else if (context !== undefined) {
      this.wasPrinted = context.take(line, window);
    }
    if (this.selected < this.maxCount || context?.owed) return;
    this.splitter.stop = 0;
    this.end = line.offset;
  }

  dropLine(): void {
    this.decide();
  }

  lateLineFeed(): void {
    if (!this.wasInPeriod) return;
    if (this.wasPrinted) this.printer.printLateLineFeed();
    else this.context?.lateLineFeed();
  }
}
