// Packs the transitions of all states into shared rows and exceptions: src/kernel/rules/cue-layout.ts.

import { NOT_ASCII } from '../kernel/ascii.js';
import { DEAD } from '../kernel/rules/cue-layout.js';
import { SYMBOLS } from './cue-automaton.js';

/** The states that a state leads to, by symbol or by column. */
type Targets = readonly number[];

interface PackedState {
  readonly targets: Targets;
  /** The shared row that is most like `targets`. */
  row: number;
  /** The columns in which it differs from that row. */
  exceptions: number[];
  /** Where its exception for column 0 would lie. */
  slot: number;
}

export interface Transitions {
  readonly columnOfSymbol: readonly number[];
  /** For each column, one of its symbols. */
  readonly symbolOfColumn: readonly number[];
  readonly rows: readonly Targets[];
  readonly slots: readonly number[];
  readonly states: readonly PackedState[];
}

const NO_COLUMN = 255;
/** With more, a state is cheaper with a row of its own. */
const MAX_EXCEPTIONS = 12;

const differences = (a: Targets, b: Targets): number =>
  a.reduce((count, target, column) => (target === b[column] ? count : count + 1), 0);

/** Gives each state its `row` and `exceptions`. Returns the rows. */
function shareRows(states: readonly PackedState[], width: number): Targets[] {
  const rows: Targets[] = [Array(width).fill(DEAD)];
  // The plainest rows first, since most others are one of them with a few exceptions.
  for (const state of states.toSorted((a, b) => new Set(a.targets).size - new Set(b.targets).size)) {
    const { targets } = state;
    const distances = rows.map((row) => differences(row, targets));
    const least = Math.min(...distances);
    state.row = least <= MAX_EXCEPTIONS ? distances.indexOf(least) : rows.push(targets) - 1;
    state.exceptions = [...targets.keys()].filter((column) => targets[column] !== rows[state.row][column]);
  }
  return rows;
}

/** Gives each state with exceptions a `slot` of its own, such that all fit between each other. Returns the slots. */
function interleaveExceptions(states: readonly PackedState[], width: number): number[] {
  const slots: number[] = [];
  // States with no exception share slot 0, which has none.
  const taken = new Set([0]);
  let firstFree = 0;
  for (const state of states.toSorted((a, b) => b.exceptions.length - a.exceptions.length)) {
    const { exceptions, targets } = state;
    if (exceptions.length === 0) break;
    state.slot = Math.max(1, firstFree - width);
    while (taken.has(state.slot) || exceptions.some((column) => slots[state.slot + column])) state.slot++;
    taken.add(state.slot);
    for (const column of exceptions) slots[state.slot + column] = column + 256 * targets[column];
    if (exceptions.length === 1) firstFree = state.slot;
  }
  return Array.from({ length: slots.length + width }, (_, slot) => slots[slot] ?? NO_COLUMN);
}

/** Takes, for each state, its targets by symbol. */
export function packTransitions(targetsOfStates: readonly Targets[]): Transitions {
  // Symbols that no state tells apart share a column.
  const keys = SYMBOLS.map(
    (byte, symbol) => `${byte < NOT_ASCII} ${targetsOfStates.map((targets) => targets[symbol])}`,
  );
  const distinct = [...new Set(keys)];
  const columnOfSymbol = keys.map((key) => distinct.indexOf(key));
  const symbolOfColumn = distinct.map((key) => keys.indexOf(key));
  const states = targetsOfStates.map((bySymbol): PackedState => {
    return { targets: symbolOfColumn.map((symbol) => bySymbol[symbol]), row: 0, exceptions: [], slot: 0 };
  });
  const rows = shareRows(states, distinct.length);
  return { columnOfSymbol, symbolOfColumn, rows, slots: interleaveExceptions(states, distinct.length), states };
}
