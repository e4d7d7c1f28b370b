// Keeps the matches in the fields that the user has chosen, and lets a field's name speak for its value.

import { rows } from '../../../kernel/memory.js';
import {
  DOUBT,
  FILLS_FIELD,
  fieldNumberOf,
  formOf,
  IN_BROKEN_RECORD,
  IPV6,
  KIND,
  LONG_RUN,
  MARKS,
  PLAIN_FORM,
  ROW_SIZE,
  SURE,
} from '../../../kernel/rows.js';
import { type FieldChoice, type FieldNotes, judgeField, noteField } from '../../fields/names.js';
import { copyRow } from '../matches/filter.js';
import { settleLeadingZeros } from '../opt-in/legacy-forms.js';
import { type ScanPlan, wantsDoubt } from '../options.js';
import type { Window } from '../window.js';

// What is known of a field, as bits.
const IS_JUDGED = 1;
const IS_CHOSEN = 2;
const IS_NAMED = 4;
/** The notes have it, or there are none. */
const IS_NOTED = 8;

export class FieldFilter {
  private names: readonly string[] = [];
  /** By a field's number. */
  private known = new Uint8Array(0);

  constructor(
    private readonly plan: ScanPlan,
    private readonly choice: FieldChoice,
    private readonly notes: FieldNotes | undefined,
  ) {}

  /** Takes a window with matches of every doubt, whose rows have the numbers of `names`. */
  apply(window: Window, names: readonly string[]): void {
    const { plan } = this;
    const { keepsOthers, takesBroken = false } = this.choice;
    if (names !== this.names || names.length > this.known.length) {
      [this.names, this.known] = [names, new Uint8Array(2 * names.length)];
      this.known[0] = IS_JUDGED | IS_NOTED | (keepsOthers || takesBroken ? IS_CHOSEN : 0);
    }
    const { known } = this;
    const { rowsEnd } = window;
    const keptAnyway = takesBroken ? IN_BROKEN_RECORD : 0;
    let kept = 0;
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      const marks = rows[row + MARKS];
      const number = fieldNumberOf(rows, row);
      const bits = known[number] || this.judge(number);
      if (bits === (IS_JUDGED | IS_NOTED) && (marks & keptAnyway) === 0) continue;
      if (rows[row + DOUBT] !== SURE && (bits & IS_NAMED) !== 0 && (marks & FILLS_FIELD) !== 0) vouch(row);
      const isWanted = wantsDoubt(plan, rows[row + DOUBT]);
      if (isWanted && (bits & IS_NOTED) === 0) this.note(number);
      if (!(isWanted || plan.showsAllDoubts) || ((bits & IS_CHOSEN) | (marks & keptAnyway)) === 0) continue;
      if (kept < row) copyRow(rows, row, kept);
      kept += ROW_SIZE;
    }
    window.rowsEnd = kept;
    window.fieldNames = names;
  }

  private judge(number: number): number {
    const { isChosen, isNamed } = judgeField(this.choice, this.names[number]);
    this.known[number] =
      IS_JUDGED | (isChosen ? IS_CHOSEN : 0) | (isNamed ? IS_NAMED : 0) | (this.notes ? 0 : IS_NOTED);
    return this.known[number];
  }

  private note(number: number): void {
    const name = this.names[number];
    this.known[number] |= IS_NOTED;
    if (this.notes) noteField(this.notes, name, judgeField(this.choice, name).matching);
  }
}

function vouch(row: number): void {
  if (rows[row + KIND] > IPV6 || rows[row + DOUBT] === LONG_RUN) return;
  // Leading zeros need a reading.
  if (formOf(rows, row) === PLAIN_FORM) settleLeadingZeros(rows.subarray(row, row + ROW_SIZE), 'decimal');
  rows[row + DOUBT] = SURE;
}
