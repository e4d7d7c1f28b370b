// Weighs a value with its context: docs/rules.md, "Evidence". The cues themselves are in src/core/cues.

import { DOT, isLineEnd, LF, NOT_ASCII, SECTION_SIGN } from '../ascii.js';
import { cueTable, cueTransitions, fixedWords, rows, text } from '../memory.js';
import { END, PORT, START, SURE, UNLIKELY } from '../rows.js';
import {
  AFTER_STATE,
  APPLICABLE,
  BEFORE_STATE,
  COLUMNS,
  CUE_DOUBTS,
  CUE_GROUNDS,
  CUE_WEIGHTS,
  DEAD,
  DECIDES,
  END_OF_LIST,
  ENTRY_SIEVE,
  ENTRY_WORDS,
  LEFT_AGAINST,
  LEFT_FOR,
  MATCHED,
  MAX_COLUMNS,
  MAY_BE_RULED_OUT,
  NEAR_REACH,
  NEAR_STATE,
  NO_ADDRESS,
  SCREENS,
  SHAPE_GROUNDS,
  SHAPE_WEIGHTS,
  SIDE_REACH,
  SIEVES,
  sieveListOf,
  TRANSITIONS,
} from './cue-layout.js';
import { fillsCell, partsFields } from './field-edges.js';
import { ORDINARY } from './shapes.js';
import { startsLine } from './words.js';

const LEAST_DECIDING_PORT = 20;
const SECTION_SIGN_LEAD = 0xc2;

/** Set to 1 when a cue decides. */
export const hasDecided = fixedWords(1);

const lowestBit = (bits: number): number => 31 - Math.clz32(bits & -bits);
const hasTwoBits = (bits: number): boolean => (bits & (bits - 1)) !== 0;
/** Characters past ASCII take more bytes in one encoding than in another, so no cue looks past one. */
const endsContext = (byte: number): boolean => byte >= NOT_ASCII || isLineEnd(byte);

const columnOf = (byte: number): number => cueTable[COLUMNS + byte];

// The two halves of a state's `TRANSITIONS`, and the two parts of an exception: cue-layout.ts.
const rowOf = (transitions: number): number => transitions & 0xffff;
const exceptionsOf = (transitions: number): number => transitions >>> 16;
const exceptionColumn = (exception: number): number => exception & 255;
const exceptionTarget = (exception: number): number => exception >> 8;

/** A state leads where its shared row does, unless it has an exception for the byte's column. */
function nextState(state: number, byte: number): number {
  const transitions = cueTable[state + TRANSITIONS];
  const column = columnOf(byte);
  // Both are read before the choice, so that it needs no branch. A slot may hold another state's exception.
  const exception = cueTable[exceptionsOf(transitions) + column];
  const usualTarget = cueTransitions[2 * rowOf(transitions) + column];
  return exceptionColumn(exception) === column ? exceptionTarget(exception) : usualTarget;
}

/** What cues see of the character past ASCII that ends at `end`, the same in every encoding. */
function characterBefore(end: number): number {
  const start = text[end - 2] === SECTION_SIGN_LEAD ? end - 2 : end - 1;
  const isSectionSign = text[end - 1] === SECTION_SIGN && (text[start - 1] < NOT_ASCII || startsLine(start));
  return isSectionSign ? SECTION_SIGN : startsLine(end) ? LF : NOT_ASCII;
}

// Every automaton is dead after a byte that ends the context, so these two loops need not test for one.

function readBackwards(first: number, end: number): number {
  let matched = cueTable[first + MATCHED];
  for (let at = end, state = first; end - at < SIDE_REACH; at--) {
    state = nextState(state, text[at - 1] < NOT_ASCII ? text[at - 1] : characterBefore(at));
    if (state === DEAD) break;
    matched |= cueTable[state + MATCHED];
  }
  return matched;
}

// Most readings match nothing, so these look for the edge of a field only once a cue has matched.

/** Reads [start, end), but not past the first separator of two fields from `edgesFrom` on. A pattern may end with that. */
function readForwards(first: number, start: number, end: number, edgesFrom: number): number {
  let matched = cueTable[first + MATCHED];
  for (let at = start, state = first, edge = edgesFrom; at < end; at++) {
    state = nextState(state, text[at]);
    if (state === DEAD) break;
    if ((cueTable[state + MATCHED] & ~matched) === 0) continue;
    while (edge < at && !partsFields(edge)) edge++;
    if (edge < at) break;
    matched |= cueTable[state + MATCHED];
  }
  return matched;
}

function readNearBefore(first: number, start: number): number {
  let from = start;
  while (start - from < NEAR_REACH && !endsContext(text[from - 1])) from--;
  // Where the reach cuts the text, its first word may be the rest of a longer one.
  const matched = readForwards(start - from < NEAR_REACH ? nextState(first, 0) : first, from, start, start);
  if (matched === cueTable[first + MATCHED]) return matched;
  for (let field = start; field > from; field--)
    if (partsFields(field - 1)) return readForwards(nextState(first, 0), field, start, start);
  return matched;
}

const readNear = (first: number, start: number, end: number): number =>
  readNearBefore(first, start) | readForwards(first, end, end + NEAR_REACH, end);

