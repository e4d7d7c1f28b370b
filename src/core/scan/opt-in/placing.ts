// Moves matches from a view back to the text as written.

import { latin1Text } from '#platform';
import { BACKSLASH, byteSet, NOT_ASCII, PERCENT } from '../../../kernel/ascii.js';
import { VIEW_START } from '../../../kernel/layout.js';
import { text } from '../../../kernel/memory.js';
import {
  ABSENT,
  DEFANGED_FORM,
  DOUBT,
  END,
  ESCAPED_FORM,
  formOf,
  IPV6,
  KIND,
  OUTER_END,
  PERCENT_FORM,
  PLAIN_FORM,
  START,
  SURE,
  UNLIKELY,
  URL_KIND,
  ZONE_END,
  ZONE_START,
} from '../../../kernel/rows.js';
import { DEFANGED_SCHEME, defangAt } from './defang.js';
import { zeroUpTo } from './escaped-zeros.js';
import { type Row, withForm } from './found.js';
import type { View } from './view.js';

const ENDS = [END, OUTER_END, ZONE_END];
const DISGUISE_STARTS = byteSet('[({<\\%');

/** The disguise in the text of a row that is placed as written, if it has one. */
function disguiseOf(row: Row): number | undefined {
  let hasPercentSign = false;
  for (let at = row[START]; at < row[END]; at++) {
    if (DISGUISE_STARTS[text[at]] === 0) continue;
    if (defangAt(text, at) !== undefined) return DEFANGED_FORM;
    if (text[at] === BACKSLASH && row[KIND] <= IPV6) return ESCAPED_FORM;
    hasPercentSign ||= text[at] === PERCENT;
  }
  if (row[KIND] === URL_KIND && DEFANGED_SCHEME.test(latin1Text(text, row[START], row[START] + 6)))
    return DEFANGED_FORM;
  return hasPercentSign && row[KIND] <= IPV6 ? PERCENT_FORM : undefined;
}

function hasWideDot(row: Row): boolean {
  for (let at = row[START]; at < row[END]; at++) if (text[at] >= NOT_ASCII) return row[KIND] <= IPV6;
  return false;
}

/** Moves rows from a view to the text as written. */
export function place(found: Row[], view: View, decodes: boolean): Row[] {
  if (view.start !== VIEW_START && !decodes) return found;
  for (const row of found) {
    const length = row[END] - row[START];
    for (let slot = START; slot <= OUTER_END; slot++) row[slot] = view.origin(row[slot]);
    if (row[ZONE_START] !== ABSENT) for (const slot of [ZONE_START, ZONE_END]) row[slot] = view.origin(row[slot]);
    // What reads as nothing after a match is no part of it.
    if (view.start === VIEW_START)
      for (const slot of ENDS) if (row[slot] > row[START]) row[slot] -= zeroUpTo(text, row[slot]);
    // An address in disguise is longer.
    const mayBeDisguised = decodes && (row[KIND] > IPV6 || row[END] - row[START] !== length);
    const disguise = mayBeDisguised && formOf(row, 0) === PLAIN_FORM ? disguiseOf(row) : undefined;
    if (disguise !== undefined) withForm(row, disguise);
    // Nobody defangs a version.
    if (disguise === DEFANGED_FORM && row[DOUBT] === UNLIKELY) row[DOUBT] = SURE;
    // In UTF-16, a wide dot is no longer than a plain one.
    const mayHaveWideDot = mayBeDisguised || (view.window.unitBytes === 2 && view.start === VIEW_START);
    if (mayHaveWideDot && formOf(row, 0) === PLAIN_FORM && hasWideDot(row)) withForm(row, DEFANGED_FORM);
  }
  return found;
}
