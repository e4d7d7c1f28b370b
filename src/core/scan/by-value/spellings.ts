// Other spellings of known values, which have no cue: docs/rules.md, "Other spellings".
// The first of two readings notes the tokens that could be one, and the second finds those that are.

import { holdsIPv4 } from '../../../kernel/address/value.js';
import {
  followsFullGroup,
  GROUP_SEPARATORS,
  HEX_CLUE,
  KNOWN_HEX_CLUE,
  KNOWN_SEPARATOR_CLUE,
  TOKEN_CLUE,
} from '../../../kernel/clues.js';
import { REACH } from '../../../kernel/find-rows.js';
import { rows, text } from '../../../kernel/memory.js';
import {
  CHANCE,
  DOUBT,
  END,
  HEX_FORM,
  IPV4_WORD,
  IPV6,
  JOINED_FORM,
  KIND,
  MARKS,
  NOT_IN_VERSION_1,
  ROW_SIZE,
  START,
  SURE,
} from '../../../kernel/rows.js';
import { MAY_BE_INTEGER } from '../../../kernel/spellings/note-tokens.js';
import { hexEnd, pastEscape, readHex } from '../../../kernel/spellings/numbers.js';
import {
  PADDED,
  placeOfToken,
  readTokenAtSeparator,
  readTokenInRun,
  tokenEnd,
  tokenSpelling,
  tokenStart,
  tokenValue,
} from '../../../kernel/spellings/tokens.js';
import type { KnownValues } from '../../address/known-values.js';
import { addToken, type TokenSamples } from '../../address/token-samples.js';
import { kernelFor } from '../backend/select.js';
import { isChosenBySets, isRowInSet } from '../matches/filter.js';
import { reversed } from '../matches/reversal.js';
import {
  byPlace,
  cluesIn,
  findPlain,
  ipv6Row,
  type Row,
  searchIn,
  setAside,
  textUpToLineEnd,
  without,
} from '../opt-in/found.js';
import { type ScanPlan, wantsDoubt } from '../options.js';
import type { Window } from '../window.js';
import { knownGroupsAt } from './groups.js';
import { isKnown, knownInEitherOrder, type Screen, screenOf } from './lookup.js';
import { knownPartAt } from './parts.js';
import { readInteger } from './tokens.js';

/** A spelling's clue lies within this of its start. The furthest is that of a reverse zone. */
const CLUE_REACH = 64;
/** How far to each side of a token its own line is searched for its value. */
const LINE_REACH = 4 * REACH;
const [written, value] = [new Int32Array(4), new Int32Array(4)];
/** The order of the words, and whether the bytes of each are swapped: the network's, that of /proc/net/tcp6, and reversed. */
const HEX_ORDERS = [
  { flip: 0, swaps: false },
  { flip: 0, swaps: true },
  { flip: 3, swaps: true },
];

const plainRowsIn = (start: number, end: number): Row[] => findPlain({ start, end }, kernelFor(0).findAddresses);

function standsOnLine(plan: ScanPlan): boolean {
  const start = tokenStart() - textUpToLineEnd(tokenStart(), -1, LINE_REACH).length;
  const end = tokenEnd() + textUpToLineEnd(tokenEnd(), 1, LINE_REACH).length;
  return plainRowsIn(start, end).some(
    (row) =>
      row[KIND] <= IPV6 &&
      holdsIPv4(row, 0) &&
      wantsDoubt(plan, row[DOUBT]) &&
      (row[IPV4_WORD] === tokenValue() || row[IPV4_WORD] === reversed(tokenValue())),
  );
}

/** The match for the token that was read last. */
function knownToken(screen: Screen, plan: ScanPlan): Row | undefined {
  const form = tokenSpelling() < PADDED ? HEX_FORM : JOINED_FORM;
  const row = knownInEitherOrder(screen, tokenStart(), tokenEnd(), tokenValue(), form);
  if (row === undefined || screen.chance.isMeant(() => standsOnLine(plan))) return row;
  row[DOUBT] = CHANCE;
  return row;
}

/** No chance gives 32 digits. */
function knownHexIPv6At({ known }: Screen, run: number): Row | undefined {
  const end = hexEnd(run);
  const start = pastEscape(run, end);
  if (end - start !== 32) return undefined;
  for (let word = 0; word < 4; word++) written[word] = readHex(start + 8 * word, start + 8 * word + 8);
  for (const { flip, swaps } of HEX_ORDERS) {
    for (let word = 0; word < 4; word++) value[word ^ flip] = swaps ? reversed(written[word]) : written[word];
    if (isKnown(known, value, 0)) return ipv6Row(start, end, value, 0, HEX_FORM);
  }
  return undefined;
}

/** Eight digits may be hex or decimal. */
const knownInRun = (screen: Screen, plan: ScanPlan, run: number): Row | undefined =>
  (readTokenInRun(run) ? knownToken(screen, plan) : knownHexIPv6At(screen, run)) ??
  (readInteger(run) ? knownToken(screen, plan) : undefined);

function knownAtSeparator(screen: Screen, plan: ScanPlan, at: number): Row | undefined {
  const followsGroup = GROUP_SEPARATORS[text[at]] === 1 && followsFullGroup(at);
  return (
    (followsGroup ? knownGroupsAt(screen, plan, at - 4) : undefined) ??
    (readTokenAtSeparator(at) ? knownToken(screen, plan) : undefined) ??
    knownPartAt(screen, at)
  );
}

