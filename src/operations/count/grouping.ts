// Decides under which key a match is counted.

import { IPV4_PREFIX_BASE, maskValue, type PrefixLengths } from '../../core/address/prefix.js';
import { fixedWords } from '../../core/bytes/arrays.js';
import { kernelFor } from '../../core/scan/backend/select.js';
import { valuePrefixOf } from '../../core/scan/matches/filter.js';
import { canonicalText } from '../../core/scan/matches/match.js';
import { IPV4, IPV6, isNetwork, kindOf, nextDistinct, prefixOf, repeatsOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { PREFETCHED_KEYS, SINGLE, type Tally } from './tally.js';

export interface Grouping {
  /** Count networks. An IPv4-mapped address counts for its IPv4 network. */
  readonly prefixes?: PrefixLengths;
  /** Count under these labels in place of the address. */
  readonly labelsOf?: (rows: Int32Array, row: number) => readonly string[];
}

/** A table of more keys lies outside the processor's cache. */
const CACHED_KEYS = 30_000;
const network = fixedWords(VALUE_WORDS);

/** Counts the IPv4 or IPv6 address of a row. */
export function countAddress(
  tally: Tally,
  { prefixes, labelsOf }: Grouping,
  rows: Int32Array,
  row: number,
  amount: number,
): void {
  if (labelsOf !== undefined) {
    for (const label of labelsOf(rows, row)) tally.addLabel(label, amount);
  } else if (
    isNetwork(rows, row) &&
    !(prefixes && valuePrefixOf(rows, row) >= (holdsIPv4(rows, row) ? IPV4_PREFIX_BASE + prefixes[0] : prefixes[1]))
  ) {
    // A network that is wider than the groups cannot be split up.
    if (kindOf(rows, row) === IPV4) tally.addKey(4, prefixOf(rows, row), rows, row + IPV4_WORD, amount);
    else tally.addKey(6, prefixOf(rows, row), rows, row, amount);
  } else if (prefixes !== undefined) {
    maskValue(rows, row, prefixes, network);
    if (holdsIPv4(rows, row)) tally.addKey(4, prefixes[0], network, IPV4_WORD, amount);
    else tally.addKey(6, prefixes[1], network, 0, amount);
  } else if (kindOf(rows, row) === IPV4) {
    tally.addKey(4, SINGLE, rows, row + IPV4_WORD, amount);
  } else {
    tally.addKey(6, SINGLE, rows, row, amount);
  }
}

/** The label of what has no class, country, ASN or tag. */
export const NO_LABEL = '-';

/** Loads the slots of the next keys from `first` on into the cache, and returns the row after them. */
function prefetch(tally: Tally, rows: Int32Array, first: number, rowsEnd: number): number {
  let row = first;
  for (let left = PREFETCHED_KEYS; left > 0 && row < rowsEnd; left--, row = nextDistinct(rows, row)) {
    const isIPv4 = kindOf(rows, row) === IPV4;
    tally.prefetch(isIPv4 ? 4 : 6, SINGLE, rows, isIPv4 ? row + IPV4_WORD : row);
  }
  return row;
}

export function countRows(tally: Tally, grouping: Grouping, window: Window): void {
  const { rows, rowsEnd } = window;
  kernelFor(0).foldRepeats(rowsEnd);
  for (let row = 0, ahead = tally.size < CACHED_KEYS ? rowsEnd : 0; row < rowsEnd; row = nextDistinct(rows, row)) {
    if (row === ahead) ahead = prefetch(tally, rows, row, rowsEnd);
    if (kindOf(rows, row) <= IPV6) countAddress(tally, grouping, rows, row, repeatsOf(rows, row));
    else tally.addLabel(grouping.labelsOf ? NO_LABEL : canonicalText(window, row, RFC5952), 1);
  }
}
