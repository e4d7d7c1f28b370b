// How operations read a window's matches. A match is a row, named by a number that goes from 0 up to `window.rowsEnd`
// by `ROW_SIZE`. A row also passes for its address wherever a value is asked for. Positions are indexes into `window.text`.

import { NEXT_DISTINCT, REPEATS } from '../../kernel/repeats.js';
import * as slots from '../../kernel/rows.js';

export { MAX_QUOTED_RECORD } from '../../kernel/fields/state.js';
export { REACH } from '../../kernel/find-rows.js';
export { CHUNK_SIZE, WINDOW_SIZE } from '../../kernel/layout.js';
export {
  ABSENT,
  ADDRESS_KINDS,
  CHANCE,
  fieldNumberOf,
  formOf,
  HEX_FORM,
  IPV4,
  IPV6,
  isBracketed,
  isNetwork,
  LEADING_ZEROS,
  LONG_RUN,
  NUMBER_KIND,
  PARTIAL,
  PLAIN_FORM,
  ROW_SIZE,
  SURE,
  UNKNOWN_TLD,
} from '../../kernel/rows.js';

export const kindOf = (rows: Int32Array, row: number): number => rows[row + slots.KIND];
export const doubtOf = (rows: Int32Array, row: number): number => rows[row + slots.DOUBT];
export const ipv4Of = (rows: Int32Array, row: number): number => rows[row + slots.IPV4_WORD];
export const startOf = (rows: Int32Array, row: number): number => rows[row + slots.START];
export const endOf = (rows: Int32Array, row: number): number => rows[row + slots.END];
/** With brackets, zone, port and prefix. */
export const outerStartOf = (rows: Int32Array, row: number): number => rows[row + slots.OUTER_START];
export const outerEndOf = (rows: Int32Array, row: number): number => rows[row + slots.OUTER_END];
/** The line ends between `window.from` and the match, where the plan counts lines. */
export const lineOf = (rows: Int32Array, row: number): number => rows[row + slots.LINE];
/** Each of these three may be `ABSENT`. */
export const portOf = (rows: Int32Array, row: number): number => rows[row + slots.PORT];
export const prefixOf = (rows: Int32Array, row: number): number => rows[row + slots.PREFIX];
export const zoneStartOf = (rows: Int32Array, row: number): number => rows[row + slots.ZONE_START];
export const zoneEndOf = (rows: Int32Array, row: number): number => rows[row + slots.ZONE_END];
/** Whether `restore` would find it, where pseudonyms are made. */
export const isInVersion1 = (rows: Int32Array, row: number): boolean =>
  (rows[row + slots.MARKS] & slots.NOT_IN_VERSION_1) === 0;
/** After the kernel's `foldRepeats`: how many rows this one stands for, and the next that stands for any. */
export const repeatsOf = (rows: Int32Array, row: number): number => rows[row + REPEATS];
export const nextDistinct = (rows: Int32Array, row: number): number => rows[row + NEXT_DISTINCT];

/** Makes a value pass for a row of that kind. */
export function setKind(rows: Int32Array, row: number, kind: number): void {
  rows[row + slots.KIND] = kind;
}

export function setLine(rows: Int32Array, row: number, lineEnds: number): void {
  rows[row + slots.LINE] = lineEnds;
}

/** Cuts a name short. */
export function setEnd(rows: Int32Array, row: number, end: number): void {
  rows[row + slots.END] = end;
}
