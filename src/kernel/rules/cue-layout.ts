// The compiled cue table, in words. src/build/cues.ts writes it, and evidence.ts reads it.
//
// A sieve holds up to 32 cues, a bit for each, and an automaton for each place that a cue can look at.

import { SHAPE_COUNT } from './shapes.js';

/** For each byte, its column in a row of transitions. */
export const COLUMNS = 0;
/** By shape: its weight, whether a strong doubt is open to it, and the grounds for one that it gives itself. */
export const SHAPE_WEIGHTS = 256;
export const MAY_BE_RULED_OUT = SHAPE_WEIGHTS + SHAPE_COUNT;
export const SHAPE_GROUNDS = MAY_BE_RULED_OUT + SHAPE_COUNT;
/** By shape, a list with an entry for each sieve that applies to it, and a last entry of zeros. Then the same for a cell. */
export const SIEVE_LISTS = SHAPE_GROUNDS + SHAPE_COUNT;
/** In an entry: where its sieve starts. */
export const ENTRY_SIEVE = 0;
export const END_OF_LIST = 0;
/** The most that this sieve and the later ones can take from the score, and add to it. */
export const LEFT_AGAINST = 1;
export const LEFT_FOR = 2;
export const ENTRY_WORDS = 3;
export const MAX_ENTRIES = 20;
export const SIEVES = SIEVE_LISTS + 2 * SHAPE_COUNT * MAX_ENTRIES * ENTRY_WORDS;

/** In a sieve: the first states. */
export const BEFORE_STATE = 0;
export const AFTER_STATE = 1;
export const NEAR_STATE = 2;
/** By shape, the cues that apply to it. */
export const APPLICABLE = 3;
/** By cue. */
export const CUE_WEIGHTS = APPLICABLE + SHAPE_COUNT;
export const CUE_DOUBTS = CUE_WEIGHTS + 32;
export const CUE_GROUNDS = CUE_DOUBTS + 32;
/** For each of the first bytes on each side, nearest first, and by its column: the cues that it does not rule out. */
export const SCREENS = CUE_GROUNDS + 32;
export const SCREENED_BEFORE = 4;
export const SCREENED_AFTER = 3;
export const MAX_COLUMNS = 80;
export const SIEVE_WORDS = SCREENS + (SCREENED_BEFORE + SCREENED_AFTER) * MAX_COLUMNS;

export const sieveListOf = (shape: number, isCell: boolean): number =>
  SIEVE_LISTS + (isCell ? SHAPE_COUNT + shape : shape) * MAX_ENTRIES * ENTRY_WORDS;
export const sieveAt = (sieveNumber: number): number => SIEVES + sieveNumber * SIEVE_WORDS;

// A state is named by the index of its first word. Most states lie within a word that a cue spells out, and differ
// from others in a letter or two. So states share rows of 16-bit transitions, and each has exceptions to its row.
// An exception is a column plus 256 times the state that it leads to. Those of all states are interleaved, as in yacc.

/** The cues that have matched on reaching the state. */
export const MATCHED = 0;
/** The index of its row in the low half, and in the high half that of its exception for column 0. */
export const TRANSITIONS = 1;
export const STATE_WORDS = 2;
/** The state from which no cue can match. */
export const DEAD = 0;

/** How far the automata read. */
export const SIDE_REACH = 96;
export const NEAR_REACH = 64;
/** How far a cue that decides may read: ../assembly/decisions.ts. */
export const DECIDING_REACH_BEFORE = 16;
export const DECIDING_REACH_AFTER = 8;

/**
 * A weight that is more than all others together, so the weighing ends there. A cue against may have it only for text
 * that no visitor can put beside his address.
 */
export const DECIDES = 1000;

/** A score below 0 is a doubt, and one from here down a strong one. */
export const NO_ADDRESS = -5;
