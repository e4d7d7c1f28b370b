// `[IP-1]`, `[IP-2]`…: one number for each value, in the order of first appearance.

import { DistinctLimit, TextCounts, ValueTable } from '../../core/address/value-table.js';
import { canonicalText } from '../../core/scan/matches/match.js';
import { endOf, IPV6, kindOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { holdsIPv4, IPV4_WORD } from '../../kernel/address/value.js';
import { RFC5952 } from '../../kernel/address/write.js';
import type { Replacer } from './rewriter.js';

/** `labels` has the word for each kind. Kinds with one word share their numbers. */
export function numberingReplacer(labels: readonly string[], maxDistinct: number | undefined): Replacer {
  const limit = new DistinctLimit(maxDistinct);
  const [ipv4, ipv6, others] = [new ValueTable(1, limit), new ValueTable(4, limit), new TextCounts()];
  const latest = labels.map(() => 0);
  const next = (kind: number): number => ++latest[labels.indexOf(labels[kind])];

  function numberOf(window: Window, row: number): number {
    const { rows } = window;
    const kind = kindOf(rows, row);
    if (kind > IPV6) {
      const key = canonicalText(window, row, RFC5952);
      if (!others.counts.has(key)) others.add(key, next(kind), limit);
      return others.counts.get(key) ?? 0;
    }
    // A mapped address is the same host as its IPv4 address.
    const [table, at] = holdsIPv4(rows, row) ? [ipv4, row + IPV4_WORD] : [ipv6, row];
    if (table.get(rows, at) === 0) table.add(rows, at, next(kind));
    return table.get(rows, at);
  }

  return (out, window, row) => {
    out.appendText(`[${labels[kindOf(window.rows, row)]}-${numberOf(window, row)}]`);
    return endOf(window.rows, row);
  };
}
