// Turns the patterns of a sieve into one automaton that tells which of them match.

import { DFA, JS, NFA } from 'refa';
import type { Cue } from '../core/cues/cue.js';
import { CR, LF, NOT_ASCII, SECTION_SIGN } from '../kernel/ascii.js';

export type Side = 'before' | 'after' | 'near';

/** For each cue, the node that its own automaton is in, or nothing where it cannot match any more. */
type Nodes = readonly (DFA.ReadonlyNode | undefined)[];

/** A state of the product of the cues' automata. */
export interface State {
  /** A bit for each cue that has matched. */
  readonly matched: number;
  readonly alive: Nodes;
  /** For each of `SYMBOLS`, the next state, or nothing where no cue can match any more. */
  next: readonly (State | undefined)[];
}

/** All that a pattern can tell apart. */
export const SYMBOLS = [...Array(NOT_ASCII + 1).keys(), SECTION_SIGN].filter((byte) => byte !== CR);

/** The symbol that a byte is read as. */
export function symbolOf(byte: number): number {
  if (byte === CR) return LF;
  return byte === SECTION_SIGN ? byte : Math.min(byte, NOT_ASCII);
}

/** A bit for each item of which that holds. */
export const bitsWhere = <Item>(items: readonly Item[], holds: (item: Item) => boolean): number =>
  items.reduce((bits, item, index) => (holds(item) ? bits | (1 << index) : bits), 0);

function minimalAutomaton(cue: Cue, side: Side): DFA | undefined {
  const pattern = cue[side];
  if (!pattern) return undefined;
  const source = side === 'near' ? `[^]*(?:${pattern.source})` : pattern.source;
  try {
    const { expression, maxCharacter } = JS.Parser.fromLiteral({ source, flags: 'i' }).parse();
    const automaton = NFA.fromRegex(expression, { maxCharacter });
    if (side === 'before') automaton.reverse();
    const minimal = DFA.fromFA(automaton);
    minimal.minimize();
    return minimal;
  } catch (error) {
    throw new Error(`the cue "${cue.name}" does not compile: ${(error as Error).message}`);
  }
}

/** The states for one side of a value, the first state first. */
export function statesFor(cues: readonly Cue[], side: Side): State[] {
  const automata = cues.map((cue) => minimalAutomaton(cue, side));
  const states = new Map<string, State>();
  const nodeNumbers = new Map<Nodes[number], number>();

  function numberOf(node: Nodes[number]): number | undefined {
    if (!nodeNumbers.has(node)) nodeNumbers.set(node, nodeNumbers.size);
    return nodeNumbers.get(node);
  }

  function stateOf(nodes: Nodes, endsContext: boolean, matchedAnyway = 0): State | undefined {
    const isFinal = nodes.map((node, cue) => node && automata[cue]?.finals.has(node as DFA.Node));
    const matched = matchedAnyway | bitsWhere(isFinal, Boolean);
    // A cue that has matched need not be followed further, unless it may match anywhere: then that would add states.
    const alive = nodes.map((node, cue) => (endsContext || (isFinal[cue] && side !== 'near') ? undefined : node));
    if (matched === 0 && alive.every((node) => node === undefined)) return undefined;
    const key = `${matched} ${alive.map(numberOf)}`;
    if (!states.has(key)) states.set(key, { matched, alive, next: [] });
    return states.get(key);
  }

  const withoutPattern = bitsWhere(automata, (automaton) => !automaton);
  const initial = automata.map((automaton) => automaton?.initial);
  stateOf(initial, false, withoutPattern);
  // The loop also visits the states that it adds.
  for (const state of states.values()) {
    state.next = SYMBOLS.map((symbol) => {
      const nodes = state.alive.map((node) => node?.out.get(symbol));
      return stateOf(nodes, symbol === LF || symbol >= NOT_ASCII);
    });
  }
  return [...states.values()];
}

const possibleCues = (state: State | undefined): number =>
  state ? state.matched | bitsWhere(state.alive, Boolean) : 0;

/** For each of the first `depth` places, and by symbol: the cues that can still match with that symbol there. */
export function screensFor(first: State, depth: number): number[][] {
  let states = [first];
  let matched = 0;
  return Array.from({ length: depth }, () => {
    for (const state of states) matched |= state.matched;
    const screen = SYMBOLS.map((_, symbol) =>
      states.reduce((bits, { next }) => bits | possibleCues(next[symbol]), matched),
    );
    states = [...new Set(states.flatMap(({ next }) => next))].filter((state) => state !== undefined);
    return screen;
  });
}
