// What a cue is, and the shapes of values that cues are weighed with.

import { DECIDES } from '../../kernel/rules/cue-layout.js';
import {
  BARE_COLONS,
  OID_ARC,
  ONE_SMALL,
  ORDINARY,
  ROUND_NETWORK,
  SHORT_IPV6,
  TEN_NETWORK,
  THREE_SMALL,
  TWO_SMALL,
  UNASSIGNED_IPV6,
  UNSPECIFIED,
  WELL_KNOWN,
  ZERO_ENDED,
  ZERO_LED,
} from '../../kernel/rules/shapes.js';

/** Positive speaks for an address. */
interface Evidence {
  readonly name: string;
  readonly weight: number;
  /** A line where it holds; a cue must decide the verdict there. The value stands between « and ». */
  readonly example: string;
}

/**
 * A cue holds where all its patterns match, in any letter case. `\n` in a pattern is the edge of the line. The build
 * compiles the patterns to automata, so they can have no `^`, `$`, `\b`, look-around or back-reference.
 */
export interface Cue extends Evidence {
  /** `ORDINARY` stands for IPv4 alone here, since an ordinary IPv6 address is never weighed. */
  readonly shapes: readonly number[];
  /** Ends where the value starts. */
  readonly before?: RegExp;
  /** Starts where the value ends. */
  readonly after?: RegExp;
  /** Stands anywhere close by, on either side. */
  readonly near?: RegExp;
  /** For a cue against: the doubt where it is the heaviest of those that touch the value. */
  readonly doubt?: 'version' | 'numbering' | 'code';
  /**
   * For a cue against that an address can meet too. It gives a strong doubt only with a hint that reads another side,
   * or with one that looks close by. An `ordinary` one never helps to. A cue without this reads a version's structure.
   */
  readonly hint?: 'before' | 'after' | 'ordinary';
}

const GROUNDS = { ordinary: 0, before: 1, after: 2, near: 4, value: 8, structure: 3 };

/** A bit for each part of the text that a cue against has read. A strong doubt needs two. */
export const groundsOf = ({ weight, hint, near }: Cue): number =>
  weight > 0 ? 0 : GROUNDS[hint ?? (near ? 'near' : 'structure')];
/** No host has such a value, so that is one ground by itself. */
export const groundsOfShape = (shape: number): number =>
  shape === ZERO_LED ? GROUNDS.value : ANY_IPV4.includes(shape) ? 0 : GROUNDS.structure;

export const decides = ({ weight }: Evidence): boolean => Math.abs(weight) === DECIDES;

/** What stands close by a cell is in other cells, and never counts against it. */
export const countsInCell = ({ weight, near }: Cue): boolean => weight > 0 || !near;

export interface Shape extends Evidence {
  /** Where this is set, the worst that context can make of it is `unlikely`, so redaction always covers it. */
  readonly isAlwaysCovered?: true;
}

// biome-ignore format: a table
export const SHAPES: Readonly<Record<number, Shape>> = {
  [ORDINARY]:        { weight: 8, name: 'a value that no version would have', example: '«203.0.113.7»', isAlwaysCovered: true },
  [TEN_NETWORK]:     { weight: 4, name: 'a value in 10.0.0.0/8', example: '«10.2.0.4»', isAlwaysCovered: true },
  [UNSPECIFIED]:     { weight: 4, name: 'the unspecified address', example: '«0.0.0.0»' },
  [ONE_SMALL]:       { weight: 3, name: 'one of the first two numbers is large', example: '«5.39.2.8»' },
  [ROUND_NETWORK]:   { weight: 3, name: 'the first address of a large network', example: '«131.0.0.0»' },
  [WELL_KNOWN]:      { weight: 2, name: 'a resolver, a wildcard mask or a usual example', example: '«8.8.4.4»' },
  [TWO_SMALL]:       { weight: 1, name: 'two small numbers first, as in most versions', example: '«15.1.112.19»' },
  [THREE_SMALL]:     { weight: 0, name: 'only small numbers, as in most versions', example: '«4.2.1.17»' },
  [ZERO_ENDED]:      { weight: -1, name: 'two small numbers first, and 0 last', example: '«4.7.2.0»' },
  [OID_ARC]:         { weight: -3, name: 'a value that is also a usual object identifier', example: '«2.5.29.17»' },
  [ZERO_LED]:        { weight: -3, name: 'the first number is 0, as in no host', example: '«0.9.7.1»' },
  [UNASSIGNED_IPV6]: { weight: 0, name: 'few groups, outside the blocks in use', example: '«2015::3:42:28»' },
  [SHORT_IPV6]:      { weight: -1, name: 'one or two short groups, outside the blocks in use', example: '«add::dec»' },
  [BARE_COLONS]:     { weight: -9, name: 'two colons alone', example: '«::»' },
};

/** IPv4 values that most versions look like, and few addresses. */
export const TINY = [THREE_SMALL, ZERO_ENDED, ZERO_LED, OID_ARC];
export const SMALL_AND_RARE = [...TINY, TWO_SMALL];
export const SMALL = [...SMALL_AND_RARE, WELL_KNOWN];
/** IPv4 values that many versions have. */
export const LIKELY = [...SMALL, ONE_SMALL, ROUND_NETWORK];
/** IPv4 values that some version could have. Logs are full of `10.x`, so only heavy cues look at it. */
export const POSSIBLE = [...LIKELY, TEN_NETWORK, UNSPECIFIED];
export const ANY_IPV4 = [...POSSIBLE, ORDINARY];
export const ODD_IPV6 = [SHORT_IPV6, UNASSIGNED_IPV6];
export const ANY_VALUE = [...ANY_IPV4, ...ODD_IPV6, BARE_COLONS];

/** A pattern from others, or from lists of words. White space in a list parts its words. */
export function pattern(source: TemplateStringsArray, ...parts: (RegExp | string)[]): RegExp {
  const sources = parts.map((part) => (typeof part === 'string' ? part.trim().split(/\s+/).join('|') : part.source));
  return new RegExp(String.raw(source, ...sources.map((part) => `(?:${part})`)));
}

/** What comes before a word: no letter, or the end of an escape. */
export const WORD_START = /[^a-z]|\\[nrt]|\dm/;
/** What comes after a whole number. */
export const NUMBER_END = /[^a-z\d.]|\.\D/;
export const QUAD = /\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}/;
