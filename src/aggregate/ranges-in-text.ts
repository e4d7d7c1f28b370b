// The range that an address in a text starts, where it starts one.

import { latin1Text } from '#platform';
import { entry, LAST_VALUE, looksLikeRange, readEntry, widenEntry } from '../address/entry.js';
import { isEntry, isNetworkOfLength, netmaskLength } from '../address/lists/fields.js';
import { copyValue } from '../kernel/address/value.js';
import { byteSet, COLON, DIGITS, DOT, HYPHEN, isBlank, isDigit, isLineEnd, isWord, STAR } from '../kernel/ascii.js';
import { END, IPV4, isNetwork, KIND, OUTER_END, START } from '../kernel/rows.js';
import type { Window } from '../scan/window.js';

const ADDRESS_BYTES = byteSet(`${DIGITS}abcdefABCDEF.:`);
const MAX_GAP = 8;
const MAX_ADDRESS = 45;
const FIELD_ENDS = byteSet('\r\n,;#"');
/** What can start a netmask or a last address after a gap. */
const SECOND_FIELD_STARTS = byteSet(`${DIGITS}nNmM`);
const SECOND_FIELD = /^[ \t,]+(?:(?:net)?mask[ :=]+)?([\d.]+)(?![\w/])(?:[ \t,]+(\d+)(?![\w.]))?/i;

function skipGap(text: Uint8Array, start: number, step: number): number {
  let at = start;
  while (Math.abs(at - start) < MAX_GAP && isBlank(text[at])) at += step;
  return at;
}

/** Whether [start, end) is all that its line says, but for a comment or further fields: an entry of a list. */
export function standsAlone({ text }: Window, start: number, end: number): boolean {
  const before = skipGap(text, start - 1, -1);
  return (isLineEnd(text[before]) || text[before] === 0xbf) && FIELD_ENDS[text[skipGap(text, end, 1)]] === 1;
}

function readHyphenated(window: Window, start: number, firstEnd: number, hyphen: number): number | undefined {
  const { text } = window;
  const second = skipGap(text, hyphen + 1, 1);
  let end = second;
  while (end - second <= MAX_ADDRESS && ADDRESS_BYTES[text[end]] === 1) end++;
  if (text[end - 1] === DOT) end--;
  if (end === second || isWord(text[end]) || (text[end] === HYPHEN && isDigit(text[end + 1]))) return undefined;
  if (readEntry(text, start, end) !== undefined && !isEntry(latin1Text(text, start, end))) return undefined;
  // A web log has `client - proxy`, and a table `address - 5`.
  const isSpaced = second > firstEnd + 1;
  return !isSpaced || standsAlone(window, start, end) || (end - second > 3 && looksLikeRange(entry)) ? end : undefined;
}

/** An address and its netmask; or DShield's first address, last address and prefix length. */
function readColumns({ text }: Window, start: number, firstEnd: number): number | undefined {
  const [written, second, length] = SECOND_FIELD.exec(latin1Text(text, firstEnd, firstEnd + 48)) ?? [];
  if (written === undefined) return undefined;
  const first = latin1Text(text, start, firstEnd);
  const maskLength = netmaskLength(first, second);
  const isRange =
    maskLength === undefined
      ? isNetworkOfLength(`${first}-${second}`, Number(length))
      : maskLength < 32 && isEntry(first) && widenEntry(maskLength) === undefined;
  return isRange ? firstEnd + written.length : undefined;
}

/** The rules take the `64:` of `64:fc00::/23` for a line number. In a list, and with no host bits set, it is none. */
function readWholeNetwork(window: Window, start: number, end: number): number | undefined {
  let first = start - 1;
  while (start - first <= 4 && isDigit(window.text[first - 1])) first--;
  return standsAlone(window, first, end) && readEntry(window.text, first, end, true) === undefined ? end : undefined;
}

/** Sets `range` and returns where its text ends, if the row's address starts a range. */
export function readRangeAt(window: Window, row: number, range: Int32Array): number | undefined {
  const { text, rows } = window;
  const [start, firstEnd] = [rows[row + START], rows[row + OUTER_END]];
  const next = skipGap(text, firstEnd, 1);
  let end: number | undefined;
  if (firstEnd > rows[row + END]) {
    if (isNetwork(rows, row) && text[start - 1] === COLON) end = readWholeNetwork(window, start, firstEnd);
  } else if (text[next] === HYPHEN) {
    end = readHyphenated(window, start, firstEnd, next);
  } else if (rows[row + KIND] === IPV4 && next > firstEnd && SECOND_FIELD_STARTS[text[next]] === 1) {
    end = readColumns(window, start, firstEnd);
  }
  if (end !== undefined) for (const slot of [0, LAST_VALUE]) copyValue(entry, slot, range, slot);
  return end;
}

/** Puts each entry such as `198.51.*.*` in `entry`. Versions are written so too, so it must have a line of its own. */
export function forEachStarred(window: Window, visit: () => void): void {
  const { text, from, to } = window;
  const part = text.subarray(0, to);
  for (let star = part.indexOf(STAR, from); star >= 0; star = part.indexOf(STAR, star + 1)) {
    if (text[star - 1] !== DOT || !isDigit(text[star - 2])) continue;
    let [start, end] = [star, star + 1];
    while (star - start < 12 && (isDigit(text[start - 1]) || text[start - 1] === DOT)) start--;
    while (end - star < 5 && text[end] === DOT && text[end + 1] === STAR) end += 2;
    if (standsAlone(window, start, end) && readEntry(text, start, end) === undefined) visit();
  }
}
