// Fills a window's rows where an opt-in rule is on: legacy forms, disguises or names.

import { AT_SIGN, COLON, DOT } from '../../../kernel/ascii.js';
import { CHARACTER_CLUE, DISGUISE_CLUE, NAME_CLUE } from '../../../kernel/clues.js';
import { rows, text } from '../../../kernel/memory.js';
import {
  ADDRESS_KINDS,
  DOMAIN_KIND,
  DOUBT,
  EMAIL_KIND,
  END,
  EVERY,
  KIND,
  MAC_KIND,
  ROW_SIZE,
  START,
  UNKNOWN_TLD,
  URL_KIND,
} from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import type { ScanPlan } from '../options.js';
import { wantsDoubt } from '../options.js';
import type { Window } from '../window.js';
import { defangAt, percentEscapeAt } from './defang.js';
import { matchDomain, matchDomainToHide, nameEnd, nameStart } from './domains.js';
import { matchEmail } from './emails.js';
import { byPlace, cluesIn, overlay, type Row } from './found.js';
import { findMacs } from './macs.js';
import { LETTER_OR_DIGIT } from './name-edges.js';
import { place } from './placing.js';
import { lineEnd, lineStart } from './quoted-printable.js';
import { matchUrl } from './urls.js';
import { type View, viewOf } from './view.js';

type AddressFinder = (kernel: Kernel, window: Window, start: number, end: number, plan: ScanPlan) => Row[];

function findNames(view: View, { kinds, doubts, failsClosed }: ScanPlan): Row[] {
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
      row = (failsClosed ? matchDomainToHide : matchDomain)(view, start, domainEnd, wantsDoubtful);
    } else if (byte === AT_SIGN && wantsEmails) {
      row = matchEmail(view, at);
    } else if (byte === COLON && wantsUrls) {
      row = matchUrl(at);
    }
    if (row !== undefined) found.push(row);
  }
  return found;
}

/** Taking a disguise off can spoil a plain address beside it, as in `192.0.2.1\.5\.6`. Redaction must cover that too. */
function withPlain(kernel: Kernel, found: Row[], start: number, end: number, plan: ScanPlan): Row[] {
  const find = plan.rules === 'current' ? kernel.findAddresses : kernel.findVersion1Addresses;
  const rowsEnd = find(start, end, start, end, EVERY, plan.doubts);
  const lost: Row[] = [];
  for (let row = 0, next = 0; row < rowsEnd; row += ROW_SIZE) {
    while (next < found.length && found[next][END] <= rows[row + START]) next++;
    if (next === found.length || found[next][START] >= rows[row + END]) lost.push(rows.slice(row, row + ROW_SIZE));
  }
  return overlay(found, lost);
}

/** As `findRows`. All of the text is searched, since a match before the window's own part can hide one inside it. */
export function findOptInRows(kernel: Kernel, window: Window, plan: ScanPlan, findAddresses: AddressFinder): number {
  const { from, to } = window;
  const start = lineStart(kernel, Math.max(window.textStart, from - plan.reach), from, plan);
  const end = lineEnd(kernel, to, Math.min(window.textEnd, to + plan.reach), plan);
  let found = (plan.kinds & ADDRESS_KINDS) === 0 ? [] : findAddresses(kernel, window, start, end, plan);
  if (plan.failsClosed && plan.decode && (plan.kinds & ADDRESS_KINDS) !== 0)
    found = withPlain(kernel, found, start, end, plan);
  if ((plan.kinds & (1 << MAC_KIND)) !== 0) {
    const view = viewOf(window, start, end, DISGUISE_CLUE, plan.decode ? percentEscapeAt : undefined);
    found = found.concat(place(findMacs(kernel, view.start, view.end), view, false));
  }
  if ((plan.kinds & ~ADDRESS_KINDS & ~(1 << MAC_KIND)) !== 0) {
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
