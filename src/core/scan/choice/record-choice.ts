// What a scanner does besides where it reads records: for `fields`, and for the headers that `twoPass` weighs.

import { ADDRESS_KINDS, DOUBT, EVERY } from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import { filterBySets, keepRows } from '../matches/filter.js';
import { type ScanPlan, wantsDoubt } from '../options.js';
import type { Placement, Window } from '../window.js';
import { ColumnEvidence } from './columns.js';
import { FieldFilter } from './fields.js';
import { RecordReader } from './records.js';
import { allowsSoleField, soleFieldIn } from './sole-field.js';

export class RecordChoice {
  private readonly reader: RecordReader;
  private readonly filter: FieldFilter | undefined;
  private readonly columns: ColumnEvidence | undefined;
  private readonly notes: Placement['notes'];
  /** The offset of the first record. */
  private readonly start: number;

  constructor(
    private readonly plan: ScanPlan,
    { layout, range, notes }: Placement,
  ) {
    this.notes = notes;
    this.reader = new RecordReader(plan.fields, Boolean(plan.fields?.takesBroken), layout);
    this.filter = plan.fields && new FieldFilter(plan, plan.fields, notes);
    this.columns = plan.evidence && new ColumnEvidence();
    this.start = layout && range ? range.start : 0;
  }

  /** Whether a record is broken must be known, so one that goes on in the next line waits, as far as the reach goes. */
  decidedEnd(kernel: Kernel, window: Window): number {
    const from = this.firstOf(window, window.from, window.to);
    if (!this.plan.fields || from === window.to) return window.to;
    const start = this.reader.lastRecordStart(kernel, window, from, window.to);
    return Math.min(window.to, Math.max(start, window.textEnd - this.plan.reach));
  }

  /** Finds and chooses in one step, where one field is wanted. Returns whether it could. */
  search(kernel: Kernel, window: Window, from: number, to: number): boolean {
    const { plan, reader, filter, notes } = this;
    if (!(plan.fields && filter && allowsSoleField(plan)) || this.firstOf(window, from, to) !== window.from)
      return false;
    // Until the field has been met, the warning needs the other fields.
    if (notes && !notes.met.has(plan.fields.patterns[0].written)) return false;
    const field = soleFieldIn(reader.layout, plan.fields);
    if (!field || !reader.search(kernel, window, to, field)) return false;
    this.noteOpenQuote();
    if (plan.kinds !== ADDRESS_KINDS)
      window.rowsEnd = kernel.keepWanted(window.rowsEnd, window.from, window.to, plan.kinds, EVERY);
    filterBySets(window, plan);
    filter.apply(window, reader.names);
    return true;
  }

  /** Takes a window with matches of every doubt. A range may have cut it from the text between `from` and `to`. */
  choose(kernel: Kernel, window: Window, from: number, to: number): void {
    const { plan, reader, filter, columns } = this;
    const first = this.firstOf(window, from, to);
    if ((first < to || window.isLast) && (filter || reader.mayBeTable)) reader.label(kernel, window, first, to);
    this.noteOpenQuote();
    if (reader.layout.format === 'table') columns?.apply(kernel, window, reader.names);
    if (filter) filter.apply(window, reader.names);
    else if (!plan.showsAllDoubts) keepRows(window, (row) => wantsDoubt(plan, window.rows[row + DOUBT]));
  }

  private noteOpenQuote(): void {
    if (this.reader.hadOpenQuote) this.notes?.withOpenQuote.add(this.notes.inputName ?? '');
  }

  private firstOf({ base, offsetScale }: Window, from: number, to: number): number {
    return Math.max(from, Math.min(to, Math.ceil((this.start - base) / offsetScale))) | 0;
  }
}