const screenAt = (sieve: number, place: number, at: number): number =>
  cueTable[sieve + SCREENS + place * MAX_COLUMNS + columnOf(text[at])];

/** The cues that the nearest bytes leave possible. It takes no branch, and for most addresses leaves none. */
const screened = (sieve: number, shape: number, start: number, end: number): number =>
  cueTable[sieve + APPLICABLE + shape] &
  screenAt(sieve, 0, start - 1) &
  screenAt(sieve, 1, start - 2) &
  screenAt(sieve, 2, start - 3) &
  screenAt(sieve, 3, start - 4) &
  screenAt(sieve, 4, end) &
  screenAt(sieve, 5, end + 1) &
  screenAt(sieve, 6, end + 2);

/** Those of the possible cues whose patterns all match. A side is read only if one of them has a pattern for it. */
function confirmed(sieve: number, possible: number, start: number, end: number): number {
  let cues = possible & readBackwards(cueTable[sieve + BEFORE_STATE], start);
  const after = cueTable[sieve + AFTER_STATE];
  if ((cues & ~cueTable[after + MATCHED]) !== 0) cues &= readForwards(after, end, end + SIDE_REACH, end);
  const near = cueTable[sieve + NEAR_STATE];
  return (cues & ~cueTable[near + MATCHED]) === 0 ? cues : cues & readNear(near, start, end);
}

const confirmedIfAny = (sieve: number, possible: number, start: number, end: number): number =>
  possible === 0 ? 0 : confirmed(sieve, possible, start, end);

/** The cues of a sieve that hold for a value of that shape in [start, end). */
export const cuesThatHold = (sieve: number, shape: number, start: number, end: number): number =>
  confirmedIfAny(sieve, screened(sieve, shape, start, end), start, end);

function weighCues(shape: number, start: number, end: number, ownDoubt: number): number {
  let score = cueTable[SHAPE_WEIGHTS + shape];
  let grounds = cueTable[SHAPE_GROUNDS + shape];
  let heaviest = 0;
  let doubt = ownDoubt;
  const first = sieveListOf(shape, fillsCell(start, end));
  // It stops as soon as the cues that are left cannot change the verdict.
  for (let entry = first; score + cueTable[entry + LEFT_AGAINST] < 0; entry += ENTRY_WORDS) {
    if (score + cueTable[entry + LEFT_FOR] <= NO_ADDRESS) {
      if (cueTable[MAY_BE_RULED_OUT + shape] === 0) return UNLIKELY;
      if (hasTwoBits(grounds)) return doubt;
    }
    const sieve = cueTable[entry + ENTRY_SIEVE];
    if (sieve === END_OF_LIST) return UNLIKELY;
    for (let cues = cuesThatHold(sieve, shape, start, end); cues !== 0; cues &= cues - 1) {
      const weight = cueTable[sieve + CUE_WEIGHTS + lowestBit(cues)];
      if (weight === DECIDES || weight === -DECIDES) hasDecided[0] = 1;
      score += weight;
      grounds |= cueTable[sieve + CUE_GROUNDS + lowestBit(cues)];
      const cueDoubt = cueTable[sieve + CUE_DOUBTS + lowestBit(cues)];
      // Of two that are as heavy, `version` comes first.
      if (cueDoubt === SURE || weight > heaviest || (weight === heaviest && cueDoubt > doubt)) continue;
      heaviest = weight;
      doubt = cueDoubt;
    }
  }
  return SURE;
}

/** The whole score, where `weighCues` stops at the verdict. */
export function scoreOf(shape: number, start: number, end: number): number {
  let score = cueTable[SHAPE_WEIGHTS + shape];
  const first = sieveListOf(shape, fillsCell(start, end));
  for (let entry = first; cueTable[entry + ENTRY_SIEVE] !== END_OF_LIST; entry += ENTRY_WORDS) {
    const sieve = cueTable[entry + ENTRY_SIEVE];
    for (let cues = cuesThatHold(sieve, shape, start, end); cues !== 0; cues &= cues - 1)
      score += cueTable[sieve + CUE_WEIGHTS + lowestBit(cues)];
  }
  return score;
}

/** A port after `:` or `#` decides by itself. A small number there is as likely a count or the next field. */
export const hasDecidingPort = (row: number): boolean =>
  rows[row + PORT] >= LEAST_DECIDING_PORT && text[rows[row + END]] !== DOT;

/** The cues against an ordinary address all lie in the first sieve: the build refuses any other. */
const meetsNoCueAgainst = (shape: number, start: number, end: number): boolean =>
  shape === ORDINARY && screened(SIEVES, ORDINARY, start, end) === 0;

/** `SURE`, `UNLIKELY`, or the doubt of the heaviest cue against; `ownDoubt` where there is none. */
export const weigh = (row: number, shape: number, ownDoubt: number): number =>
  hasDecidingPort(row) || meetsNoCueAgainst(shape, rows[row + START], rows[row + END])
    ? SURE
    : weighCues(shape, rows[row + START], rows[row + END], ownDoubt);

/** A strong verdict comes before a doubt about the edges, and that before a weak verdict. */
export const firstDoubt = (verdict: number, edgeDoubt: number): number =>
  edgeDoubt === SURE || (verdict !== SURE && verdict !== UNLIKELY) ? verdict : edgeDoubt;
