// Matches of the opt-in rules, each a row of its own until all are known and put in order.

import { latin1Text } from '#platform';
import { copyValue, setIPv4 } from '../../../kernel/address/value.js';
import { isLineEnd } from '../../../kernel/ascii.js';
import { anchors, rows, text } from '../../../kernel/memory.js';
import { DOUBT, END, EVERY, FORM_BITS, IPV4, IPV6, MARKS, ROW_SIZE, START, SURE } from '../../../kernel/rows.js';
import { attach, beginRow } from '../../../kernel/rules/attachments.js';
import type { Kernel } from '../backend/kernel.js';
import { kernelFor } from '../backend/select.js';
import type { Window } from '../window.js';

export type Row = Int32Array;

/** Names and small files have few clues, and making an array would cost more than the search. */
export const NO_CLUES = new Int32Array(0);

let spare = new Int32Array(0);

/** A copy of the table up to `rowsEnd`, which is valid until the next. More may follow in the array. */
export function setAside(rowsEnd: number): Int32Array {
  if (spare.length < rowsEnd) spare = new Int32Array(2 * rowsEnd);
  if (rowsEnd > 0) spare.set(rows.subarray(0, rowsEnd));
  return spare;
}

/** Row 0 of the table serves as scratch, since the core's rows have been copied out by then. */
function takeScratchRow(doubt: number): Row {
  rows[DOUBT] = doubt;
  return rows.slice(0, ROW_SIZE);
}

/** A match with nothing attached. */
export function bareRow(kind: number, start: number, end: number, doubt: number = SURE): Row {
  beginRow(0, kind, start, end);
  return takeScratchRow(doubt);
}

export function ipv4Row(start: number, end: number, ipv4: number, form: number, attaches: boolean): Row {
  setIPv4(rows, 0, ipv4);
  if (attaches) attach(0, IPV4, start, end, true);
  else beginRow(0, IPV4, start, end);
  return withForm(takeScratchRow(SURE), form);
}

export function ipv6Row(start: number, end: number, words: Int32Array, at: number, form: number): Row {
  const row = withForm(bareRow(IPV6, start, end), form);
  copyValue(words, at, row, 0);
  return row;
}

export function withForm(row: Row, form: number): Row {
  row[MARKS] = (row[MARKS] & ~FORM_BITS) | (form << 1);
  return row;
}

/** By start, and a match that holds another before it. */
export const byPlace = (a: Row, b: Row): number => a[START] - b[START] || b[END] - a[END];

/** The rows of the first list that overlap none of the second. Both are in order. */
export function without(under: readonly Row[], over: readonly Row[]): Row[] {
  let next = 0;
  return under.filter((row) => {
    while (next < over.length && over[next][END] <= row[START]) next++;
    return next === over.length || over[next][START] >= row[END];
  });
}

/** Both lists in order, without the rows of the first that overlap one of the second. */
export function overlay(under: Row[], over: Row[]): Row[] {
  if (over.length === 0 || under.length === 0) return over.length === 0 ? under : over;
  return without(under, over).concat(over).sort(byPlace);
}

let searched: Window | undefined;

/** Must come before a search for clues in a window's text, since the kernel keeps what it has learnt of the last one. */
export function searchIn(window: Window): void {
  if (window !== searched) kernelFor(0).forgetClasses(false);
  searched = window;
}

/** The places in [start, end) of the working memory's text that are that kind of clue. For the rest, see `siftClues`. */
export function cluesIn(start: number, end: number, clue: number, rowsEnd = 0, doubts = 0): Int32Array {
  const count = kernelFor(0).findClues(start, end, clue, rowsEnd, doubts);
  return count === 0 ? NO_CLUES : anchors.slice(0, count);
}

/** Every match in [start, end), whatever its kind and doubt. */
export function findPlain({ start, end }: { start: number; end: number }, find: Kernel['findAddresses']): Row[] {
  const rowsEnd = find(start, end, start, end, EVERY, EVERY);
  if (rowsEnd === 0) return [];
  const { buffer } = rows.slice(0, rowsEnd);
  const found: Row[] = [];
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) found.push(new Int32Array(buffer, 4 * row, ROW_SIZE));
  return found;
}

/** Up to `length` bytes from `start` on, or with a `direction` of -1 before it. */
export function textUpToLineEnd(start: number, direction: number, length: number): string {
  let far = start;
  while (Math.abs(far - start) < length && !isLineEnd(text[direction > 0 ? far : far - 1])) far += direction;
  return latin1Text(text, Math.min(start, far), Math.max(start, far));
}
