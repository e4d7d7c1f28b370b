// Decides under which key a match is counted.

import { IPV4_PREFIX_BASE, maskValue, type PrefixLengths } from '../../core/address/prefix.js';
import { fixedWords } from '../../core/bytes/arrays.js';
import { kernelFor } from '../../core/scan/backend/select.js';
import { valuePrefixOf } from '../../core/scan/matches/filter.js';
import { canonicalText } from '../../core/scan/matches/match.js';
import { IPV4, IPV6, isNetwork, kindOf, nextDistinct, prefixOf, repeatsOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { copyValue, holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { SINGLE, type Tally } from './tally.js';

export interface Grouping {
  /** Count networks. An IPv4-mapped address counts for its IPv4 network. */
  readonly prefixes?: PrefixLengths;
  /** Count under these labels in place of the address. */
  readonly labelsOf?: (rows: Int32Array, row: number) => readonly string[];
}

/** Single addresses are gathered by family, and added so many at a time. */
const GATHERED_KEYS = 1024;
const ipv4Keys = fixedWords(GATHERED_KEYS);
const ipv6Keys = fixedWords(VALUE_WORDS * GATHERED_KEYS);
const ipv4Amounts = new Float64Array(GATHERED_KEYS);
const ipv6Amounts = new Float64Array(GATHERED_KEYS);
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

/** Counts the next rows from `first` on, and returns the row after them. */
function countSomeRows(tally: Tally, grouping: Grouping, window: Window, first: number): number {
  const { rows, rowsEnd } = window;
  const isByAddress = grouping.labelsOf === undefined && grouping.prefixes === undefined;
  let row = first;
  let ipv4Count = 0;
  let ipv6Count = 0;
  for (let left = GATHERED_KEYS; left > 0 && row < rowsEnd; left--, row = nextDistinct(rows, row)) {
    const kind = kindOf(rows, row);
    if (kind > IPV6) tally.addLabel(grouping.labelsOf ? NO_LABEL : canonicalText(window, row, RFC5952), 1);
    else if (!isByAddress || isNetwork(rows, row)) countAddress(tally, grouping, rows, row, repeatsOf(rows, row));
    else if (kind === IPV4) {
      ipv4Keys[ipv4Count] = rows[row + IPV4_WORD];
      ipv4Amounts[ipv4Count++] = repeatsOf(rows, row);
    } else {
      copyValue(rows, row, ipv6Keys, VALUE_WORDS * ipv6Count);
      ipv6Amounts[ipv6Count++] = repeatsOf(rows, row);
    }
  }
  tally.addKeys(4, SINGLE, ipv4Keys, ipv4Amounts, ipv4Count);
  tally.addKeys(6, SINGLE, ipv6Keys, ipv6Amounts, ipv6Count);
  return row;
}

export function countRows(tally: Tally, grouping: Grouping, window: Window): void {
  kernelFor(0).foldRepeats(window.rowsEnd);
  for (let row = 0; row < window.rowsEnd; ) row = countSomeRows(tally, grouping, window, row);
}
