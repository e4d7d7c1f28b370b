// Fills a window's rows where an opt-in rule is on: legacy forms, disguises or names.

import { AT_SIGN, byteSet, COLON, DOT, hasText, PERCENT } from '../../bytes/ascii.js';
import { rows, text } from '../../bytes/workspace.js';
import type { Kernel } from '../kernel/kernel.js';
import { formOf } from '../match.js';
import type { ScanPlan } from '../options.js';
import {
  ABSENT,
  ADDRESS_KINDS,
  DEFANGED_FORM,
  DOMAIN_KIND,
  DOUBT,
  EMAIL_KIND,
  END,
  EVERY,
  IPV6,
  KIND,
  OUTER_END,
  PERCENT_FORM,
  PLAIN_FORM,
  ROW_SIZE,
  START,
  SURE,
  UNKNOWN_TLD,
  UNLIKELY,
  URL_KIND,
  ZONE_END,
  ZONE_START,
} from '../rows.js';
import type { Window } from '../window.js';
import { DEFANGED_SCHEME, defangAt } from './defang.js';
import { matchDomain, nameEnd, nameStart } from './domains.js';
import { matchEmail } from './emails.js';
import { byPlace, overlay, type Row, withForm } from './found.js';
import { findDashedHosts, findReverseIPv6, unreversed } from './host-forms.js';
import { findNumericHosts, settleLeadingZeros } from './legacy-forms.js';
import { LETTER_OR_DIGIT } from './name-edges.js';
import { matchUrl } from './urls.js';
import { type View, viewOf } from './view.js';

const NAME_ANCHORS = byteSet('.@:');

function findAddresses(kernel: Kernel, view: View, { legacy, decode, rules }: ScanPlan): Row[] {
  const rowsEnd = kernel.findRows(kernel.findAnchors(view.start, view.end), view.start, view.end, EVERY, EVERY, rules);
  let found = Array.from(
    { length: rowsEnd / ROW_SIZE },
    (_, index): Row => rows.slice(index * ROW_SIZE, (index + 1) * ROW_SIZE),
  );
  if (decode) found = overlay(overlay(findDashedHosts(view), found.map(unreversed)), findReverseIPv6(view));
  if (legacy !== undefined) for (const row of found) if (formOf(row, 0) === PLAIN_FORM) settleLeadingZeros(row, legacy);
  return legacy === 'bsd' ? overlay(found, findNumericHosts(view)) : found;
}

function findNames(view: View, { kinds, doubts }: ScanPlan): Row[] {
  const [wantsDomains, wantsEmails, wantsUrls] = [DOMAIN_KIND, EMAIL_KIND, URL_KIND].map((kind) => (kinds >> kind) & 1);
  const wantsDoubtful = ((doubts >> UNKNOWN_TLD) & 1) === 1;
  const found: Row[] = [];
  for (let at = view.start, domainEnd = 0; at < view.end; at++) {
    const byte = text[at];
    if (NAME_ANCHORS[byte] === 0) continue;
    let row: Row | undefined;
    if (byte === DOT && wantsDomains && at >= domainEnd && LETTER_OR_DIGIT[text[at + 1]] === 1) {
      const start = nameStart(at);
      if (start > at) continue;
      domainEnd = nameEnd(start);
      row = matchDomain(view, start, domainEnd, wantsDoubtful);
    } else if (byte === AT_SIGN && wantsEmails) {
      row = matchEmail(view, at);
    } else if (byte === COLON && wantsUrls && hasText(text, at, '://')) {
      row = matchUrl(at);
    }
    if (row !== undefined) found.push(row);
  }
  return found;
}

/** The disguise in the text of a row that is placed as written, if it has one. */
function disguiseOf(row: Row): number | undefined {
  let hasPercentSign = false;
  for (let at = row[START]; at < row[END]; at++) {
    if (defangAt(text, at) !== undefined) return DEFANGED_FORM;
    hasPercentSign ||= text[at] === PERCENT;
  }
  if (row[KIND] === URL_KIND && DEFANGED_SCHEME.test(text.toString('latin1', row[START], row[START] + 6)))
    return DEFANGED_FORM;
  return hasPercentSign && row[KIND] <= IPV6 ? PERCENT_FORM : undefined;
}

/** Moves rows from a view to the text as written, and keeps those that the window and the plan want. */
function placeWanted(found: readonly Row[], view: View, plan: ScanPlan, wanted: Row[]): void {
  const { from, to } = view.window;
  for (const row of found) {
    const start = view.origin(row[START]);
    if (start < from || start >= to || ((plan.kinds >> row[KIND]) & 1) === 0) continue;
    for (let slot = START; slot <= OUTER_END; slot++) row[slot] = view.origin(row[slot]);
    if (row[ZONE_START] !== ABSENT) for (const slot of [ZONE_START, ZONE_END]) row[slot] = view.origin(row[slot]);
    const disguise = plan.decode && formOf(row, 0) === PLAIN_FORM ? disguiseOf(row) : undefined;
    if (disguise !== undefined) withForm(row, disguise);
    // Nobody disguises a version.
    if (disguise !== undefined && row[DOUBT] === UNLIKELY) row[DOUBT] = SURE;
    if (((plan.doubts >> row[DOUBT]) & 1) === 1) wanted.push(row);
  }
}

/** As `findRows`. All of the text is searched, since a match before the window's own part can hide one inside it. */
export function findExtendedRows(
  kernel: Kernel,
  window: Window,
  textStart: number,
  textEnd: number,
  plan: ScanPlan,
): number {
  const start = kernel.findLineStart(Math.max(textStart, window.from - plan.reach), window.from);
  const end = kernel.findLineEnd(window.to, Math.min(textEnd, window.to + plan.reach));
  const wanted: Row[] = [];
  if ((plan.kinds & ADDRESS_KINDS) !== 0) {
    const view = viewOf(window, start, end, 'addresses', plan.decode);
    placeWanted(findAddresses(kernel, view, plan), view, plan, wanted);
  }
  if ((plan.kinds & ~ADDRESS_KINDS) !== 0) {
    const view = viewOf(window, start, end, 'names', plan.decode);
    placeWanted(findNames(view, plan), view, plan, wanted);
  }
  for (const [index, row] of wanted.sort(byPlace).entries()) rows.set(row, index * ROW_SIZE);
  return wanted.length * ROW_SIZE;
}