const firstClue = ({ textStart, from }: Window): number => Math.max(textStart, from - CLUE_REACH);
const cluesEnd = ({ textEnd, to }: Window): number => Math.min(textEnd, to + CLUE_REACH);

/** The clues of one kind, but not those that can only lead to an address of the window. Most clues are such. */
const cluesOf = (window: Window, plan: ScanPlan, clue: number): Int32Array =>
  cluesIn(firstClue(window), cluesEnd(window), clue, window.rowsEnd, plan.doubts);

/** Whether [start, end) reaches out of the address that its clue lies in, or its clue lies in none. */
type IsNew = (clue: number, start: number, end: number) => boolean;

/** `table` has the window's rows. The clues that it is asked about must come in order. */
function newTo({ from, to, rowsEnd }: Window, table: Int32Array, plan: ScanPlan): IsNew {
  let row = 0;
  return (clue, start, end) => {
    while (row < rowsEnd && (table[row + END] <= clue || table[row + KIND] > IPV6)) row += ROW_SIZE;
    const isInside = row < rowsEnd && table[row + START] <= clue && wantsDoubt(plan, table[row + DOUBT]);
    return start >= from && start < to && (!isInside || start < table[row + START] || end > table[row + END]);
  };
}

function noteTokensBy(clue: number, window: Window, plan: ScanPlan, samples: TokenSamples): void {
  const kernel = kernelFor(0);
  const { from, to, rowsEnd } = window;
  const count = kernel.findClues(firstClue(window), cluesEnd(window), clue, rowsEnd, plan.doubts);
  const notesEnd = count === 0 ? rowsEnd : kernel.noteTokens(clue, count, from, to, rowsEnd, plan.doubts);
  let isNew: IsNew | undefined;
  for (let note = rowsEnd; note < notesEnd; note += 2) {
    if (rows[note] !== MAY_BE_INTEGER) addToken(samples, rows[note], rows[note + 1]);
    else if (readInteger(rows[note + 1])) {
      isNew ??= newTo(window, rows, plan);
      if (isNew(rows[note + 1], tokenStart(), tokenEnd())) addToken(samples, placeOfToken(), tokenValue());
    }
  }
}

/** For the first reading. */
export function noteTokens(window: Window, plan: ScanPlan, samples: TokenSamples): void {
  searchIn(window);
  noteTokensBy(TOKEN_CLUE, window, plan, samples);
  noteTokensBy(HEX_CLUE, window, plan, samples);
}

/** The addresses that the sets spare, which must stay whole. */
function sparedRows(window: Window, plan: ScanPlan): Row[] {
  return plainRowsIn(window.textStart, window.textEnd).filter(
    (row) => wantsDoubt(plan, row[DOUBT]) && !isChosenBySets(plan, { ...window, rows: row }, 0),
  );
}

function findSpellings(
  window: Window,
  table: Int32Array,
  plan: ScanPlan,
  screen: Screen,
  separators: Int32Array,
  runs: Int32Array,
): Row[] {
  const found: Row[] = [];
  let isNew = newTo(window, table, plan);
  const add = (clue: number, row: Row | undefined): void => {
    if (row === undefined || ((plan.kinds >> row[KIND]) & 1) === 0 || !isNew(clue, row[START], row[END])) return;
    if (plan.alsoSet !== undefined && isRowInSet(plan.alsoSet, row, 0)) row[DOUBT] = SURE;
    if (plan.showsAllDoubts || wantsDoubt(plan, row[DOUBT])) found.push(row);
  };
  for (const at of separators) add(at, knownAtSeparator(screen, plan, at));
  isNew = newTo(window, table, plan);
  for (const at of runs) add(at, knownInRun(screen, plan, at));
  found.sort(byPlace);
  return found.length > 0 && (plan.inSet ?? plan.notInSet) ? without(found, sparedRows(window, plan)) : found;
}

/** Adds rows for the spellings. They may overlap others, and then the rewriter covers both. */
export function addSpellings(window: Window, plan: ScanPlan, known: KnownValues): void {
  const screen = screenOf(known);
  screen.lendToKernel();
  searchIn(window);
  const separators = cluesOf(window, plan, KNOWN_SEPARATOR_CLUE);
  const runs = cluesOf(window, plan, KNOWN_HEX_CLUE);
  if (separators.length + runs.length === 0) return;
  const table = setAside(window.rowsEnd).subarray(0, window.rowsEnd);
  let [taken, filled] = [0, 0];
  const putTableUpTo = (end: number): void => {
    rows.set(table.subarray(taken, end), filled);
    [taken, filled] = [end, filled + end - taken];
  };
  for (const spelling of findSpellings(window, table, plan, screen, separators, runs)) {
    let next = taken;
    while (next < table.length && (table[next + START] - spelling[START] || spelling[END] - table[next + END]) < 0)
      next += ROW_SIZE;
    putTableUpTo(next);
    // A version that stays is reported once.
    if (!wantsDoubt(plan, spelling[DOUBT]) && table[next + START] === spelling[START]) continue;
    rows.set(spelling, filled);
    rows[filled + MARKS] |= NOT_IN_VERSION_1;
    filled += ROW_SIZE;
  }
  putTableUpTo(table.length);
  window.rowsEnd = filled;
}
