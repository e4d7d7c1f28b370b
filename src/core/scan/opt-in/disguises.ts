import { byteSet, EQUALS, isLineEnd } from '../../../kernel/ascii.js';
import { DISGUISE_CLUE, EQUALS_CLUE, FORM_CLUE } from '../../../kernel/clues.js';
import { VIEW_START } from '../../../kernel/layout.js';
import { text } from '../../../kernel/memory.js';
import {
  CANONICAL,
  DOUBT,
  END,
  EVERY,
  formOf,
  IPV6,
  KIND,
  MARKS,
  OUTER_END,
  OUTER_START,
  PLAIN_FORM,
  QUOTED_PRINTABLE_FORM,
  START,
  WORD,
} from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import type { ScanPlan } from '../options.js';
import type { Window } from '../window.js';
import { findDashedHosts } from './dashed-hosts.js';
import { backslashEscapeAt, defangAt, percentEscapeAt } from './defang.js';
import { byPlace, cluesIn, findPlain, overlay, type Row, withForm, without } from './found.js';
import { findFtpAddresses } from './ftp.js';
import { findHexTables } from './hex-tables.js';
import { findNumericHosts, settleLeadingZeros } from './legacy-forms.js';
import { place } from './placing.js';
import type { PlainRows } from './plain-rows.js';
import { lineEnd, lineStart, quotedPrintableAt } from './quoted-printable.js';
import { findReverseIPv6, startsReverseName, unreversed } from './reverse-names.js';
import { findSnmpIndexes } from './snmp-indexes.js';
import { findSpaced } from './spaced.js';
import { findTuples } from './tuples.js';
import { type DisguiseReader, type View, viewOf } from './view.js';
import { wideDotAt } from './wide-dots.js';

const ADDRESS_STARTS = byteSet('0123456789abcdefABCDEF:[=');

/** Adds the addresses that are written without dots and colons, or in reverse. Where two overlap, the later in the list wins. */
function withForms(view: View, taken: Row[], plain: PlainRows): Row[] {
  const clues = cluesIn(view.start, view.end, FORM_CLUE);
  const hex = findHexTables(view);
  if (clues.length + hex.length === 0) return taken.map(unreversed);
  const dashed = findDashedHosts(clues);
  const reverse = findReverseIPv6(clues);
  const under = [findTuples(clues), findFtpAddresses(clues), findSpaced(clues), hex];
  const snmp = findSnmpIndexes(clues);
  const found = plain.takeOverlapping(dashed.concat(reverse, snmp, ...under), taken).map(unreversed);
  return [...under, overlay(overlay(dashed, found), reverse), snmp].reduce(overlay);
}

/** The addresses that are not left among the plain rows. */
function findAddresses(kernel: Kernel, view: View, { legacy, decode }: ScanPlan, plain: PlainRows): Row[] {
  const { start, end } = view;
  plain.load(kernel.findAddresses(start, end, start, end, EVERY, EVERY));
  let found = plain.takeWhere(
    (table, row) =>
      table[row + KIND] > IPV6 ||
      startsReverseName(table, row) ||
      (legacy !== undefined && (table[row + MARKS] & CANONICAL) === 0) ||
      (start === VIEW_START && !view.isUnbroken(table[row + OUTER_START], table[row + OUTER_END])),
  );
  const numericHosts = legacy === 'bsd' ? findNumericHosts(view) : [];
  found = plain.takeOverlapping(numericHosts, found);
  if (decode) found = withForms(view, found, plain);
  if (legacy !== undefined) for (const row of found) if (formOf(row, 0) === PLAIN_FORM) settleLeadingZeros(row, legacy);
  return overlay(found, numericHosts);
}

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
  for (const row of place(findPlain(view, kernel.findAddresses), view, false)) {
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
  found: Row[],
  plan: ScanPlan,
  plain: PlainRows,
): Row[] {
  const [escaped, afterEscape]: Row[][] = [[], []];
  let read = start;
  for (const at of cluesIn(start, end, EQUALS_CLUE)) {
    if (at < read || !touchesAddress(at)) continue;
    const first = lineStart(kernel, read, at, plan);
    read = lineEnd(kernel, at, end, plan);
    readQuotedPrintable(kernel, window, first, read, escaped, afterEscape);
  }
  if (escaped.length + afterEscape.length === 0) return found;
  const others = plain.takeOverlapping(escaped.concat(afterEscape), found);
  // In `ip=203.0.113.9` the plain reading is right. In `ip=3D203.0.113.9` it only sees a letter before the address.
  const added = escaped.concat(
    without(
      afterEscape,
      others.filter((row) => row[DOUBT] !== WORD),
    ),
  );
  return overlay(others, added.sort(byPlace));
}

/** Fills `plain`, and returns the other addresses. It adds the place of each disguise that it takes off to `disguises`. */
export function findDisguises(
  kernel: Kernel,
  window: Window,
  start: number,
  end: number,
  plan: ScanPlan,
  plain: PlainRows,
  disguises: number[],
): Row[] {
  const disguiseAt: DisguiseReader = (bytes, at) => {
    const disguise =
      defangAt(bytes, at) ?? percentEscapeAt(bytes, at) ?? backslashEscapeAt(bytes, at) ?? wideDotAt(window, at);
    if (disguise !== undefined) disguises.push(at);
    return disguise;
  };
  const view = viewOf(window, start, end, DISGUISE_CLUE, plan.decode ? disguiseAt : undefined);
  const found = place(findAddresses(kernel, view, plan, plain), view, plan.decode);
  if (view.start === VIEW_START) plain.leave(view);
  return plan.decode ? withQuotedPrintable(kernel, window, start, end, found, plan, plain) : found;
}
