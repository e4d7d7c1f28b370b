// The second of two readings: other spellings of known values, with no cue. docs/rules.md, "Other spellings".

import { COLON, hexPair, hexValue, isDigit, isHex } from '../../../kernel/ascii.js';
import { GROUP_SEPARATORS, HEX_CLUE, leadsToNumbers, SEPARATOR_CLUE } from '../../../kernel/clues.js';
import { rows, text } from '../../../kernel/memory.js';
import {
  DOUBT,
  END,
  HEX_FORM,
  IPV6,
  JOINED_FORM,
  KIND,
  MARKS,
  NOT_IN_VERSION_1,
  ROW_SIZE,
  START,
} from '../../../kernel/rows.js';
import type { KnownValues } from '../../address/known-values.js';
import { reversed } from '../matches/reversal.js';
import { byPlace, cluesIn, ipv6Row, type Row } from '../opt-in/found.js';
import { digitsStart, hexEnd, NONE, octets, pastEscape, readHex, readOctets } from '../opt-in/numbers.js';
import { type ScanPlan, wantsDoubt } from '../options.js';
import type { Window } from '../window.js';
import { knownGroupsAt } from './groups.js';
import { isKnown, knownInEitherOrder, type Screen, screenOf } from './lookup.js';

/** A spelling's clue lies within this of its start. */
const CLUE_REACH = 8;
const [written, value] = [new Int32Array(4), new Int32Array(4)];
/** The order of the words, and whether the bytes of each are swapped: the network's, that of /proc/net/tcp6, and reversed. */
const HEX_ORDERS = [
  { flip: 0, swaps: false },
  { flip: 0, swaps: true },
  { flip: 3, swaps: true },
];

/** `198051100077`, as in some providers' host names. */
function knownPaddedAt(screen: Screen, start: number): Row | undefined {
  let ipv4 = 0;
  for (let at = start; at < start + 12; at += 3) {
    const octet = 100 * hexValue(text[at]) + 10 * hexValue(text[at + 1]) + hexValue(text[at + 2]);
    if (octet > 255 || !isDigit(text[at + 1]) || !isDigit(text[at + 2])) return undefined;
    ipv4 = (ipv4 << 8) | octet;
  }
  return knownInEitherOrder(screen, start, start + 12, ipv4, JOINED_FORM);
}

function knownHexAt(screen: Screen, run: number): Row | undefined {
  const end = hexEnd(run);
  const start = pastEscape(run, end);
  if (end - start === 8) return knownInEitherOrder(screen, start, end, readHex(start, end), HEX_FORM);
  if (end - start !== 32) return end - start === 12 ? knownPaddedAt(screen, start) : undefined;
  for (let word = 0; word < 4; word++) written[word] = readHex(start + 8 * word, start + 8 * word + 8);
  for (const { flip, swaps } of HEX_ORDERS) {
    for (let word = 0; word < 4; word++) value[word ^ flip] = swaps ? reversed(written[word]) : written[word];
    if (isKnown(screen.known, value, 0)) return ipv6Row(start, end, value, 0, HEX_FORM);
  }
  return undefined;
}

function knownOctetsAt(screen: Screen, separator: number): Row | undefined {
  const start = text[separator] === COLON || !leadsToNumbers(separator, 3) ? NONE : digitsStart(separator, 3);
  if (start === NONE || !readOctets(start, text[separator])) return undefined;
  return knownInEitherOrder(screen, start, octets.end, octets.value, JOINED_FORM);
}

function knownAtSeparator(screen: Screen, at: number): Row | undefined {
  const followsGroup = GROUP_SEPARATORS[text[at]] === 1 && (hexPair(text, at - 4) | hexPair(text, at - 2)) >= 0;
  return (followsGroup ? knownGroupsAt(screen, at - 4) : undefined) ?? knownOctetsAt(screen, at);
}

/** What `find` gives at the clues, but for what the addresses in `table` cover. Most clues lie in one. */
function findAt(table: Int32Array, plan: ScanPlan, clues: Int32Array, find: (at: number) => Row | undefined): Row[] {
  const found: Row[] = [];
  let row = 0;
  for (const at of clues) {
    while (row < table.length && (table[row + END] <= at || table[row + KIND] > IPV6)) row += ROW_SIZE;
    const isInside = row < table.length && table[row + START] <= at && wantsDoubt(plan, table[row + DOUBT]);
    if (isInside && (text[table[row + END]] !== text[at] || !isHex(text[table[row + END] + 1]))) continue;
    const spelling = find(at);
    if (spelling === undefined || ((plan.kinds >> spelling[KIND]) & 1) === 0) continue;
    if (!isInside || spelling[START] < table[row + START] || spelling[END] > table[row + END]) found.push(spelling);
  }
  return found;
}

/** Adds rows for the spellings. They may overlap others, and then the rewriter covers both. */
export function addSpellings(window: Window, plan: ScanPlan, known: KnownValues): void {
  const screen = screenOf(known);
  const table = rows.slice(0, window.rowsEnd);
  const from = Math.max(window.textStart, window.from - CLUE_REACH);
  const to = Math.min(window.textEnd, window.to + CLUE_REACH);
  const spellings = [
    ...findAt(table, plan, cluesIn(from, to, SEPARATOR_CLUE), (at) => knownAtSeparator(screen, at)),
    ...findAt(table, plan, cluesIn(from, to, HEX_CLUE), (at) => knownHexAt(screen, at)),
  ];
  let [taken, filled] = [0, 0];
  const putTableUpTo = (end: number): void => {
    rows.set(table.subarray(taken, end), filled);
    [taken, filled] = [end, filled + end - taken];
  };
  for (const spelling of spellings.sort(byPlace)) {
    if (spelling[START] < window.from || spelling[START] >= window.to) continue;
    let next = taken;
    while (next < table.length && (table[next + START] - spelling[START] || spelling[END] - table[next + END]) < 0)
      next += ROW_SIZE;
    putTableUpTo(next);
    rows.set(spelling, filled);
    rows[filled + MARKS] |= NOT_IN_VERSION_1;
    filled += ROW_SIZE;
  }
  putTableUpTo(table.length);
  window.rowsEnd = filled;
}
