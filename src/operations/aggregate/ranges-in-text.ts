// The range that an address in a text starts, where it starts one.

import { latin1Text, utf8Bytes } from '#platform';
import { ENTRY_PREFIX, entry, LAST_VALUE, looksLikeRange, readEntry, widenEntry } from '../../core/address/entry.js';
import { hasNetworkEdges } from '../../core/address/lists/beside.js';
import { isEntry, isNetworkOfLength, netmaskLength, readField } from '../../core/address/lists/fields.js';
import { delegatedEntry, pfx2asEntry } from '../../core/address/lists/registry.js';
import { extentAtStart, withPlainBlanks } from '../../core/address/lists/spelling.js';
import { decodeUnits } from '../../core/bytes/encoding.js';
import { endOf, IPV4, isNetwork, kindOf, outerEndOf, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { copyValue } from '../../kernel/address/value.js';
import { byteSet, COLON, DIGITS, DOT, HYPHEN, isDigit, isLetter, isLineEnd, isWord, STAR } from '../../kernel/ascii.js';
import { isFirstOnLine, isTooShortForHost, skipGap, standsAlone } from '../../kernel/rules/prefixes.js';

const ADDRESS_BYTES = byteSet(`${DIGITS}abcdefABCDEF.:`);
const MAX_ADDRESS = 45;
/** What can start an extent in another spelling: a sign or a word. */
const EXTENT_STARTS = byteSet('-/~tTuUnNmMsSwWpP');
const SECOND_FIELD = /^[ \t,]+([\d.]+)(?![\w/])(?:[ \t,]+(\d+)(?![\w.]))?/;
const EXTENT_WORDS = new Set(
  ['to', 'th', 'ti', 'un', 'ne', 'ma', 'su', 'wi', 'pr'].map(
    (start) => (start.charCodeAt(0) << 8) | start.charCodeAt(1),
  ),
);
const MAX_EXTENT = 80;
const [TAB, COMMA, BAR] = Array.from('\t,|', (character) => character.charCodeAt(0));

function hasDotSoon(text: Uint8Array, start: number): boolean {
  for (let at = start + 1; at < start + 5; at++) if (text[at] === DOT) return true;
  return false;
}

function readHyphenated(window: Window, start: number, firstEnd: number, hyphen: number): number | undefined {
  const { text } = window;
  const second = skipGap(hyphen + 1, 1);
  let end = second;
  while (end - second <= MAX_ADDRESS && ADDRESS_BYTES[text[end]] === 1) end++;
  if (text[end - 1] === DOT) end--;
  if (end === second || isWord(text[end]) || (text[end] === HYPHEN && isDigit(text[end + 1]))) return undefined;
  if (readEntry(text, start, end) !== undefined && !isEntry(latin1Text(text, start, end))) return undefined;
  // A web log has `client - proxy`, and a table `address - 5`.
  const isSpaced = second > firstEnd + 1;
  return !isSpaced || standsAlone(start, end) || (end - second > 3 && looksLikeRange(entry)) ? end : undefined;
}

/** An address and its netmask or wildcard; or DShield's first address, last address and prefix length. */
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

function restOfLine({ text, source, unitBytes, encoding }: Window, start: number): string {
  let end = start;
  while (end - start < MAX_EXTENT && !isLineEnd(text[end])) end++;
  return decodeUnits(source.subarray(start * unitBytes, end * unitBytes), encoding);
}

/** Spares `port 22` and most other words the cost of a string. */
function mayStartExtent(text: Uint8Array, at: number): boolean {
  if (EXTENT_STARTS[text[at]] !== 1) return text[at] > 0x7f || (text[at] === DOT && text[at + 1] === DOT);
  return !isLetter(text[at]) || EXTENT_WORDS.has(((text[at] | 32) << 8) | text[at + 1] | 32);
}

/** `a – b`, `a to b`, `a /24`, `a netmask m` and their kin. A log has `from a to b`, so a sentence needs more. */
function readSpelt(window: Window, start: number, firstEnd: number): number | undefined {
  const rest = restOfLine(window, firstEnd);
  const [written, plain] = extentAtStart(withPlainBlanks(rest)) ?? [];
  if (written === undefined) return undefined;
  const end = firstEnd + (window.unitBytes === 1 ? utf8Bytes(rest.slice(0, written.length)) : written).length;
  const field = latin1Text(window.text, start, firstEnd) + plain;
  if (plain === '/0.0.0.0' || !isEntry(field)) return undefined;
  if (standsAlone(start, end)) return end;
  if (plain?.[0] === '/') return /[a-z]/i.test(written) || readField(field, true) === undefined ? end : undefined;
  const isDash = !/[a-z]\s/i.test(written) && /\.\d|:/.test(written);
  return hasNetworkEdges(entry) || (isDash && looksLikeRange(entry)) ? end : undefined;
}

/** A row of a registry's delegated file, or of pfx2as. */
function readRegistryRow(window: Window, start: number, firstEnd: number): number | undefined {
  const { text } = window;
  let field: string | undefined;
  if (text[firstEnd] === TAB) field = pfx2asEntry(restOfLine(window, start));
  else if (/^\|ipv[46]\|$/i.test(latin1Text(text, start - 6, start))) {
    const [, first, value] = /^([^|]+)\|([1-9]\d*)(?:\||$)/.exec(restOfLine(window, start)) ?? [];
    field = value && delegatedEntry(first, value);
  }
  return field !== undefined && isEntry(field) ? firstEnd : undefined;
}

/** The rules take the `64:` of `64:fc00::/23` for a line number. In a list, and with no host bits set, it is none. */
function readWholeNetwork(window: Window, start: number, end: number): number | undefined {
  let first = start - 1;
  while (start - first <= 4 && isDigit(window.text[first - 1])) first--;
  return standsAlone(first, end) && readEntry(window.text, first, end, true) === undefined ? end : undefined;
}

/** Sets `range` and returns where its text ends, if the row's address starts a range. */
export function readRangeAt(window: Window, row: number, range: Int32Array): number | undefined {
  const { text, rows } = window;
  const [start, firstEnd] = [startOf(rows, row), outerEndOf(rows, row)];
  const next = skipGap(firstEnd, 1);
  let end: number | undefined;
  if (firstEnd > endOf(rows, row)) {
    if (isNetwork(rows, row) && text[start - 1] === COLON) end = readWholeNetwork(window, start, firstEnd);
  } else if (text[next] === HYPHEN && text[next + 1] !== HYPHEN) {
    end = readHyphenated(window, start, firstEnd, next);
  } else if (mayStartExtent(text, next)) {
    end = readSpelt(window, start, firstEnd);
  } else if (isDigit(text[text[next] === COMMA || text[next] === BAR ? next + 1 : next])) {
    if (text[firstEnd] === BAR || (text[firstEnd] === TAB && isFirstOnLine(start)))
      end = readRegistryRow(window, start, firstEnd);
    if (end === undefined && kindOf(rows, row) === IPV4 && hasDotSoon(text, next))
      end = readColumns(window, start, firstEnd);
  }
  if (end === undefined) return undefined;
  if (
    entry[ENTRY_PREFIX] >= 0 &&
    isTooShortForHost(row, entry[ENTRY_PREFIX]) &&
    !isNetwork(rows, row) &&
    !standsAlone(start, end)
  )
    return undefined;
  for (const slot of [0, LAST_VALUE]) copyValue(entry, slot, range, slot);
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
    if (window.isInPeriod?.(star) === false) continue;
    if (standsAlone(start, end) && readEntry(text, start, end) === undefined) visit();
  }
}
