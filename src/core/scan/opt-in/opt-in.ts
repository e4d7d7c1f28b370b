// Fills a window's rows where an opt-in rule is on: legacy forms, disguises or names.

import { latin1Text } from '#platform';
import { AT_SIGN, BACKSLASH, byteSet, COLON, DOT, EQUALS, isLineEnd, PERCENT } from '../../../kernel/ascii.js';
import { CHARACTER_CLUE, DISGUISE_CLUE, EQUALS_CLUE, FORM_CLUE, NAME_CLUE } from '../../../kernel/clues.js';
import { VIEW_START } from '../../../kernel/layout.js';
import { rows, text } from '../../../kernel/memory.js';
import {
  ABSENT,
  ADDRESS_KINDS,
  CURRENT_RULES,
  DEFANGED_FORM,
  DOMAIN_KIND,
  DOUBT,
  EMAIL_KIND,
  END,
  ESCAPED_FORM,
  EVERY,
  formOf,
  IPV6,
  KIND,
  OUTER_END,
  PERCENT_FORM,
  PLAIN_FORM,
  QUOTED_PRINTABLE_FORM,
  ROW_SIZE,
  START,
  SURE,
  UNKNOWN_TLD,
  UNLIKELY,
  URL_KIND,
  VERSION_1_RULES,
  WORD,
  ZONE_END,
  ZONE_START,
} from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import type { ScanPlan } from '../options.js';
import { wantsDoubt } from '../options.js';
import type { Window } from '../window.js';
import { findDashedHosts } from './dashed-hosts.js';
import { backslashEscapeAt, DEFANGED_SCHEME, type DisguiseReader, defangAt, percentEscapeAt } from './defang.js';
import { matchDomain, nameEnd, nameStart } from './domains.js';
import { matchEmail } from './emails.js';
import { byPlace, cluesIn, overlay, type Row, withForm, without } from './found.js';
import { findNumericHosts, settleLeadingZeros } from './legacy-forms.js';
import { LETTER_OR_DIGIT } from './name-edges.js';
import { lineEnd, lineStart, quotedPrintableAt } from './quoted-printable.js';
import { findReverseIPv6, unreversed } from './reverse-names.js';
import { findTuples } from './tuples.js';
import { matchUrl } from './urls.js';
import { type View, viewOf } from './view.js';

const ADDRESS_STARTS = byteSet('0123456789abcdefABCDEF:[=');
const DISGUISE_STARTS = byteSet('[({\\%');

function findPlain(kernel: Kernel, view: View, rules: number): Row[] {
  const rowsEnd = kernel.findRows(kernel.findAnchors(view.start, view.end), view.start, view.end, EVERY, EVERY, rules);
  const found: Row[] = [];
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) found.push(rows.slice(row, row + ROW_SIZE));
  return found;
}

function findAddresses(kernel: Kernel, view: View, { legacy, decode, rules }: ScanPlan): Row[] {
  let found = findPlain(kernel, view, rules);
  if (decode) {
    const clues = cluesIn(view.start, view.end, FORM_CLUE);
    found = overlay(overlay(findDashedHosts(clues, rules), found.map(unreversed)), findReverseIPv6(view));
    if (rules !== VERSION_1_RULES) found = overlay(findTuples(clues), found);
  }
  if (legacy !== undefined) for (const row of found) if (formOf(row, 0) === PLAIN_FORM) settleLeadingZeros(row, legacy);
  return legacy === 'bsd' ? overlay(found, findNumericHosts(view)) : found;
}

