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
  SURE,
  UNKNOWN_TLD,
  URL_KIND,
} from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import type { ScanPlan } from '../options.js';
import { findVersion1Disguises } from '../version-1/disguises.js';
import type { Window } from '../window.js';
import { defangAt, escapeAt, escapeOrDefangAt, readerFor } from './defang.js';
import { findDisguises } from './disguises.js';
import { matchDomain, matchDomainToHide, nameEnd, nameStart } from './domains.js';
import { matchEmail } from './emails.js';
import { byPlace, cluesIn, overlay, type Row } from './found.js';
import { findMacs } from './macs.js';
import { LETTER_OR_DIGIT } from './name-edges.js';
import { findOwnDomains } from './own-domains.js';
import { place } from './placing.js';
import { PlainRows, TAKEN } from './plain-rows.js';
import { lineEnd, lineStart } from './quoted-printable.js';
import { matchUrl } from './urls.js';
import { type View, viewOf } from './view.js';

function findNames(view: View, kinds: number, { doubts, failsClosed }: ScanPlan): Row[] {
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

/** Adds to `lost` the plain addresses in [start, end) that overlap no match. */
function findLost(
  find: Kernel['findAddresses'],
  start: number,
  end: number,
  plan: ScanPlan,
  isCovered: IsCovered,
  lost: Row[],
): void {
  const rowsEnd = find(start, end, start, end, EVERY, plan.doubts);
  for (let row = 0; row < rowsEnd; row += ROW_SIZE)
    if (!isCovered(rows[row + START], rows[row + END])) lost.push(rows.slice(row, row + ROW_SIZE));
}

type IsCovered = (start: number, end: number) => boolean;

/** The spans that it is asked about must come in order. */
function coverOf(found: readonly Row[], plain: PlainRows): IsCovered {
  let next = 0;
  return (start, end) => {
    while (next < found.length && found[next][END] <= start) next++;
    return (next < found.length && found[next][START] < end) || plain.overlaps(start, end);
  };
}

/** Fills `plain`, and returns the other addresses. */
function findAddresses(
  kernel: Kernel,
  window: Window,
  start: number,
  end: number,
  plan: ScanPlan,
  plain: PlainRows,
): Row[] {
  const isCurrent = plan.rules === 'current';
  const disguises: number[] = [];
  const found = isCurrent
    ? findDisguises(kernel, window, start, end, plan, plain, disguises)
    : findVersion1Disguises(kernel, window, start, end, plan);
  if (!plan.failsClosed || !plan.decode) return found;
  // Taking a disguise off can spoil a plain address beside it, as in `192.0.2.1\.5\.6`. Redaction must cover that too.
  const lost: Row[] = [];
  const isCovered = coverOf(found, plain);
  if (!isCurrent) findLost(kernel.findVersion1Addresses, start, end, plan, isCovered, lost);
  let read = start;
  for (const change of disguises.concat(plain.startsOfTaken()).sort((a, b) => a - b)) {
    if (change < read) continue;
    const first = kernel.findLineStart(read, change);
    read = kernel.findLineEnd(change, end);
    findLost(kernel.findAddresses, first, read, plan, isCovered, lost);
  }
  return overlay(found, lost);
}

/** An own domain takes the place of a domain that starts with it, unless that one is longer and sure. */
function withOwnDomains(found: Row[], own: Row[]): Row[] {
  const ends = new Map(own.map((row) => [row[START], row[END]]));
  const isReplaced = (row: Row): boolean =>
    row[KIND] === DOMAIN_KIND &&
    ends.has(row[START]) &&
    (row[DOUBT] !== SURE || row[END] <= (ends.get(row[START]) ?? 0));
  return found.filter((row) => !isReplaced(row)).concat(own);
}

/** As `findRows`. All of the text is searched, since a match before the window's own part can hide one inside it. */
export function findOptInRows(kernel: Kernel, window: Window, plan: ScanPlan): number {
  const { from, to } = window;
  const start = lineStart(kernel, Math.max(window.textStart, from - plan.reach), from, plan);
  const end = lineEnd(kernel, to, Math.min(window.textEnd, to + plan.reach), plan);
  const plain = new PlainRows();
  let found = (plan.kinds & ADDRESS_KINDS) === 0 ? [] : findAddresses(kernel, window, start, end, plan, plain);
  if ((plan.kinds & (1 << MAC_KIND)) !== 0) {
    const view = viewOf(window, start, end, DISGUISE_CLUE, readerFor(plan, escapeAt));
    found = found.concat(place(findMacs(kernel, view.start, view.end), view, false));
  }
  const { ownDomains } = plan;
  const nameKinds = plan.kinds & ~ADDRESS_KINDS & ~(1 << MAC_KIND) & ~(ownDomains?.areAll ? 1 << DOMAIN_KIND : 0);
  if (nameKinds !== 0) {
    const view = viewOf(window, start, end, CHARACTER_CLUE, readerFor(plan, defangAt));
    found = found.concat(place(findNames(view, nameKinds, plan), view, plan.decode));
  }
  if (ownDomains !== undefined && (plan.kinds & (1 << DOMAIN_KIND)) !== 0) {
    const view = viewOf(window, start, end, CHARACTER_CLUE, readerFor(plan, escapeOrDefangAt));
    found = withOwnDomains(found, place(findOwnDomains(view, ownDomains), view, plan.decode));
  }
  if ((plan.kinds & ~ADDRESS_KINDS) !== 0) found.sort(byPlace);
  return kernel.keepWanted(plain.putBack(found), from, to, plan.kinds & ~(1 << TAKEN), plan.doubts);
}
