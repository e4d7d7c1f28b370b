// A slot is the place that a value stands in: the word and punctuation before it, and the byte after it.

import {
  isBlank,
  isDigit,
  isLineEnd,
  isWord,
  LF,
  LOWER_CASE_BIT,
  NOT_ASCII,
  SPACE,
  ZERO,
} from '../../../kernel/ascii.js';
import { DOUBT, END, formOf, IPV4, IPV4_WORD, KIND, PLAIN_FORM, START, SURE } from '../../../kernel/rows.js';
import { ORDINARY, shapeOfIPv4 } from '../../../kernel/rules/shapes.js';
import { startsLine } from '../../../kernel/rules/words.js';
import type { Window } from '../window.js';
import type { SlotCounts } from './evidence-record.js';

const REACH = 32;
/** Slots are told apart by a hash, so that their number has a limit. */
const SLOT_BITS = 20;

/** Numbers are alike, and so are runs of blanks. Indentation is left out. */
export function slotOf({ rows, text }: Window, row: number): number {
  const [start, next] = [rows[row + START], text[rows[row + END]]];
  let hash = isLineEnd(next) ? LF : Math.min(next, NOT_ASCII);
  let [last, isInWord] = [0, false];
  for (let at = start; start - at < REACH && text[at - 1] < NOT_ASCII && !startsLine(at); at--) {
    const byte = text[at - 1];
    if (isInWord && !isWord(byte)) break;
    isInWord = isWord(byte);
    const symbol = isDigit(byte) ? ZERO : isBlank(byte) ? SPACE : isInWord ? byte | LOWER_CASE_BIT : byte;
    if (symbol === last && (symbol === ZERO || symbol === SPACE)) continue;
    // A blank counts only once something stands before it.
    if (symbol !== SPACE) hash = Math.imul(hash ^ (last === SPACE ? symbol << 8 : symbol), 0x9e3779b1) ^ (hash >>> 15);
    last = symbol;
  }
  return Math.imul(hash, 0x85ebca6b) >>> (32 - SLOT_BITS);
}

/** For redaction: whether the match is a sure address that no version could be. */
export const vouchesForSlot = ({ rows }: Window, row: number): boolean =>
  rows[row + DOUBT] === SURE &&
  rows[row + KIND] === IPV4 &&
  formOf(rows, row) === PLAIN_FORM &&
  shapeOfIPv4(rows[row + IPV4_WORD]) === ORDINARY;

export function countSlot(counts: SlotCounts, slot: number, amount = 1): void {
  counts.set(slot, (counts.get(slot) ?? 0) + amount);
}

export function addSlots(total: SlotCounts, part: SlotCounts): void {
  for (const [slot, count] of part) countSlot(total, slot, count);
}