function findNames(view: View, { kinds, doubts }: ScanPlan): Row[] {
  const [wantsDomains, wantsEmails, wantsUrls] = [DOMAIN_KIND, EMAIL_KIND, URL_KIND].map((kind) => (kinds >> kind) & 1);
  const wantsDoubtful = ((doubts >> UNKNOWN_TLD) & 1) === 1;
  const found: Row[] = [];
  let domainEnd = 0;
  for (const at of cluesIn(view.start, view.end, NAME_CLUE)) {
    const byte = text[at];
    let row: Row | undefined;
    if (byte === DOT && wantsDomains && at >= domainEnd && LETTER_OR_DIGIT[text[at + 1]] === 1) {
      const start = nameStart(at);
      if (start > at) continue;
      domainEnd = nameEnd(start);
      row = matchDomain(view, start, domainEnd, wantsDoubtful);
    } else if (byte === AT_SIGN && wantsEmails) {
      row = matchEmail(view, at);
    } else if (byte === COLON && wantsUrls) {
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
    if (DISGUISE_STARTS[text[at]] === 0) continue;
    if (defangAt(text, at) !== undefined) return DEFANGED_FORM;
    if (text[at] === BACKSLASH && row[KIND] <= IPV6) return ESCAPED_FORM;
    hasPercentSign ||= text[at] === PERCENT;
  }
  if (row[KIND] === URL_KIND && DEFANGED_SCHEME.test(latin1Text(text, row[START], row[START] + 6)))
    return DEFANGED_FORM;
  return hasPercentSign && row[KIND] <= IPV6 ? PERCENT_FORM : undefined;
}

/** Moves rows from a view to the text as written. */
function place(found: Row[], view: View, decodes: boolean): Row[] {
  if (view.start !== VIEW_START && !decodes) return found;
  for (const row of found) {
    const length = row[END] - row[START];
    for (let slot = START; slot <= OUTER_END; slot++) row[slot] = view.origin(row[slot]);
    if (row[ZONE_START] !== ABSENT) for (const slot of [ZONE_START, ZONE_END]) row[slot] = view.origin(row[slot]);
    // An address in disguise is longer.
    const mayBeDisguised = decodes && (row[KIND] > IPV6 || row[END] - row[START] !== length);
    const disguise = mayBeDisguised && formOf(row, 0) === PLAIN_FORM ? disguiseOf(row) : undefined;
    if (disguise !== undefined) withForm(row, disguise);
    // Nobody defangs a version.
    if (disguise === DEFANGED_FORM && row[DOUBT] === UNLIKELY) row[DOUBT] = SURE;
  }
  return found;
}

const firstDisguiseAt: DisguiseReader = (bytes, at) => defangAt(bytes, at) ?? percentEscapeAt(bytes, at);
const anyDisguiseAt: DisguiseReader = (bytes, at) => firstDisguiseAt(bytes, at) ?? backslashEscapeAt(bytes, at);

/** Whether an escape can be part of an address, or stand right before one. */
function touchesAddress(mark: number): boolean {
  const [length, plain] = quotedPrintableAt(text, mark) ?? [];
  if (length === undefined) return false;
  return plain === '' || plain === '.' || plain === ':' || ADDRESS_STARTS[text[mark + length]] === 1;
}

/** The addresses that a reading of [start, end) as quoted-printable gives: those with an escape in them, and after one. */
function readQuotedPrintable(
  kernel: Kernel,
  window: Window,
  start: number,
  end: number,
  escaped: Row[],
  afterEscape: Row[],
): void {
  const view = viewOf(window, start, end, EQUALS_CLUE, quotedPrintableAt);
  for (const row of place(findPlain(kernel, view, CURRENT_RULES), view, false)) {
    // A soft break right after the address is no part of it.
    while (isLineEnd(text[row[END] - 1]) || text[row[END] - 1] === EQUALS) row[END]--;
    if (text.subarray(row[START], row[END]).includes(EQUALS)) escaped.push(withForm(row, QUOTED_PRINTABLE_FORM));
    else if (quotedPrintableAt(text, row[START] - 3)) afterEscape.push(withForm(row, QUOTED_PRINTABLE_FORM));
  }
}

/** Adds the addresses that only such a reading gives. Only the lines that may have one are read again. */
function withQuotedPrintable(
  kernel: Kernel,
  window: Window,
  start: number,
  end: number,
  plain: Row[],
  plan: ScanPlan,
): Row[] {
  const [escaped, afterEscape]: Row[][] = [[], []];
  let read = start;
  for (const at of cluesIn(start, end, EQUALS_CLUE)) {
    if (at < read || !touchesAddress(at)) continue;
    const first = lineStart(kernel, read, at, plan);
    read = lineEnd(kernel, at, end, plan);
    readQuotedPrintable(kernel, window, first, read, escaped, afterEscape);
  }
  // In `ip=203.0.113.9` the plain reading is right. In `ip=3D203.0.113.9` it only sees a letter before the address.
  const added = escaped.concat(
    without(
      afterEscape,
      plain.filter((row) => row[DOUBT] !== WORD),
    ),
  );
  return overlay(plain, added.sort(byPlace));
}

function findAllAddresses(kernel: Kernel, window: Window, start: number, end: number, plan: ScanPlan): Row[] {
  const isCurrent = plan.rules !== VERSION_1_RULES;
  const view = viewOf(
    window,
    start,
    end,
    DISGUISE_CLUE,
    plan.decode ? (isCurrent ? anyDisguiseAt : firstDisguiseAt) : undefined,
  );
  const found = place(findAddresses(kernel, view, plan), view, plan.decode);
  return plan.decode && isCurrent ? withQuotedPrintable(kernel, window, start, end, found, plan) : found;
}

/** As `findRows`. All of the text is searched, since a match before the window's own part can hide one inside it. */
export function findOptInRows(kernel: Kernel, window: Window, plan: ScanPlan): number {
  const { from, to } = window;
  const start = lineStart(kernel, Math.max(window.textStart, from - plan.reach), from, plan);
  const end = lineEnd(kernel, to, Math.min(window.textEnd, to + plan.reach), plan);
  let found = (plan.kinds & ADDRESS_KINDS) === 0 ? [] : findAllAddresses(kernel, window, start, end, plan);
  if ((plan.kinds & ~ADDRESS_KINDS) !== 0) {
    const view = viewOf(window, start, end, CHARACTER_CLUE, plan.decode ? defangAt : undefined);
    found = found.concat(place(findNames(view, plan), view, plan.decode));
  }
  const wanted = found.filter(
    (row) =>
      row[START] >= from && row[START] < to && ((plan.kinds >> row[KIND]) & 1) === 1 && wantsDoubt(plan, row[DOUBT]),
  );
  if ((plan.kinds & ~ADDRESS_KINDS) !== 0) wanted.sort(byPlace);
  for (let index = 0; index < wanted.length; index++) rows.set(wanted[index], index * ROW_SIZE);
  return wanted.length * ROW_SIZE;
}
