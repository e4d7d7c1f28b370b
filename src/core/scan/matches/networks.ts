// The option `networks`: an address with a prefix stands for that network.

import { latin1Text } from '#platform';
import { VALUE_WORDS } from '../../../kernel/address/value.js';
import { BACKSLASH, SLASH } from '../../../kernel/ascii.js';
import {
  ABSENT,
  END,
  HAD_HOST_BITS,
  IPV4,
  IPV4_WORD,
  IPV6,
  KIND,
  MARKS,
  NETWORK,
  OUTER_END,
  PREFIX,
  ROW_SIZE,
  START,
} from '../../../kernel/rows.js';
import { followsAuthorityMark, readPrefixLength, skipRouteDomain } from '../../../kernel/rules/attachments.js';
import { hasHostBits } from '../../../kernel/rules/prefixes.js';
import { ENTRY_PREFIX, entry, readEntryText } from '../../address/entry.js';
import { lengthOfNetmask, prefixMask } from '../../address/prefix.js';
import type { Window } from '../window.js';
import { keepRows, valuePrefixOf } from './filter.js';

const NETMASK_AFTER = /^\\?\/(255(?:\.\d{1,3}){3})(?!\.?\w)/;
const ADDRESS_BEFORE = /(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?:%\d{1,5})?\\?\/$/;
export const hadHostBits = (rows: Int32Array, row: number): boolean => (rows[row + MARKS] & HAD_HOST_BITS) !== 0;

/** The prefixes that the rules do not attach: `/255.255.255.0`, and JSON's `\/24`. */
function attachOtherPrefix({ text, rows }: Window, row: number): void {
  const end = skipRouteDomain(rows[row + END]);
  const slash = text[end] === BACKSLASH ? end + 1 : end;
  if (text[slash] !== SLASH || rows[row + OUTER_END] > end || followsAuthorityMark(rows[row + START])) return;
  const isIPv4 = rows[row + KIND] === IPV4;
  const netmask = isIPv4 ? NETMASK_AFTER.exec(latin1Text(text, end, end + 20))?.[1] : undefined;
  const isMask = netmask !== undefined && readEntryText(`0.0.0.0/${netmask}`) === undefined;
  const isPath = text[rows[row + START] - 1] === SLASH;
  rows[row + PREFIX] = isMask ? entry[ENTRY_PREFIX] : isPath ? ABSENT : readPrefixLength(row, slash + 1);
  if (rows[row + PREFIX] !== ABSENT)
    rows[row + OUTER_END] = slash + 1 + (isMask ? netmask : String(rows[row + PREFIX])).length;
}

function isNetmaskOfAnother({ text, rows }: Window, row: number): boolean {
  const [start, value] = [rows[row + START], rows[row + IPV4_WORD]];
  if (rows[row + KIND] !== IPV4 || text[start - 1] !== SLASH || value >>> 24 !== 255) return false;
  return lengthOfNetmask(value) >= 0 && ADDRESS_BEFORE.test(latin1Text(text, start - 24, start));
}

export function takeNetworks(window: Window): void {
  const { rows } = window;
  keepRows(window, (row) => !isNetmaskOfAnother(window, row));
  for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
    if (rows[row + KIND] > IPV6) continue;
    if (rows[row + PREFIX] === ABSENT) attachOtherPrefix(window, row);
    if (rows[row + PREFIX] === ABSENT) continue;
    if (hasHostBits(row, rows[row + PREFIX])) rows[row + MARKS] |= HAD_HOST_BITS;
    const length = valuePrefixOf(rows, row);
    for (let word = 0; word < VALUE_WORDS; word++) rows[row + word] &= prefixMask(length, word);
    rows[row + MARKS] |= NETWORK;
  }
}
