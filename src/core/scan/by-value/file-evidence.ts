// What the rest of a file says of a value that one line cannot judge: docs/rules.md, "Two passes".

import {
  DOUBT,
  END,
  formOf,
  IPV4,
  IPV4_WORD,
  IPV6,
  KIND,
  NUMBERING,
  PLAIN_FORM,
  ROW_SIZE,
  START,
  SURE,
  UNLIKELY,
  VERSION,
} from '../../../kernel/rows.js';
import { hasDecidingPort, scoreOf } from '../../../kernel/rules/evidence.js';
import {
  ONE_SMALL,
  ORDINARY,
  ROUND_NETWORK,
  shapeOfIPv4,
  shapeOfIPv6,
  TEN_NETWORK,
  TWO_SMALL,
  UNSPECIFIED,
  WELL_KNOWN,
} from '../../../kernel/rules/shapes.js';
import { TooManyDistinctError } from '../../address/value-table.js';
import type { Window } from '../window.js';
import type { FileEvidence } from './evidence-record.js';
import { addSlots, countSlot, slotOf } from './slots.js';

/** Of all files together. An entry takes about 40 bytes. */
export const MAX_ENTRIES = 5_000_000;
/** From this score on, a value's own line shows that it is an address. */
const FIRM_SCORE = 3;
/** A doubted value counts twice, so that is three loose ones, or one beside a doubted one. */
const FEWEST_SIGNS = 3;
const SIGNS_FOR_EACH_ADDRESS = 3;

// How a line judges a match. A loose one is reported only because nothing speaks against it.
const SILENT = 0;
const FIRM = 1;
const LOOSE = 2;
const WEAKLY_DOUBTED = 4;
const RULED_OUT = 8;

export const emptyEvidence = (): FileEvidence => ({
  firmCount: 0,
  values: new Map(),
  firmSlots: new Map(),
  doubtedSlots: new Map(),
});
export const entriesOf = ({ values, firmSlots, doubtedSlots }: FileEvidence): number =>
  values.size + firmSlots.size + doubtedSlots.size;

export function checkEntries(entries: number): void {
  if (entries > MAX_ENTRIES)
    throw new TooManyDistinctError(
      `more than ${MAX_ENTRIES} small values and slots to remember; read fewer files at once, or in one pass`,
    );
}

const isUsual = (shape: number): boolean => shape === ORDINARY || shape === TEN_NETWORK;

function standingOf({ rows }: Window, row: number): number {
  const [start, end, doubt] = [rows[row + START], rows[row + END], rows[row + DOUBT]];
  if (rows[row + KIND] > IPV6 || formOf(rows, row) !== PLAIN_FORM) return SILENT;
  if (doubt === UNLIKELY) return WEAKLY_DOUBTED;
  if (doubt !== SURE) return doubt === VERSION || doubt === NUMBERING ? RULED_OUT : SILENT;
  if (rows[row + KIND] !== IPV4) return shapeOfIPv6(rows, row, end - start) === ORDINARY ? FIRM : SILENT;
  const shape = shapeOfIPv4(rows[row + IPV4_WORD]);
  if (shape === UNSPECIFIED) return SILENT;
  return isUsual(shape) || hasDecidingPort(row) || scoreOf(shape, start, end) >= FIRM_SCORE ? FIRM : LOOSE;
}

export function takeEvidence(evidence: FileEvidence, window: Window): void {
  const { rows, rowsEnd } = window;
  const { values } = evidence;
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
    const standing = standingOf(window, row);
    if (standing === FIRM) evidence.firmCount++;
    if (standing === SILENT) continue;
    if (standing !== LOOSE)
      countSlot(standing === FIRM ? evidence.firmSlots : evidence.doubtedSlots, slotOf(window, row));
    const value = rows[row + IPV4_WORD];
    if (rows[row + KIND] === IPV4 && !isUsual(shapeOfIPv4(value)))
      values.set(value, (values.get(value) ?? 0) | standing);
  }
}

export function addEvidence(total: FileEvidence, part: FileEvidence): void {
  total.firmCount += part.firmCount;
  for (const [value, standings] of part.values) total.values.set(value, (total.values.get(value) ?? 0) | standings);
  addSlots(total.firmSlots, part.firmSlots);
  addSlots(total.doubtedSlots, part.doubtedSlots);
}

/** Labs number their routers `1.1.1.1`, `2.2.2.2` and so on, so such values are no sign by themselves. */
const isSign = (shape: number): boolean => shape !== WELL_KNOWN && shape !== ONE_SMALL && shape !== ROUND_NETWORK;

function holdsVersions(evidence: FileEvidence): boolean {
  if (evidence.signs === undefined) {
    evidence.signs = 0;
    for (const [value, standings] of evidence.values)
      if ((standings & FIRM) === 0) evidence.signs += standings > LOOSE ? 2 : Number(isSign(shapeOfIPv4(value)));
  }
  return evidence.signs >= Math.max(FEWEST_SIGNS, SIGNS_FOR_EACH_ADDRESS * evidence.firmCount);
}

/** The doubt of a match, once its file has spoken. Only a loose match and a weak doubt can change. */
export function doubtInFile(evidence: FileEvidence, window: Window, row: number): number {
  const { rows } = window;
  const standing = standingOf(window, row);
  if (standing !== LOOSE && standing !== WEAKLY_DOUBTED) return rows[row + DOUBT];
  const slot = slotOf(window, row);
  const inSlot = evidence.firmSlots.get(slot) ?? 0;
  const elsewhere = rows[row + KIND] === IPV4 ? (evidence.values.get(rows[row + IPV4_WORD]) ?? 0) : 0;
  if (standing === WEAKLY_DOUBTED) {
    const isFirmElsewhere = (elsewhere & (FIRM | RULED_OUT)) === FIRM && !holdsVersions(evidence);
    return isFirmElsewhere || (inSlot > 0 && inSlot >= (evidence.doubtedSlots.get(slot) ?? 0)) ? SURE : UNLIKELY;
  }
  if (inSlot > 0 || (elsewhere & FIRM) !== 0) return SURE;
  if ((elsewhere & RULED_OUT) !== 0) return UNLIKELY;
  // Few versions have a large number, so there a little evidence is enough.
  const shape = shapeOfIPv4(rows[row + IPV4_WORD]);
  const isSupported = shape === TWO_SMALL && scoreOf(shape, rows[row + START], rows[row + END]) >= FIRM_SCORE - 1;
  return holdsVersions(evidence) && !isSupported ? UNLIKELY : SURE;
}
