import { byteSet, EQUALS, HYPHEN, isLineEnd, OPEN_BRACKET } from '../../../kernel/ascii.js';
import { DISGUISE_CLUE, EQUALS_CLUE, FORM_CLUE } from '../../../kernel/clues.js';
import { VIEW_START } from '../../../kernel/layout.js';
import { anchors, skipDigits, skipHex, text } from '../../../kernel/memory.js';
import {
  DASHED_FORM,
  DOUBT,
  END,
  EVERY,
  formOf,
  PLAIN_FORM,
  QUOTED_PRINTABLE_FORM,
  START,
  WORD,
} from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import type { ScanPlan } from '../options.js';
import type { Window } from '../window.js';
import { findDashedHosts } from './dashed-hosts.js';
import { escapeOrDefangAt, readerFor } from './defang.js';
import { byPlace, cluesIn, findPlain, NO_CLUES, overlay, type Row, withForm, without } from './found.js';
import { findFtpAddresses } from './ftp.js';
import { findHexTables } from './hex-tables.js';
import { findNumericHosts, settleLeadingZeros } from './legacy-forms.js';
import { place } from './placing.js';
import type { PlainRows } from './plain-rows.js';
import { lineEnd, lineStart, quotedPrintableAt } from './quoted-printable.js';
import { findReverseIPv6, unreversed } from './reverse-names.js';
import { findSnmpIndexes } from './snmp-indexes.js';
import { findSpaced } from './spaced.js';
import { findTuples } from './tuples.js';
import { type DisguiseReader, type View, viewOf } from './view.js';
import { wideDotAt } from './wide-dots.js';

/** What follows the first group or number of an address, as it is or escaped. */
const FIRST_MARKS = byteSet('.:=');

/** Adds the addresses that are written without dots and colons, or in reverse. Where two overlap, the later in the list wins. */
function withForms(view: View, clues: Int32Array, taken: Row[], plain: PlainRows): Row[] {
  const hex = findHexTables(view);
  if (clues.length + hex.length === 0) return taken.map(unreversed);
  const others = clues.filter((clue) => text[clue] !== HYPHEN);
  const dashed = findDashedHosts(clues);
  const reverse = findReverseIPv6(others);
  const under = [findTuples(others), findFtpAddresses(others), findSpaced(others), hex];
  const snmp = findSnmpIndexes(others);
  const found = plain.takeOverlapping(dashed.concat(reverse, snmp, ...under), taken).map(unreversed);
  const hosts = found.filter((row) => formOf(row, 0) === DASHED_FORM);
  const standard = found.filter((row) => formOf(row, 0) !== DASHED_FORM);
  return [...under, [hosts, dashed, standard, reverse].reduce(overlay), snmp].reduce(overlay);
}

/** Fills `plain`, also with the usual dashed hosts. Returns the clues of forms that are left. */
function loadPlain(kernel: Kernel, { start, end }: View, decodes: boolean, plain: PlainRows): Int32Array {
  const rowsEnd = kernel.findAddresses(start, end, start, end, EVERY, EVERY);
  const count = decodes ? kernel.findClues(start, end, FORM_CLUE, 0, 0) : 0;
  plain.load(count === 0 ? rowsEnd : kernel.addDashedHosts(count, rowsEnd));
  return count === 0 ? NO_CLUES : anchors.subarray(0, count).filter((clue) => clue > 0);
}

/** The addresses that are not left among the plain rows. */
function findAddresses(kernel: Kernel, view: View, { legacy, decode }: ScanPlan, plain: PlainRows): Row[] {
  const clues = loadPlain(kernel, view, decode, plain);
  let found = plain.takeUnusual(view, legacy !== undefined);
  const numericHosts = legacy === 'bsd' ? findNumericHosts(view) : [];
  found = plain.takeOverlapping(numericHosts, found);
  if (decode) found = withForms(view, clues, found, plain);
  if (legacy !== undefined) for (const row of found) if (formOf(row, 0) === PLAIN_FORM) settleLeadingZeros(row, legacy);
  return overlay(found, numericHosts);
}

/** As in `size=20000000`. Most signs that look like an escape are such, and no address starts with five digits. */
const startsLongNumber = (mark: number): boolean => skipDigits(mark + 1, mark + 8) === mark + 8;

/** Whether an escape can be part of an address, or stand right before one that the plain reading does not have. */
function touchesAddress(mark: number, plain: PlainRows): boolean {
  const [length, meaning] = quotedPrintableAt(text, mark) ?? [];
  if (length === undefined) return false;
  const next = mark + length;
  if (meaning === '' || meaning === '.' || meaning === ':' || text[next] === OPEN_BRACKET) return true;
  return FIRST_MARKS[text[skipHex(next, next + 4)]] === 1 && !plain.isSurelyTaken(next);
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
    if (at < read || startsLongNumber(at) || !touchesAddress(at, plain)) continue;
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
  const read = readerFor(plan, escapeOrDefangAt);
  const disguiseAt: DisguiseReader = (bytes, at) => {
    const disguise = read?.(bytes, at) ?? wideDotAt(window, at);
    if (disguise !== undefined) disguises.push(at);
    return disguise;
  };
  const view = viewOf(window, start, end, DISGUISE_CLUE, plan.decode ? disguiseAt : undefined);
  const found = place(findAddresses(kernel, view, plan, plain), view, plan.decode);
  if (view.start === VIEW_START) plain.leave(view);
  return plan.decode ? withQuotedPrintable(kernel, window, start, end, found, plan, plain) : found;
}
