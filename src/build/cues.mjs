// Compiles the cues to the table that src/kernel/rules/cue-layout.ts describes.

import { rolldown } from 'rolldown';
import { SYMBOLS, screensFor, statesFor, symbolOf } from './cue-automaton.mjs';

const SIDES = ['before', 'after', 'near'];
const NO_COLUMN = 255;
/** With more, a state is cheaper with a row of its own. */
const MAX_EXCEPTIONS = 12;

/** Node 20 cannot import TypeScript. */
async function importSource(input) {
  const { output } = await (await rolldown({ input })).generate();
  return import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
}

const bitsWhere = (items, holds) => items.reduce((bits, item, index) => (holds(item) ? bits | (1 << index) : bits), 0);

/** Symbols that no state tells apart share a column. Returns each symbol's column, and a symbol for each column. */
function columnsOf(states) {
  const keys = SYMBOLS.map((byte, symbol) => [byte < 0x80, ...states.map(({ next }) => next[symbol]?.address)].join());
  const distinct = [...new Set(keys)];
  return { columns: keys.map((key) => distinct.indexOf(key)), samples: distinct.map((key) => keys.indexOf(key)) };
}

/** Gives each state a `row`, and the columns in which it differs from that. Returns the rows. */
function shareRows(states, samples, dead) {
  const rows = [samples.map(() => dead)];
  for (const state of states) state.targets = samples.map((symbol) => state.next[symbol]?.address ?? dead);
  // The plainest rows first, since most others are one of them with a few exceptions.
  for (const state of states.toSorted((a, b) => new Set(a.targets).size - new Set(b.targets).size)) {
    const { targets } = state;
    const distances = rows.map((row) => row.reduce((sum, target, column) => sum + (target !== targets[column]), 0));
    const least = Math.min(...distances);
    state.row = least <= MAX_EXCEPTIONS ? distances.indexOf(least) : rows.push(targets) - 1;
    state.exceptions = [...targets.keys()].filter((column) => targets[column] !== rows[state.row][column]);
  }
  return rows;
}

/** Gives each state a `slot` of its own, such that the exceptions of all fit between each other. Returns the slots. */
function interleaveExceptions(states, width) {
  const slots = [];
  const taken = new Set([0]);
  let firstFree = 0;
  for (const state of states.toSorted((a, b) => b.exceptions.length - a.exceptions.length)) {
    const { exceptions, targets } = state;
    // States with no exception share slot 0, which has none.
    state.slot = exceptions.length === 0 ? 0 : Math.max(1, firstFree - width);
    if (exceptions.length === 0) continue;
    while (taken.has(state.slot) || exceptions.some((column) => slots[state.slot + column])) state.slot++;
    taken.add(state.slot);
    for (const column of exceptions) slots[state.slot + column] = column + 256 * targets[column];
    if (exceptions.length === 1) firstFree = state.slot;
  }
  return Array.from({ length: slots.length + width }, (_, slot) => slots[slot] ?? NO_COLUMN);
}

function writeHeader(table, layout, sieves, shapes, doubts) {
  for (const [key, { weight, isAlwaysCovered }] of Object.entries(shapes)) {
    const shape = Number(key);
    const applies = (cue) => cue.shapes.includes(shape);
    table[layout.SHAPE_WEIGHTS + shape] = weight;
    table[layout.MAY_BE_RULED_OUT + shape] = isAlwaysCovered ? 0 : 1;
    const used = sieves.filter((cues) => cues.some(applies));
    for (const [step, cues] of used.entries()) {
      const weights = used.slice(step).flatMap((later) => later.filter(applies).map((cue) => cue.weight));
      const at = layout.STEPS + (shape * layout.MAX_STEPS + step) * layout.STEP_WORDS;
      table[at + layout.STEP_SIEVE] = layout.SIEVES + sieves.indexOf(cues) * layout.SIEVE_WORDS;
      table[at + layout.LEFT_AGAINST] = weights.reduce((sum, weight) => sum + Math.min(0, weight), 0);
      table[at + layout.LEFT_FOR] = weights.reduce((sum, weight) => sum + Math.max(0, weight), 0);
    }
    for (const [number, cues] of sieves.entries())
      table[layout.SIEVES + number * layout.SIEVE_WORDS + layout.APPLICABLE + shape] = bitsWhere(cues, applies);
  }
  for (const [number, cues] of sieves.entries()) {
    const sieve = layout.SIEVES + number * layout.SIEVE_WORDS;
    for (const [bit, { weight, doubt, near }] of cues.entries()) {
      table[sieve + layout.CUE_WEIGHTS + bit] = weight;
      table[sieve + layout.CUE_DOUBTS + bit] = doubts.indexOf(near ? undefined : doubt);
    }
  }
}

export async function compileCues() {
  const [{ CUE_SIEVES }, { SHAPES }, layout, { DOUBTS }, { CUE_TABLE_SIZE }] = await Promise.all(
    ['core/cues/sieves', 'core/cues/cue', 'kernel/rules/cue-layout', 'core/scan/labels', 'kernel/layout'].map((name) =>
      importSource(`src/${name}.ts`),
    ),
  );
  const automata = CUE_SIEVES.map((cues) => SIDES.map((side) => statesFor(cues, side)));
  const states = automata.flat(2);
  const firstState = layout.SIEVES + CUE_SIEVES.length * layout.SIEVE_WORDS;
  for (const [index, state] of states.entries()) state.address = firstState + index * layout.STATE_WORDS;
  const { columns, samples } = columnsOf(states);
  const rows = shareRows(states, samples, layout.DEAD);

  const slots = interleaveExceptions(states, samples.length);

  const firstSlot = firstState + states.length * layout.STATE_WORDS;
  const words = firstSlot + slots.length;
  const rowWords = Math.ceil(samples.length / 2);
  const size = 4 * (words + rows.length * rowWords);
  if (size > CUE_TABLE_SIZE || samples.length > layout.MAX_COLUMNS || CUE_SIEVES.length >= layout.MAX_STEPS)
    throw new Error(`the cues take ${size} bytes; make their patterns simpler`);
  const table = new Int32Array(size / 4);
  table.set(slots, firstSlot);
  for (const [index, row] of rows.entries()) new Uint16Array(table.buffer).set(row, 2 * (words + index * rowWords));
  for (let byte = 0; byte < 256; byte++) table[layout.COLUMNS + byte] = columns[SYMBOLS.indexOf(symbolOf(byte))];
  writeHeader(table, layout, CUE_SIEVES, SHAPES, DOUBTS);
  for (const [number, sides] of automata.entries()) {
    const sieve = layout.SIEVES + number * layout.SIEVE_WORDS;
    const firstStates = sides.map(([first]) => first.address);
    table.set(firstStates, sieve + layout.BEFORE_STATE);
    const screens = [...screensFor(sides[0], layout.SCREENED_BEFORE), ...screensFor(sides[1], layout.SCREENED_AFTER)];
    for (const [place, screen] of screens.entries()) {
      // A byte past ASCII may be part of a byte order mark or of a section sign, so it rules nothing out.
      const byColumn = samples.map((symbol) => (SYMBOLS[symbol] < 0x80 ? screen[symbol] : -1));
      table.set(byColumn, sieve + layout.SCREENS + place * layout.MAX_COLUMNS);
    }
  }
  for (const { address, matched, row, slot } of states) {
    table[address + layout.MATCHED] = matched;
    table[address + layout.TRANSITIONS] = ((firstSlot + slot) << 16) | (words + row * rowWords);
  }
  return Buffer.from(table.buffer);
}
