// Erlang's addresses: `{203,0,113,9}`, and eight numbers for IPv6.

import { latin1Text } from '#platform';
import { holdsIPv4 } from '../../../kernel/address/value.js';
import { isDigit, OPEN_BRACE } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { DOUBT, IPV6, TUPLE_FORM, UNLIKELY } from '../../../kernel/rows.js';
import {
  isAssignedStart,
  ONE_SMALL,
  ORDINARY,
  shapeOfIPv4,
  TEN_NETWORK,
  UNSPECIFIED,
} from '../../../kernel/rules/shapes.js';
import { bareRow, ipv4Row, type Row, withForm } from './found.js';

const LONGEST = 64;
const TUPLE = /^(?:0|[1-9]\d{0,4})(?:, ?(?:0|[1-9]\d{0,4})){3}(?:(?:, ?(?:0|[1-9]\d{0,4})){4})?(?=\})/;
/** Arrays in C are written alike, and mostly hold small numbers. */
const SURE_SHAPES = [ORDINARY, TEN_NETWORK, ONE_SMALL, UNSPECIFIED];

function tupleAt(start: number): Row | undefined {
  const [written] = TUPLE.exec(latin1Text(text, start, start + LONGEST)) ?? [];
  if (written === undefined) return undefined;
  const numbers = written.split(',').map(Number);
  const end = start + written.length;
  if (numbers.some((number) => number > (numbers.length === 4 ? 0xff : 0xffff))) return undefined;
  if (numbers.length === 4) {
    const ipv4 = numbers.reduce((value, octet) => (value << 8) | octet);
    const row = ipv4Row(start, end, ipv4, TUPLE_FORM, false);
    if (!SURE_SHAPES.includes(shapeOfIPv4(ipv4)) && numbers[0] !== 10 && numbers[0] < 32) row[DOUBT] = UNLIKELY;
    return row;
  }
  const row = withForm(bareRow(IPV6, start, end), TUPLE_FORM);
  for (let word = 0; word < 4; word++) row[word] = (numbers[2 * word] << 16) | numbers[2 * word + 1];
  return isAssignedStart(row[0]) || holdsIPv4(row, 0) || /^(0, ?){7}1$/.test(written) ? row : undefined;
}

export function findTuples(clues: Int32Array): Row[] {
  const found: Row[] = [];
  for (const brace of clues) {
    const row = text[brace] === OPEN_BRACE && isDigit(text[brace + 1]) ? tupleAt(brace + 1) : undefined;
    if (row) found.push(row);
  }
  return found;
}
