import { holdsIPv4 } from '../../../kernel/address/value.js';
import { DOT } from '../../../kernel/ascii.js';
import { END, formOf, IPV6, KIND, PLAIN_FORM, START } from '../../../kernel/rows.js';
import { type Carried, carriedIPv4 } from '../../address/carried.js';
import type { Window } from '../window.js';

const NOTHING: readonly Carried[] = [];

/** The IPv4 addresses that a match of IPv6 gives away. */
export function carriedBy({ rows, text }: Window, row: number): readonly Carried[] {
  if (rows[row + KIND] !== IPV6 || holdsIPv4(rows, row)) return NOTHING;
  const end = rows[row + END];
  const endsInOctet = text[end - 2] === DOT || text[end - 3] === DOT || text[end - 4] === DOT;
  return carriedIPv4(rows, row, endsInOctet && end - rows[row + START] > 4 && formOf(rows, row) === PLAIN_FORM);
}
