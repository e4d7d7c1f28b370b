// Searches one named field, and reads nothing else of the usual records. A value that fills the field needs no weighing.
// Any other line gets the plain way: all its matches, which ../fields/label-rows.ts then places.

import { setIPv4 } from '../address/value';
import { HASH, isLineEnd, QUOTE, SPACE } from '../ascii';
import { forgetPaths, labelMoreRows, marksInTable, numberOfName, pathCount } from '../fields/label-rows';
import {
  AT,
  COLUMN,
  HAS_DIRECTIVES,
  hasFlag,
  MODE,
  NEXT_ROW,
  OUTSIDE,
  SEPARATOR,
  startRecord,
  VALUE_START,
} from '../fields/state';
import { IN_CELL, readTable } from '../fields/table';
import { forgetRun, matchAt } from '../find-rows';
import { ANCHORS_OFFSET, HITS_OFFSET, ROWS_OFFSET } from '../layout';
import { anchors, fieldWords, findStop, rows, text } from '../memory';
import {
  CANONICAL,
  DOUBT,
  END,
  FIELD_SHIFT,
  FILLS_FIELD,
  IPV4,
  IPV4_WORD,
  MARKS,
  OUTER_END,
  OUTER_START,
  ROW_SIZE,
  START,
  SURE,
} from '../rows';
import { beginRow } from '../rules/attachments';
import { matchUsualIPv6 } from '../rules/ipv6';
import { findAnchors } from './anchors';
import { readUsualIPv4 } from './ipv4-lane';
import { hasDigit, isCanonical, readUsualIPv6 } from './ipv6-lane';
import { findValues, isOdd, lastClue, surveyLine, VALUES } from './json-values';
import { bits, members } from './vectors';

const GIVES_UP = -1;
/** A line costs more the plain way here than in a whole window, so only so many in a row may go that way, or one in four. */
const MAX_PLAIN_LINES = 64;
const USUAL_PER_PLAIN = 3;
/** The quote, the line ends, zero, and the bracket of an IPvFuture, which may hold separators. Each is at its low four bits. */
const TABLE_STOPS = memory.data<u8>([0, 0, 0x22, 0, 0, 0, 0, 0, 0, 0, 0x0a, 0x5b, 0, 0x0d, 0, 0], 16);

/** Adds the matches in [from, to), and returns where the rows then end. */
function addMatches(first: i32, from: i32, to: i32): i32 {
  let row = first;
  let taken = from;
  const count = findAnchors(from, to, ANCHORS_OFFSET, HITS_OFFSET);
  forgetRun();
  for (let index = 0; index < count; index++) {
    if (anchors[index] < taken || !matchAt(row, anchors[index]) || rows[row + START] < taken) continue;
    taken = rows[row + END];
    row += ROW_SIZE;
  }
  return row;
}

/** Fills the row if a usual address is all of [start, end). */
function matchWhole(row: i32, start: i32, end: i32, field: i32): bool {
  let marks = (field << FIELD_SHIFT) | FILLS_FIELD | CANONICAL;
  if (inline.always(readUsualIPv4(start, ROWS_OFFSET + 4 * (row + IPV4_WORD))) === end) {
    setIPv4(rows, row, rows[row + IPV4_WORD]);
    inline.always(beginRow(row, IPV4, start, end));
    rows[row + DOUBT] = SURE;
  } else if (
    text[start + 4] === 0x3a &&
    readUsualIPv6(start, ROWS_OFFSET + 4 * row) === end &&
    hasDigit &&
    matchUsualIPv6(row, start, end)
  ) {
    if (!isCanonical) marks ^= CANONICAL;
  } else return false;
  rows[row + MARKS] |= marks;
  return true;
}

/** Takes the line at `at`, and returns its end. */
function takeJsonLine(at: i32, nameLength: i32, field: i32): i32 {
  const end = surveyLine(at);
  const count = isOdd ? GIVES_UP : lastClue < at ? 0 : findValues(at, end, nameLength);
  if (count === GIVES_UP) return GIVES_UP;
  let row = fieldWords[NEXT_ROW];
  for (let index = 0; index < count; index++) {
    const start = load<i32>(VALUES + 8 * index);
    const close = load<i32>(VALUES + 8 * index, 4);
    if (inline.always(matchWhole(row, start, close, field))) row += ROW_SIZE;
    else {
      for (const rowsEnd = addMatches(row, start, close); row < rowsEnd; row += ROW_SIZE) {
        const fills = rows[row + OUTER_START] === start && text[rows[row + OUTER_END]] === QUOTE;
        rows[row + MARKS] |= (field << FIELD_SHIFT) | (fills ? FILLS_FIELD : 0);
      }
    }
  }
  fieldWords[NEXT_ROW] = row;
  return end;
}

