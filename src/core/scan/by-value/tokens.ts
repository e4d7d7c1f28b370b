// What JavaScript adds to the tokens of kernel/spellings/tokens.ts.

import { latin1Text } from '#platform';
import { text } from '../../../kernel/memory.js';
import { NONE } from '../../../kernel/spellings/numbers.js';
import { INTEGER, integerEnd, SIZES, SPELLINGS, setToken } from '../../../kernel/spellings/tokens.js';
import { textUpToLineEnd } from '../opt-in/found.js';

const ADDRESS_KEY =
  /(?:(?<![a-zA-Z])(?:ip|IP|[sd]?addr|[SD]?ADDR)|Ip|(?<![A-Z])IP|Addr)(?:v?4|ress|RESS)?(?:_?(?:hex|int|long|num)|Hex|Int|Long|Num)?\W{1,4}$/;

export const followsAddressKey = (start: number): boolean => ADDRESS_KEY.test(textUpToLineEnd(start, -1, 32));

/** Reads the integer that a run of digits is. Numbers are everywhere, so only one under an address's key is a token. */
export function readInteger(start: number): boolean {
  const end = integerEnd(start);
  if (end === NONE || !followsAddressKey(start)) return false;
  const value = Number(latin1Text(text, start, end));
  return value < 2 ** 32 && setToken(start, end, value | 0, INTEGER);
}

export const isFieldInRun = (field: number): boolean => Math.floor(field / SPELLINGS) % 2 === 1;
export const fieldOf = (place: number): number => Math.floor(place / SIZES);
