// Writes numbers as tokens or stand-ins, and turns them back by a map.

import { isUtf8, latin1Text } from '#platform';
import { addressToValue, formatIPv6 } from '../../core/address/format.js';
import { tryParse } from '../../core/address/parse.js';
import { isNetmask } from '../../core/address/prefix.js';
import { fixedWords } from '../../core/bytes/arrays.js';
import {
  IPV6_STAND_INS,
  isStandIn,
  numberOf,
  numbersIn,
  seriesOf,
  setStandIn,
  TOKEN_SERIES,
  textOfId,
  withNumberRows,
} from '../../core/scan/numbers-in-text.js';
import { planScan, type ScanPlan } from '../../core/scan/options.js';
import {
  doubtOf,
  endOf,
  formOf,
  IPV4,
  IPV6,
  kindOf,
  NUMBER_KIND,
  PLAIN_FORM,
  SURE,
  startOf,
} from '../../core/scan/rows.js';
import { type Window, writtenText } from '../../core/scan/window.js';
import { holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { EIGHT_GROUPS, RFC5952 } from '../../kernel/address/write.js';
import { COLON, hasText } from '../../kernel/ascii.js';
import { MapFile } from './map-file.js';
import type { Numbers } from './numbers.js';
import { placeOf, placeOfCells } from './places.js';
import { KEEP, type Replacer, type Rewriting, USE_PLACEHOLDER } from './rewriter.js';
import { inEachCell } from './shape/shape.js';
import { appendAddress, isAmongDigits } from './spelling.js';
import { hasValue, textOfName, textOfValue } from './value-text.js';

type Steps = Omit<Rewriting, 'plan'>;

const CELLS = /^\w+(?:\s*[,;|\t]\s*\w+)+$/;
const value = fixedWords(VALUE_WORDS);

/** What `restore` writes for a value's text in a row's place, where the map has no spelling for that. */
function usualSpelling(text: string, window: Window, row: number): string {
  const start = startOf(window.rows, row);
  const isHost = hasText(window.text, start - 3, '://') && tryParse(text, { family: 6 }) !== undefined;
  return isHost ? `[${text}]` : spelledBefore(text, window, endOf(window.rows, row));
}

/** A match as it is written, unless that is its usual spelling. */
function otherSpelling(window: Window, row: number): string | undefined {
  const { rows, text } = window;
  if (kindOf(rows, row) === IPV4 && formOf(rows, row) === PLAIN_FORM && doubtOf(rows, row) === SURE) return undefined;
  const [start, end] = [startOf(rows, row), endOf(rows, row)];
  const written = writtenText(window, start, end);
  const valueText = hasValue(rows, row) ? textOfValue(rows, row) : textOfName(window, row);
  if (written === usualSpelling(valueText, window, row)) return undefined;
  // A replacement is Unicode, which would not fit into a text in a code page.
  return window.unitBytes === 2 || isUtf8(text.subarray(start, end)) ? written : undefined;
}

const placeOfRow = (window: Window, row: number, since: number): number =>
  placeOf(window, since, startOf(window.rows, row), endOf(window.rows, row));

/** Without `since`, the replacement only covers the rest of another. */
function noteSpelling(numbers: Numbers, id: number, window: Window, row: number, since: number | undefined): void {
  if (!numbers.hasMap || since === undefined) return;
  const [place, spelling] = [placeOfRow(window, row, since), otherSpelling(window, row)];
  numbers.noteSpelling(id, place, spelling);
  if (spelling !== undefined && CELLS.test(spelling)) numbers.noteSpelling(id, placeOfCells(place), spelling);
}

function tokenReplacer(numbers: Numbers): Replacer {
  return (out, window, row, since) => {
    const { rows } = window;
    const id = hasValue(rows, row)
      ? numbers.idOfValue(rows, row, false)
      : numbers.idOfName(TOKEN_SERIES[kindOf(rows, row)], textOfName(window, row));
    noteSpelling(numbers, id, window, row, since);
    out.appendText(textOfId(id));
    return endOf(rows, row);
  };
}

/** A port, or a word that is all a group. */
const GROUP_LIKE = /^:(?:\d|[\da-f]{1,4}(?![a-z\d]))/i;

/** Short IPv6 would take such a word behind it for a group. */
function spelledBefore(text: string, { text: bytes }: Window, end: number): string {
  const address =
    bytes[end] === COLON && GROUP_LIKE.test(latin1Text(bytes, end, end + 6))
      ? tryParse(text, { family: 6 })
      : undefined;
  if (address === undefined) return text;
  addressToValue(address, value, 0);
  return formatIPv6(value, 0, EIGHT_GROUPS);
}

function standInReplacer(numbers: Numbers): Replacer {
  return (out, window, row, since) => {
    const { rows } = window;
    if (kindOf(rows, row) === NUMBER_KIND) {
      // The options would leave this address. It can stay only while it is no other's stand-in.
      if (numbers.reserve(rows[row])) return KEEP;
      setStandIn(value, rows[row]);
      out.appendText(spelledBefore(textOfId(numbers.idOfValue(value, 0, true)), window, endOf(rows, row)));
      return endOf(rows, row);
    }
    if (!hasValue(rows, row) || isAmongDigits(window, row)) return USE_PLACEHOLDER;
    const isUnspecified = (rows[row] | rows[row + 1] | rows[row + 2] | rows[row + 3]) === 0;
    if (isUnspecified || isNetmask(rows, row)) return KEEP;
    const id = numbers.idOfValue(rows, row, true);
    // A mapped stand-in keeps its `::ffff:`, and `restore` replaces only what follows that.
    if (kindOf(rows, row) !== IPV6 || !holdsIPv4(rows, row)) noteSpelling(numbers, id, window, row, since);
    setStandIn(value, id);
    return appendAddress(out, window, row, value, RFC5952, 'current');
  };
}

export function numbering(numbers: Numbers, writesStandIns: boolean): Steps {
  const placeholder = tokenReplacer(numbers);
  let hasReserved = false;
  return {
    replacer: writesStandIns ? standInReplacer(numbers) : placeholder,
    placeholder,
    hasMap: numbers.hasMap,
    prepare(window, { known }) {
      if (!hasReserved)
        for (const id of known?.numbers ?? []) if (writesStandIns || !isStandIn(id)) numbers.reserve(id);
      hasReserved = true;
      if (!writesStandIns) return window;
      return withNumberRows(
        window,
        numbersIn(window).filter(({ id }) => isStandIn(id)),
      );
    },
    commit() {
      try {
        numbers.commit();
      } catch (error) {
        // The reserved numbers may be among those that were taken back.
        hasReserved = false;
        throw error;
      }
    },
  };
}

/** Where a token ends, with its repeats in the other cells of its spelling. */
function endOfCells({ text }: Window, start: number, end: number, spelling: string): number {
  const cells = inEachCell(spelling, latin1Text(text, start, end));
  const cellsEnd = start + cells.length;
  return cellsEnd > end && latin1Text(text, start, cellsEnd) === cells ? cellsEnd : end;
}

export function restorationByMap(path: string, encoding: ScanPlan['encoding'] | 'auto'): Rewriting {
  const texts = Array.from({ length: IPV6_STAND_INS + 1 }, (): (string | undefined)[] => []);
  const textOf = (id: number): string | undefined => texts[seriesOf(id)][numberOf(id)];
  const map = new MapFile(path, (id, text) => {
    texts[seriesOf(id)][numberOf(id)] = text;
  });
  map.read();
  return {
    // With an opt-in rule on, a text is looked at though it has no address.
    plan: { ...planScan({ encoding }, false), kinds: 0, hasOptIn: true },
    prepare(window) {
      const found = numbersIn(window);
      // Another run may have given the number since.
      if (found.some(({ id }) => textOf(id) === undefined)) map.read();
      return withNumberRows(window, found);
    },
    // Where a map has given no stand-in of a family, an address in that range is just an address.
    isUnlisted: (id) => !map.lists(id) && (!isStandIn(id) || texts[seriesOf(id)].length > 0),
    replacer(out, window, row, since = 0) {
      const id = window.rows[row];
      const text = textOf(id);
      if (text === undefined) return KEEP;
      const [place, end] = [placeOfRow(window, row, since), endOf(window.rows, row)];
      const cells = map.spellings.at(id, placeOfCells(place))?.text;
      const cellsEnd = cells === undefined ? end : endOfCells(window, startOf(window.rows, row), end, cells);
      const spelling = cellsEnd > end ? cells : map.spellings.at(id, place)?.text;
      out.appendText(spelling ?? usualSpelling(text, window, row));
      return cellsEnd;
    },
  };
}