/** A bit for each of 32 bytes that is in `TABLE_STOPS`. */
function stopsAt(at: i32): u32 {
  const set = v128.load(TABLE_STOPS);
  const lowBits = i8x16.splat(15);
  const first = v128.load(at);
  const second = v128.load(at, 16);
  return u32(bits(members(first, set, lowBits)) | (bits(members(second, set, lowBits)) << 16));
}

function nextStop(from: i32): i32 {
  let at = from;
  let stops = inline.always(stopsAt(at));
  while (stops === 0) {
    at += 32;
    stops = inline.always(stopsAt(at));
  }
  return at + i32(ctz(stops));
}

/** Whether the line may be another header, for the caller to refuse, or holds a zero. */
function needsCaller(at: i32): bool {
  surveyLine(at);
  return isOdd || lastClue >= at;
}

/** Takes the line at `at`, where a record starts, and returns its end. */
function takeTableLine(at: i32, column: i32): i32 {
  const separator = fieldWords[SEPARATOR];
  const stop = inline.always(nextStop(at));
  let start = at;
  for (let left = column; left > 0 && start <= stop; left--) start = findStop(start, stop, separator, separator) + 1;
  const close = findStop(start, stop, separator, separator);
  let end = stop;
  if (!isLineEnd(text[stop])) {
    // What follows the cell can only make the record go on in the next line.
    if (close >= stop) return GIVES_UP;
    while (text[end] !== 0 && !isLineEnd(text[end])) end = inline.always(nextStop(end + 1));
    if (text[end] === 0) return GIVES_UP;
  }
  let row = fieldWords[NEXT_ROW];
  if (start <= stop && inline.always(matchWhole(row, start, close, column + 1))) row += ROW_SIZE;
  else if (end > at && needsCaller(at)) return GIVES_UP;
  else if (start < close) {
    while (text[start] === SPACE) start++;
    fieldWords[MODE] = IN_CELL;
    fieldWords[COLUMN] = column;
    fieldWords[VALUE_START] = start;
    for (const rowsEnd = addMatches(row, start, close); row < rowsEnd; row += ROW_SIZE)
      rows[row + MARKS] |= marksInTable(row);
    fieldWords[MODE] = OUTSIDE;
    fieldWords[COLUMN] = 0;
  }
  fieldWords[NEXT_ROW] = row;
  if (end > stop) {
    fieldWords[AT] = close;
    fieldWords[MODE] = IN_CELL;
    fieldWords[COLUMN] = column;
    readTable(end + 1);
  }
  return end;
}

/**
 * As a search and then `labelRows`, for whole lines up to `to`, but it may leave out the matches in other fields. The
 * field is a table's `column`, or else the path at `NAME`. Returns the number of paths, or -1 if it gives up.
 */
export function searchField(to: i32, column: i32, nameLength: i32): i32 {
  const isTable = fieldWords[SEPARATOR] !== 0;
  forgetPaths();
  const field = isTable ? 0 : numberOfName(nameLength);
  let credit = USUAL_PER_PLAIN * MAX_PLAIN_LINES;
  for (let at = fieldWords[AT]; at < to; at = fieldWords[AT]) {
    if (text[at] === HASH && hasFlag(HAS_DIRECTIVES)) return GIVES_UP;
    let end = GIVES_UP;
    if (fieldWords[MODE] === OUTSIDE)
      end = isTable ? inline.always(takeTableLine(at, column)) : takeJsonLine(at, nameLength, field);
    if (end !== GIVES_UP) {
      credit++;
      fieldWords[AT] = end + 1;
      if (fieldWords[MODE] === OUTSIDE) startRecord(end + 1);
      continue;
    }
    end = surveyLine(at);
    credit -= USUAL_PER_PLAIN;
    if (credit < 0 || isOdd || (isTable && lastClue >= at)) return GIVES_UP;
    const rowsEnd = addMatches(fieldWords[NEXT_ROW], at, end);
    labelMoreRows(end + 1, rowsEnd);
    if (fieldWords[NEXT_ROW] < rowsEnd) return GIVES_UP;
  }
  return pathCount;
}
