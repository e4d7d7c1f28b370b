// The one working memory of this thread. Every scanner borrows it for the length of a call and keeps
// only its carry, so scanners are cheap, and the optimiser sees each array here as a constant.

import {
  ANCHORS_OFFSET,
  CHUNK_SIZE,
  CHUNK_START,
  CUE_TABLE_OFFSET,
  CUE_TABLE_SIZE,
  FIELDS_OFFSET,
  FIELDS_SIZE,
  MEMORY_SIZE,
  PRINT_AREA_SIZE,
  PRINT_OFFSET,
  ROW_SIZE,
  ROW_WORDS,
  ROWS_OFFSET,
  WIDE_OFFSET,
  WINDOW_SIZE,
} from './layout.js';

const PAGE_SIZE = 65536;

function createMemory(): WebAssembly.Memory | undefined {
  // Under --jitless there is no WebAssembly; under a tight `ulimit -v` its address space is refused.
  try {
    const pages = Math.ceil(MEMORY_SIZE / PAGE_SIZE);
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return undefined;
  }
}

export const kernelMemory: WebAssembly.Memory | undefined = createMemory();
const buffer = kernelMemory?.buffer ?? new ArrayBuffer(MEMORY_SIZE);

export const memoryBytes: Uint8Array = new Uint8Array(buffer);
export const memoryView: DataView = new DataView(buffer);
/** The text under scan, one byte for each code unit. */
export const text: Uint8Array = new Uint8Array(buffer, 0, ANCHORS_OFFSET);
/** UTF-16 input as it came: the code unit for `text[i]` is at `2 * i`. */
export const wideText: Uint8Array = new Uint8Array(buffer, WIDE_OFFSET, 2 * WINDOW_SIZE);
export const anchors: Int32Array = new Int32Array(buffer, ANCHORS_OFFSET, WINDOW_SIZE);
/** The matches of the latest window: rows.ts. */
export const rows: Int32Array = new Int32Array(buffer, ROWS_OFFSET, ROW_WORDS);
export const printArea: DataView = new DataView(buffer, PRINT_OFFSET, PRINT_AREA_SIZE);
export const printed: Uint8Array = new Uint8Array(buffer, PRINT_OFFSET, PRINT_AREA_SIZE);
/** The compiled cues, as words and as 16-bit numbers: rules/cue-layout.ts. */
export const cueTable: Int32Array = new Int32Array(buffer, CUE_TABLE_OFFSET, CUE_TABLE_SIZE / 4);
export const cueTransitions: Uint16Array = new Uint16Array(buffer, CUE_TABLE_OFFSET, CUE_TABLE_SIZE / 2);
/** Where the reading of records stands, as words and as bytes: fields/state.ts. */
export const fieldWords: Int32Array = new Int32Array(buffer, FIELDS_OFFSET, FIELDS_SIZE / 4);
export const fieldBytes: Uint8Array = new Uint8Array(buffer, FIELDS_OFFSET, FIELDS_SIZE);
/** A chunk that is read straight into this, and pushed at once, is scanned without a copy. */
export const chunkArea: Uint8Array = new Uint8Array(buffer, CHUNK_START, CHUNK_SIZE);

/** A few words for hot code. V8 keeps a small typed array on its heap, where it moves, unless it has its own buffer. */
export function fixedWords(count: number): Int32Array {
  return new Int32Array(new ArrayBuffer(4 * count));
}

export const fixedBytes = (count: number): Uint8Array => new Uint8Array(new ArrayBuffer(count));
export const unsigned = (value: number): number => value >>> 0;

/** The first of the two bytes, or the first line end, in [from, to) of the text; or else `to`. */
export function findStop(from: number, to: number, first: number, second: number): number {
  let at = from;
  while (at < to && text[at] !== first && text[at] !== second && text[at] !== 0x0a && text[at] !== 0x0d) at++;
  return at;
}

/** The first byte in [from, to) of the text that is no digit, or else `to`. */
export function skipDigits(from: number, to: number): number {
  let at = from;
  while (at < to && text[at] >= 0x30 && text[at] <= 0x39) at++;
  return at;
}

/** The same for hex digits. */
export function skipHex(from: number, to: number): number {
  let at = from;
  while (at < to && (unsigned(text[at] - 0x30) <= 9 || unsigned((text[at] | 0x20) - 0x61) <= 5)) at++;
  return at;
}

/** A bit for each of 16 places from `from` on where two letters stand, in any case. `pair` has the first in its high byte. */
export function pairsFrom(from: number, pair: number): number {
  let found = 0;
  for (let at = 0; at < 16; at++)
    if (((text[from + at] << 8) | text[from + at + 1] | 0x2020) === pair) found |= 1 << at;
  return found;
}

export function copyRow(target: number, row: number): void {
  for (let slot = 0; slot < ROW_SIZE; slot++) rows[target + slot] = rows[row + slot];
}

/** Copies [from, to) of the text to `fieldBytes`. It may write up to 16 bytes more. */
export function copyText(target: number, from: number, to: number): void {
  for (let at = from; at < to; at++) fieldBytes[target + at - from] = text[at];
}

/** Whether `fieldBytes` has the same `length` bytes in two places. */
export function isSameInFields(first: number, second: number, length: number): boolean {
  for (let at = 0; at < length; at++) if (fieldBytes[first + at] !== fieldBytes[second + at]) return false;
  return true;
}
