import { rows } from '../../../kernel/memory.js';
import { DOUBT, formOf, IPV4, IPV6, KIND, LONG_RUN, PLAIN_FORM, ROW_SIZE, SURE } from '../../../kernel/rows.js';
import { isRowInSet, keepRows } from '../matches/filter.js';
import { mayBeReversed } from '../matches/reversal.js';
import { settleLeadingZeros } from '../opt-in/legacy-forms.js';
import { type ScanPlan, wantsDoubt } from '../options.js';
import type { Window } from '../window.js';
import { doubtInFile } from './file-evidence.js';
import { isInKnownSlot, isKnown, settleOrder } from './lookup.js';

/** Lets a first reading and `alsoSet` change the doubts, and then drops the rows whose doubt is not wanted. */
export function liftDoubts(window: Window, plan: ScanPlan): void {
  const { alsoSet, known, evidence } = plan;
  // Chance can give four dotted numbers too, so `addSpellings` judges those.
  const isToken = (row: number): boolean => rows[row + KIND] === IPV4 && formOf(rows, row) === PLAIN_FORM;
  const isLifted = (row: number): boolean =>
    (alsoSet !== undefined && isRowInSet(alsoSet, rows, row)) ||
    // A doubt that is wanted anyway stays, for the account.
    (known !== undefined &&
      !wantsDoubt(plan, rows[row + DOUBT]) &&
      rows[row + KIND] <= IPV6 &&
      ((!isToken(row) && isKnown(known, rows, row)) || isInKnownSlot(known, window, row)));
  keepRows(window, (row) => {
    if (evidence !== undefined) rows[row + DOUBT] = doubtInFile(evidence, window, row);
    if (known !== undefined && mayBeReversed(window, row)) settleOrder(known, rows, row);
    if (rows[row + DOUBT] !== SURE && rows[row + DOUBT] !== LONG_RUN && isLifted(row)) {
      // Leading zeros need a reading.
      if (formOf(rows, row) === PLAIN_FORM) settleLeadingZeros(rows.subarray(row, row + ROW_SIZE), 'decimal');
      rows[row + DOUBT] = SURE;
    }
    return plan.showsAllDoubts || wantsDoubt(plan, rows[row + DOUBT]);
  });
}
