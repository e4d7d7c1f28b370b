// The one text of a value, whatever its spelling: what a number is given to, and what a hash is taken of.

import { formatIPv4, formatIPv6 } from '../../core/address/format.js';
import { canonicalText, sourceText } from '../../core/scan/matches/match.js';
import { doubtOf, IPV6, kindOf, LONG_RUN } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { holdsIPv4, IPV4_WORD } from '../../kernel/address/value.js';
import { RFC5952 } from '../../kernel/address/write.js';

export const hasValue = (rows: Int32Array, row: number): boolean =>
  kindOf(rows, row) <= IPV6 && doubtOf(rows, row) !== LONG_RUN;

/** A mapped address is the same host as its IPv4 address. */
export const textOfValue = (words: Int32Array, at: number): string =>
  holdsIPv4(words, at) ? formatIPv4(words[at + IPV4_WORD]) : formatIPv6(words, at);

/** For a match with no value. */
export const textOfName = (window: Window, row: number): string =>
  kindOf(window.rows, row) <= IPV6 ? sourceText(window, row).toLowerCase() : canonicalText(window, row, RFC5952);
