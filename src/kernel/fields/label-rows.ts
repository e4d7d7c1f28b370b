// Notes in each row the field that its match stands in. No record is parsed into anything: only a path or a column is kept.

import { HASH, isLineEnd, QUOTE, SPACE } from '../ascii.js';
import { fieldBytes, fieldWords, fixedWords, isSameInFields, rows, text } from '../memory.js';
import { FIELD_SHIFT, FILLS_FIELD, IN_BROKEN_RECORD, MARKS, OUTER_END, OUTER_START, ROW_SIZE, START } from '../rows.js';
import { BARE, BETWEEN_PAIRS, IN_KEY, IN_LITERAL, readLines } from './lines.js';
import {
  AT,
  BROKEN,
  CLOSER,
  COLUMN,
  COLUMNS,
  DEPTH,
  HAS_DIRECTIVES,
  hasFlag,
  IS_TOO_DEEP,
  MAX_PATH,
  MODE,
  NAME,
  NEXT_ROW,
  OUTSIDE,
  PATH,
  PATH_LENGTH,
  SEPARATOR,
  SPANS_LINES,
  STACK,
  VALUE_START,
} from './state.js';
import { BEFORE_CELL, IN_QUOTES, readTable } from './table.js';

/** The distinct paths of one call are in `fieldBytes` from here on. Number n ends at `fieldWords[PATH_ENDS + n]`. */
export const PATHS = 16384;
const PATHS_END = 65536;
export const PATH_ENDS = 2048;
const MAX_PATHS = 1024;
const HASHES = 64;
const pathByHash = fixedWords(HASHES);
export let pathCount = 0;

function isPath(path: number, length: number): boolean {
  const start = fieldWords[PATH_ENDS + path - 1];
  if (fieldWords[PATH_ENDS + path] - start !== length) return false;
  return isSameInFields(start, PATH, length);
}

/** The number, from 1, of the path's first `length` bytes. One path may get several numbers. */
function numberOfPath(length: number): number {
  if (length === 0) return 0;
  const hash = (length + 5 * fieldBytes[PATH] + 3 * fieldBytes[PATH + length - 1]) & (HASHES - 1);
  const known = pathByHash[hash];
  if (known > 0 && isPath(known, length)) return known;
  const start = fieldWords[PATH_ENDS + pathCount];
  for (let at = 0; at < length; at++) fieldBytes[start + at] = fieldBytes[PATH + at];
  pathCount++;
  fieldWords[PATH_ENDS + pathCount] = start + length;
  pathByHash[hash] = pathCount;
  return pathCount;
}

/** The number of the path at `NAME`. */
export function numberOfName(length: number): number {
  for (let at = 0; at < length; at++) fieldBytes[PATH + at] = fieldBytes[NAME + at];
  return numberOfPath(length);
}

export function forgetPaths(): void {
  pathCount = 0;
  fieldWords[PATH_ENDS] = PATHS;
  for (let hash = 0; hash < HASHES; hash++) pathByHash[hash] = 0;
}

function marksInLine(row: number): number {
  const mode = fieldWords[MODE];
  if (mode <= BROKEN) return 0;
  // An address in a key belongs to the field that holds the object.
  if (mode === IN_KEY) return numberOfPath(fieldWords[STACK + fieldWords[DEPTH] - 1] >> 1) << FIELD_SHIFT;
  const next = text[rows[row + OUTER_END]];
  const endsValue = mode === BARE ? BETWEEN_PAIRS[next] === 1 : next === (mode > BARE + 1 ? QUOTE : fieldWords[CLOSER]);
  const fills = endsValue && mode < IN_LITERAL && rows[row + OUTER_START] === fieldWords[VALUE_START];
  return (numberOfPath(fieldWords[PATH_LENGTH]) << FIELD_SHIFT) | (fills ? FILLS_FIELD : 0);
}

export function marksInTable(row: number): number {
  const mode = fieldWords[MODE];
  if (mode === BROKEN || fieldWords[COLUMN] >= fieldWords[COLUMNS]) return 0;
  const separator = fieldWords[SEPARATOR];
  let end = rows[row + OUTER_END];
  while (text[end] === SPACE && separator !== SPACE && end - rows[row + OUTER_END] < 64) end++;
  const endsCell = mode === IN_QUOTES ? text[end] === QUOTE : text[end] === separator || isLineEnd(text[end]);
  const fills = endsCell && (mode <= BEFORE_CELL || rows[row + OUTER_START] === fieldWords[VALUE_START]);
  const marks = ((fieldWords[COLUMN] + 1) << FIELD_SHIFT) | (fills ? FILLS_FIELD : 0);
  return hasFlag(SPANS_LINES) ? marks | IN_BROKEN_RECORD : marks;
}

const isAtDirective = (): boolean =>
  hasFlag(HAS_DIRECTIVES) && fieldWords[MODE] === OUTSIDE && text[fieldWords[AT]] === HASH;

/**
 * Reads on up to `to`, and gives each row on the way the number of its column or path. It stops early at a directive,
 * at a match that lies too deep, and when it has no room for more paths. Returns the number of paths.
 */
export function labelRows(to: number, rowsEnd: number): number {
  forgetPaths();
  return labelMoreRows(to, rowsEnd);
}

/** The same, and the paths keep their numbers. */
export function labelMoreRows(to: number, rowsEnd: number): number {
  const isTable = fieldWords[SEPARATOR] !== 0;
  for (let row = fieldWords[NEXT_ROW]; row < rowsEnd && rows[row + START] < to; row += ROW_SIZE) {
    if (pathCount === MAX_PATHS || fieldWords[PATH_ENDS + pathCount] > PATHS_END - 2 * MAX_PATH) return pathCount;
    if (isTable) readTable(rows[row + START]);
    else readLines(rows[row + START]);
    if (isTable ? isAtDirective() : hasFlag(IS_TOO_DEEP)) return pathCount;
    rows[row + MARKS] |= isTable ? marksInTable(row) : marksInLine(row);
    fieldWords[NEXT_ROW] = row + ROW_SIZE;
  }
  if (isTable) readTable(to);
  else readLines(to);
  return pathCount;
}
