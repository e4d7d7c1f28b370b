// Notices text in another encoding than the file's own, as PowerShell's `>>` appends it. Its addresses would go unseen.

import { latin1Text } from '#platform';
import { isLineEnd, LF, NOT_ASCII, SPACE, TAB } from '../../kernel/ascii.js';
import { REACH } from '../../kernel/find-rows.js';
import { PADDING, VIEW_START, WIDE_OFFSET } from '../../kernel/layout.js';
import { memoryBytes, rows, text } from '../../kernel/memory.js';
import { END, IPV4, IPV6, ROW_SIZE, START } from '../../kernel/rows.js';
import { CODES } from '../errors.js';
import type { Kernel } from './backend/kernel.js';
import type { ScanPlan } from './options.js';
import { RefusalError, type Window } from './window.js';

/** Bytes on each side of a mark that are read as UTF-16. */
const RADIUS = 2 * REACH;
/** Text that is not in another encoding can hold a shorter address, such as `::1`, by chance. */
const LEAST_BYTE_ADDRESS = 7;
const ANY_PLACE = 0xffff;
const EVEN_PLACES = 0x5555;
/** The rules for names and disguises are not tried on foreign text, so for them any line of it counts. */
const WIDE_LINE = /[ -~]{8}/;
const BYTE_LINE = /[ -~]{6}\r\n/;

const isText = (byte: number): boolean => (byte >= SPACE && byte < NOT_ASCII) || byte === TAB || isLineEnd(byte);
const wantsAnyLine = (plan: ScanPlan): boolean => plan.failsClosed && plan.hasOptIn;

/** The places of the addresses in so many bytes of the view's area. */
function addressesInView(kernel: Kernel, length: number, plan: ScanPlan): [start: number, end: number][] {
  const end = VIEW_START + length;
  text.fill(LF, VIEW_START - PADDING, VIEW_START).fill(LF, end, end + PADDING);
  const kinds = (1 << IPV4) | (1 << IPV6);
  const count = kernel.findAnchors(VIEW_START, end);
  // The window's own rows are in the way, and each anchor may fill one.
  const saved = rows.slice(0, (count + 1) * ROW_SIZE);
  const rowsEnd = kernel.findAddresses(VIEW_START, end, VIEW_START, end, kinds, plan.doubts);
  const places = Array.from({ length: rowsEnd / ROW_SIZE }, (_, index): [number, number] => [
    rows[index * ROW_SIZE + START] - VIEW_START,
    rows[index * ROW_SIZE + END] - VIEW_START,
  ]);
  rows.set(saved);
  return places;
}

/** Binary files hold UTF-16 strings that end in a zero. Searching passes those by, as it does all else that is no text. */
function endsInZero(end: number, length: number): boolean {
  let at = end;
  while (at < length && text[VIEW_START + at] !== 0 && !isLineEnd(text[VIEW_START + at])) at++;
  return at < length && text[VIEW_START + at] === 0;
}

/** Goes back from a character of UTF-16 to where the run of them starts, but not past `first`. */
function wideTextStart(first: number, character: number): number {
  const bytes = memoryBytes;
  let at = character;
  // A line feed with no zero before it ends the text in the other encoding.
  while (
    at - 2 >= first &&
    bytes[at - 1] === 0 &&
    isText(bytes[at - 2]) &&
    (bytes[at - 2] !== LF || bytes[at - 3] === 0)
  )
    at -= 2;
  if (at > first && bytes[at - 1] === 0) at--;
  return at - 2 >= first && bytes[at - 2] + bytes[at - 1] === 0xff + 0xfe ? at - 2 : at;
}

/** Where, in the working memory, some UTF-16 with an address starts whose code units are not the window's own. */
function findWideText(kernel: Kernel, window: Window, plan: ScanPlan, base: number): number | undefined {
  const { unitBytes, encoding } = window;
  const [first, from, to, last] = [window.textStart, window.from, window.to, window.textEnd].map(
    (at) => base + at * unitBytes,
  );
  const places = unitBytes === 1 ? ANY_PLACE : encoding === 'utf16be' ? EVEN_PLACES : EVEN_PLACES << 1;
  const searchEnd = Math.min(last, to + REACH);
  for (let mark = kernel.findWideMark(from, searchEnd, places); mark < searchEnd; ) {
    const start = mark - 2 * Math.min(REACH, (mark - first) >> 1);
    const length = (Math.min(last, mark + RADIUS) - start + 1) >> 1;
    for (let unit = 0, at = start; unit < length; unit++, at += 2)
      text[VIEW_START + unit] = memoryBytes[at - 1] === 0 || memoryBytes[at + 1] === 0 ? memoryBytes[at] : NOT_ASCII;
    const isCutOff = ([first, end]: number[]): boolean =>
      start + 2 * first < mark - REACH || start + 2 * end > mark + REACH;
    const address = addressesInView(kernel, length, plan).find(
      (place) => !isCutOff(place) && (plan.failsClosed || !endsInZero(place[1], length)),
    );
    const isLine = wantsAnyLine(plan) && WIDE_LINE.test(latin1Text(text, VIEW_START, VIEW_START + length));
    const at = address ? start + 2 * address[0] : isLine ? mark : to;
    if (at < to && at >= from - REACH) return wideTextStart(first, at);
    mark = kernel.findWideMark((mark + REACH / 2) & ~1, searchEnd, places);
  }
  return undefined;
}

/** The same for single bytes among UTF-16. */
function findByteText(kernel: Kernel, window: Window, plan: ScanPlan): number | undefined {
  const start = 2 * Math.max(window.textStart, window.from - REACH);
  const end = Math.max(window.sourceEnd, 2 * Math.min(window.textEnd, window.to + REACH));
  text.set(window.source.subarray(start, end), VIEW_START);
  const address = addressesInView(kernel, end - start, plan).find(
    ([first, last]) => last - first >= LEAST_BYTE_ADDRESS && start + first >= 2 * window.from,
  );
  const line = wantsAnyLine(plan) ? latin1Text(text, VIEW_START, VIEW_START + end - start).search(BYTE_LINE) : -1;
  let at = address?.[0] ?? line;
  if (at < 0 || start + at >= 2 * window.to) return undefined;
  while (at > 0 && isText(text[VIEW_START + at - 1])) at--;
  return WIDE_OFFSET + start + at;
}

/** Ends the window where its encoding changes, if it does, and returns the error to throw once it is dealt with. */
export function cutAtEncodingChange(kernel: Kernel, window: Window, plan: ScanPlan): Error | undefined {
  const { unitBytes } = window;
  const base = unitBytes === 1 ? 0 : WIDE_OFFSET;
  const wide = findWideText(kernel, window, plan, base) ?? Number.POSITIVE_INFINITY;
  const bytes = (unitBytes === 2 && findByteText(kernel, window, plan)) || Number.POSITIVE_INFINITY;
  const at = Math.min(wide, bytes) - base;
  if (at === Number.POSITIVE_INFINITY) return undefined;
  window.to = Math.max(window.from, Math.floor(at / unitBytes));
  window.sourceEnd = window.to * unitBytes;
  window.isLast = true;
  while (window.rowsEnd > 0 && rows[window.rowsEnd - ROW_SIZE + START] >= window.to) window.rowsEnd -= ROW_SIZE;
  const found = bytes < wide ? 'UTF-8 or a code page' : unitBytes === 1 ? 'UTF-16' : 'UTF-16 of another byte order';
  return new RefusalError(
    `the encoding changes: there is ${found} from byte offset ${window.base + at}; split the file there`,
    CODES.notText,
  );
}
