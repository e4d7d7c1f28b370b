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
import { type FieldChoice, type FieldNotes, type FieldVerdict, judgeField, noteField } from '../../fields/names.js';
import { keepRows } from '../matches/filter.js';
import { settleLeadingZeros } from '../opt-in/legacy-forms.js';
import { type ScanPlan, wantsDoubt } from '../options.js';
import type { Window } from '../window.js';

const NO_FIELD: FieldVerdict = { isChosen: false, isNamed: false, matching: [] };

export class FieldFilter {
  private names: readonly string[] = [];
  private verdicts: (FieldVerdict | undefined)[] = [];
  private noted: boolean[] = [];

  constructor(
    private readonly plan: ScanPlan,
    private readonly choice: FieldChoice,
    private readonly notes: FieldNotes | undefined,
  ) {}

  /** Takes a window with matches of every doubt, whose rows have the numbers of `names`. */
  apply(window: Window, names: readonly string[]): void {
    if (names !== this.names) [this.names, this.verdicts, this.noted] = [names, [NO_FIELD], [true]];
    const { plan, verdicts, noted } = this;
    const { keepsOthers, takesBroken = false } = this.choice;
    window.fieldNames = names;
    keepRows(window, (row) => {
      const number = fieldNumberOf(rows, row);
      const { isChosen, isNamed } = verdicts[number] ?? this.judge(number);
      const marks = rows[row + MARKS];
      if (isNamed && (marks & FILLS_FIELD) !== 0 && rows[row + DOUBT] !== SURE) vouch(row);
      const isWanted = wantsDoubt(plan, rows[row + DOUBT]);
      if (isWanted && !noted[number]) this.note(number);
      if (!isWanted && !plan.showsAllDoubts) return false;
      return (
        isChosen || (number === 0 && (keepsOthers || takesBroken)) || (takesBroken && (marks & IN_BROKEN_RECORD) !== 0)
      );
    });
  }

  private judge(number: number): FieldVerdict {
    const verdict = judgeField(this.choice, this.names[number]);
    this.verdicts[number] = verdict;
    return verdict;
  }

  private note(number: number): void {
    this.noted[number] = true;
    if (this.notes) noteField(this.notes, this.names[number], this.verdicts[number]?.matching ?? []);
  }
}

function vouch(row: number): void {
  if (rows[row + KIND] > IPV6 || rows[row + DOUBT] === LONG_RUN) return;
  // Leading zeros need a reading.
  if (formOf(rows, row) === PLAIN_FORM) settleLeadingZeros(rows.subarray(row, row + ROW_SIZE), 'decimal');
  rows[row + DOUBT] = SURE;
}
