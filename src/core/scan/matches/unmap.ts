// The option `unmap`: `::ffff:192.0.2.1` counts as `192.0.2.1`, in its kind, its canonical form and its prefix.

import { holdsIPv4 } from '../../../kernel/address/value.js';
import { ABSENT, CANONICAL, IPV4, IPV6, isNetwork, KIND, MARKS, PREFIX } from '../../../kernel/rows.js';
import { IPV4_PREFIX_BASE } from '../../address/prefix.js';
import type { Window } from '../window.js';
import { keepRows } from './filter.js';

/** IPv4 may then be written as IPv6. */
export const withIPv6 = (kinds: number): number => kinds | (((kinds >> IPV4) & 1) << IPV6);

/** Then keeps only the rows of these kinds. */
export function unmap(window: Window, kinds: number): void {
  const { rows } = window;
  keepRows(window, (row) => {
    if (rows[row + KIND] === IPV6 && holdsIPv4(rows, row)) {
      rows[row + KIND] = IPV4;
      rows[row + MARKS] &= ~CANONICAL;
      if (isNetwork(rows, row) || rows[row + PREFIX] >= IPV4_PREFIX_BASE) rows[row + PREFIX] -= IPV4_PREFIX_BASE;
      else if (rows[row + PREFIX] > 32) rows[row + PREFIX] = ABSENT;
    }
    return ((kinds >> rows[row + KIND]) & 1) === 1;
  });
}
