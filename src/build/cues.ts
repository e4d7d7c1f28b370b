// Compiles the cues to the table that src/kernel/rules/cue-layout.ts describes.

import { type Cue, countsInCell, decides, groundsOf, groundsOfShape, SHAPES } from '../core/cues/cue.js';
import { DOUBTS } from '../core/scan/labels.js';
import { COMMA, LF, NOT_ASCII } from '../kernel/ascii.js';
import { CUE_TABLE_SIZE } from '../kernel/layout.js';
import * as layout from '../kernel/rules/cue-layout.js';
import { bitsWhere, type Side, type State, SYMBOLS, screensFor, statesFor, symbolOf } from './cue-automaton.js';
import { refuseIgnoredCues } from './cue-checks.js';
import { packTransitions } from './cue-transitions.js';
import { refuseDecidingWords } from './cue-words.js';

type Sieves = readonly (readonly Cue[])[];

/** In the order of a sieve's first states. */
const SIDES: readonly Side[] = ['before', 'after', 'near'];
const ALL_CUES = -1;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

/** The cues that count for a value between two commas, or between a comma and the line's end, and can hold there. */
function cuesOfCell(cues: readonly Cue[], [[before], [after]]: readonly State[][]): Cue[] {
  const possible = (first: State, byte: number): number => screensFor(first, 1)[0][SYMBOLS.indexOf(byte)];
  const bits = possible(before, COMMA) & (possible(after, COMMA) | possible(after, LF));
  return cues.filter((cue, bit) => ((bits >> bit) & 1) === 1 && countsInCell(cue));
}

/** Takes, for each sieve, the cues that can hold. Those that decide are weighed first. */
function writeSieveList(table: Int32Array, list: number, sieves: Sieves): void {
  const inOrder = sieves
    .filter((cues) => cues.length > 0)
    .sort((a, b) => Number(b.some(decides)) - Number(a.some(decides)));
  for (const [turn, cues] of inOrder.entries()) {
    const entry = list + turn * layout.ENTRY_WORDS;
    const cuesLeft = inOrder.slice(turn).flat();
    table[entry + layout.ENTRY_SIEVE] = layout.sieveAt(sieves.indexOf(cues));
    table[entry + layout.LEFT_AGAINST] = sum(cuesLeft.map((cue) => Math.min(0, cue.weight)));
    table[entry + layout.LEFT_FOR] = sum(cuesLeft.map((cue) => Math.max(0, cue.weight)));
  }
}

function writeShapes(table: Int32Array, sieves: Sieves, sievesOfCell: Sieves): void {
  for (const [key, { weight, isAlwaysCovered }] of Object.entries(SHAPES)) {
    const shape = Number(key);
    const applies = (cue: Cue): boolean => cue.shapes.includes(shape);
    const applying = (all: Sieves): Sieves => all.map((cues) => cues.filter(applies));
    table[layout.SHAPE_WEIGHTS + shape] = weight;
    table[layout.MAY_BE_RULED_OUT + shape] = isAlwaysCovered ? 0 : 1;
    table[layout.SHAPE_GROUNDS + shape] = groundsOfShape(shape);
    for (const [number, cues] of sieves.entries())
      table[layout.sieveAt(number) + layout.APPLICABLE + shape] = bitsWhere(cues, applies);
    writeSieveList(table, layout.sieveListOf(shape, false), applying(sieves));
    writeSieveList(table, layout.sieveListOf(shape, true), applying(sievesOfCell));
  }
}

function writeCues(table: Int32Array, sieve: number, cues: readonly Cue[]): void {
  for (const [bit, cue] of cues.entries()) {
    const { weight, doubt, near } = cue;
    table[sieve + layout.CUE_GROUNDS + bit] = groundsOf(cue);
    table[sieve + layout.CUE_WEIGHTS + bit] = weight;
    table[sieve + layout.CUE_DOUBTS + bit] = DOUBTS.indexOf(near ? undefined : doubt);
  }
}

function writeScreens(
  table: Int32Array,
  sieve: number,
  [before, after]: readonly State[],
  symbolOfColumn: readonly number[],
): void {
  const screens = [...screensFor(before, layout.SCREENED_BEFORE), ...screensFor(after, layout.SCREENED_AFTER)];
  for (const [place, screen] of screens.entries()) {
    // A byte past ASCII may be part of a byte order mark or of a section sign, so it rules nothing out.
    const byColumn = symbolOfColumn.map((symbol) => (SYMBOLS[symbol] < NOT_ASCII ? screen[symbol] : ALL_CUES));
    table.set(byColumn, sieve + layout.SCREENS + place * layout.MAX_COLUMNS);
  }
}

export function compileCues(sieves: Sieves): Buffer {
  refuseIgnoredCues(sieves);
  refuseDecidingWords(sieves.flat());
  const automata = sieves.map((cues) => SIDES.map((side) => statesFor(cues, side)));
  const states = automata.flat(2);

  // After the sieves come the states, then the slots of their exceptions, then their rows.
  const statesStart = layout.sieveAt(sieves.length);
  const stateAt = (index: number): number => statesStart + index * layout.STATE_WORDS;
  const places = new Map<State | undefined, number>(states.map((state, index) => [state, stateAt(index)]));
  const placeOf = (state: State | undefined): number => places.get(state) ?? layout.DEAD;
  const packed = packTransitions(states.map(({ next }) => next.map(placeOf)));
  const columns = packed.symbolOfColumn.length;
  const slotsStart = stateAt(states.length);
  const rowAt = (row: number): number => slotsStart + packed.slots.length + row * Math.ceil(columns / 2);

  const table = new Int32Array(rowAt(packed.rows.length));
  if (table.byteLength > CUE_TABLE_SIZE || columns > layout.MAX_COLUMNS || sieves.length >= layout.MAX_ENTRIES) {
    const size = `${table.byteLength} bytes, ${columns} columns and ${sieves.length} sieves`;
    throw new Error(`the cues take ${size}; make their patterns simpler`);
  }
  for (let byte = 0; byte < 256; byte++)
    table[layout.COLUMNS + byte] = packed.columnOfSymbol[SYMBOLS.indexOf(symbolOf(byte))];
  const sievesOfCell = sieves.map((cues, number) => cuesOfCell(cues, automata[number]));
  writeShapes(table, sieves, sievesOfCell);
  for (const [number, cues] of sieves.entries()) {
    const sieve = layout.sieveAt(number);
    const firstStates = automata[number].map(([first]) => first);
    table.set(firstStates.map(placeOf), sieve + layout.BEFORE_STATE);
    writeCues(table, sieve, cues);
    writeScreens(table, sieve, firstStates, packed.symbolOfColumn);
  }
  for (const [index, { row, slot }] of packed.states.entries()) {
    table[stateAt(index) + layout.MATCHED] = states[index].matched;
    table[stateAt(index) + layout.TRANSITIONS] = ((slotsStart + slot) << 16) | rowAt(row);
  }
  table.set(packed.slots, slotsStart);
  for (const [row, targets] of packed.rows.entries()) new Uint16Array(table.buffer, 4 * rowAt(row)).set(targets);
  return Buffer.from(table.buffer);
}
