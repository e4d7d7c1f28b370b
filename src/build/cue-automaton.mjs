// Turns the patterns of a sieve into one automaton that tells which of them match.

import { DFA, JS, NFA } from 'refa';

const LF = 0x0a;
const CR = 0x0d;
const NOT_ASCII = 0x80;
const SECTION_SIGN = 0xa7;
/** All that a pattern can tell apart. */
export const SYMBOLS = [...Array(NOT_ASCII + 1).keys(), SECTION_SIGN].filter((byte) => byte !== CR);

/** The symbol that a byte is read as. */
export const symbolOf = (byte) => (byte === CR ? LF : byte > NOT_ASCII && byte !== SECTION_SIGN ? NOT_ASCII : byte);

function minimalAutomaton(pattern, side) {
  const source = side === 'near' ? `[^]*(?:${pattern.source})` : pattern.source;
  const { expression, maxCharacter } = JS.Parser.fromLiteral({ source, flags: 'i' }).parse();
  const automaton = NFA.fromRegex(expression, { maxCharacter });
  if (side === 'before') automaton.reverse();
  const minimal = DFA.fromFA(automaton);
  minimal.minimize();
  return minimal;
}

/**
 * The states of the product of the cues' automata for one side, the first state first. Each has `matched`, a bit for
 * each cue, and `next`, which has a state for each symbol, or nothing where no cue can match any more.
 */
export function statesFor(cues, side) {
  const automata = cues.map((cue) => {
    try {
      return cue[side] && minimalAutomaton(cue[side], side);
    } catch (error) {
      throw new Error(`the cue "${cue.name}" does not compile: ${error.message}`);
    }
  });
  const numbers = new Map();
  const numberOf = (node) => numbers.get(node) ?? numbers.set(node, numbers.size).get(node);
  const states = new Map();

  function stateOf(nodes, isLast, unconditional = 0) {
    const isFinal = nodes.map((node, cue) => automata[cue]?.finals.has(node));
    const matched = isFinal.reduce((bits, final, cue) => (final ? bits | (1 << cue) : bits), unconditional);
    // A cue that has matched need not be followed further, unless it may match anywhere: then that would add states.
    const alive = nodes.map((node, cue) => (isLast || (isFinal[cue] && side !== 'near') ? undefined : node));
    if (matched === 0 && alive.every((node) => node === undefined)) return undefined;
    const key = `${matched} ${alive.map(numberOf)}`;
    if (!states.has(key)) states.set(key, { matched, alive });
    return states.get(key);
  }

  const withoutPattern = automata.reduce((bits, automaton, cue) => (automaton ? bits : bits | (1 << cue)), 0);
  const initial = automata.map((automaton) => automaton?.initial);
  stateOf(initial, false, withoutPattern);
  for (const state of states.values()) {
    state.next = SYMBOLS.map((symbol) => {
      const nodes = state.alive.map((node) => node?.out.get(symbol));
      return stateOf(nodes, symbol === LF || symbol >= NOT_ASCII);
    });
  }
  return [...states.values()];
}

/** For each of the first `depth` places, and by symbol: the cues that can still match with that symbol there. */
export function screensFor([first], depth) {
  const possibleFrom = (state) =>
    state.alive.reduce((bits, node, cue) => (node ? bits | (1 << cue) : bits), state.matched);
  let states = new Set([first]);
  let matched = 0;
  return Array.from({ length: depth }, () => {
    for (const state of states) matched |= state.matched;
    const screen = SYMBOLS.map((_, symbol) =>
      [...states].reduce((bits, { next }) => (next[symbol] ? bits | possibleFrom(next[symbol]) : bits), matched),
    );
    states = new Set([...states].flatMap(({ next }) => next.filter(Boolean)));
    return screen;
  });
}
