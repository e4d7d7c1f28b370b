// Known IPv6 addresses that are cut short, as netstat and `last` print them, or have `-` or `_` for their colons.

import { latin1Text } from '#platform';
import { reading } from '../../../kernel/address/automata.js';
import { MAPPED_MARK, setIPv4 } from '../../../kernel/address/value.js';
import { COLON, DOT, isDigit, isHex, isLetter, isWord, ZERO } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { CHANCE, CUT_FORM, DOUBT, END, JOINED_FORM } from '../../../kernel/rows.js';
import { hexEnd, readHex } from '../../../kernel/spellings/numbers.js';
import { firstIPv4In, firstIPv6In, type KnownValues } from '../../address/known-values.js';
import { tryParse } from '../../address/parse.js';
import { isRowInSet } from '../matches/filter.js';
import { ipv6Row, type Row } from '../opt-in/found.js';
import type { ScanPlan } from '../options.js';
import { isKnown, type Screen } from './lookup.js';

const LONGEST = 39;
/** Two groups are a provider's whole block, and are also how a year with an hour looks. */
const FEWEST_GROUPS = 3;
/** As in an access log's `17/May/2003:10:05:03`. */
const YEAR_AND_TIME = /^\/\d{4}(?::\d\d){3}/;
const DATE = /^[-_](?:19|20)\d\d(?:[-_]\d\d?)*$/;
const PORT = /^[-_]\d+$/;
const [least, most] = [new Int32Array(4), new Int32Array(4)];

/** Sets one group of both bounds. Returns where the first known value between them is, or -1. */
function narrow(known: KnownValues, group: number, low: number, high: number): number {
  const shift = group % 2 === 0 ? 16 : 0;
  least[group >> 1] = (least[group >> 1] & ~(0xffff << shift)) | (low << shift);
  most[group >> 1] = (most[group >> 1] & ~(0xffff << shift)) | (high << shift);
  return firstIPv6In(known, least, most);
}

/** The same, for a group whose last digits are missing. */
function narrowByStart(known: KnownValues, group: number, start: number, end: number): number {
  for (let missing = 4; missing <= 4 * (4 - (end - start)); missing += 4) {
    const low = readHex(start, end) << missing;
    const found = narrow(known, group, low, low + (1 << missing) - 1);
    if (found >= 0) return found;
  }
  return -1;
}

function cutIPv6(known: KnownValues, start: number): Row | undefined {
  let [groups, end, match] = [0, start - 1, -1];
  for (let isWhole = true; isWhole && groups < 8 && (groups === 0 || text[end] === COLON); groups++) {
    const groupEnd = hexEnd(end + 1);
    if (groupEnd === end + 1 || groupEnd - end > 5 || isWord(text[groupEnd])) break;
    const value = readHex(end + 1, groupEnd);
    let found = narrow(known, groups, value, value);
    isWhole = found >= 0;
    if (!isWhole) found = narrowByStart(known, groups, end + 1, groupEnd);
    if (found < 0) break;
    [end, match] = [groupEnd, found];
  }
  if (groups < FEWEST_GROUPS) return undefined;
  const row = ipv6Row(start, end, known.ipv6, match, CUT_FORM);
  if (YEAR_AND_TIME.test(latin1Text(text, start - 1, end + 3))) row[DOUBT] = CHANCE;
  return row;
}

/** `::ffff:198.51.10`, from its first `f`. */
function cutMapped(known: KnownValues, start: number): Row | undefined {
  let [count, end, whole, last] = [0, start + 4, 0, 0];
  for (; count < 3 && isDigit(text[end + 1]) && text[end] === (count === 0 ? COLON : DOT); count++) {
    whole = 256 * whole + last;
    for (last = 0, end++; last < 256 && isDigit(text[end]); end++) last = 10 * last + text[end] - ZERO;
    if (last > 255) return undefined;
  }
  if (count < 2 || text[start - 1] !== COLON || (text[end] === DOT && isDigit(text[end + 1]))) return undefined;
  const unit = 256 ** (4 - count);
  for (let scale = 1; scale <= 100 && last * scale < 256; scale *= 10) {
    const low = (256 * whole + last * scale) * unit;
    const found = firstIPv4In(known.ipv4, low, low + Math.min(scale, 256 - last * scale) * unit - 1);
    if (found < 0) continue;
    setIPv4(least, 0, found);
    return ipv6Row(text[start - 2] === COLON ? start - 2 : start, end, least, 0, CUT_FORM);
  }
  return undefined;
}

/** Whether the groups that follow a known address are rather a date or a port than more of another address. */
function isSuffix(plan: ScanPlan, known: Row, longer: Row): boolean {
  if (!isHex(text[known[END] - 1]) || (plan.notInSet && isRowInSet(plan.notInSet, longer, 0))) return false;
  const tail = latin1Text(text, known[END], longer[END]);
  // The longer reading would let the known address stay.
  const isOutsideSet = plan.inSet !== undefined && !isRowInSet(plan.inSet, longer, 0);
  return DATE.test(tail) || (isOutsideSet && PORT.test(tail));
}

function joinedIPv6(known: KnownValues, plan: ScanPlan, start: number, separator: number): Row | undefined {
  let end = start;
  while (end - start < LONGEST && (isHex(text[end]) || text[end] === separator)) end++;
  const spelled = latin1Text(text, start, end).replace(/[-_]/g, ':');
  let longest: Row | undefined;
  // A date or a word may follow, so each shorter reading is tried too.
  for (; end - start > 5; end--) {
    if (isHex(text[end]) && isHex(text[end - 1])) continue;
    if (tryParse(spelled.slice(0, end - start), { family: 6 }) === undefined) continue;
    const row = ipv6Row(start, end, reading, 0, JOINED_FORM);
    if (isKnown(known, row, 0)) return longest === undefined || isSuffix(plan, row, longest) ? row : longest;
    if (!isLetter(text[end]) || isDigit(text[end - 1])) longest ??= row;
  }
  return undefined;
}

/** `start` has four hex digits, and then a separator. */
export function knownGroupsAt(screen: Screen, plan: ScanPlan, start: number): Row | undefined {
  const { known } = screen;
  const first = readHex(start, start + 4);
  if (first === MAPPED_MARK) return cutMapped(known, start);
  if (first === 0 || !screen.hasFirstGroup(first)) return undefined;
  least.fill(0);
  most.fill(-1);
  narrow(known, 0, first, first);
  const separator = text[start + 4];
  if (separator === COLON) return cutIPv6(known, start);
  // Dates are common, and their month is seldom a known second group.
  const second = readHex(start + 5, hexEnd(start + 5)) & 0xffff;
  return narrow(known, 1, second, second) < 0 ? undefined : joinedIPv6(known, plan, start, separator);
}
