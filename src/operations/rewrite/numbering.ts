// Writes numbers as tokens or stand-ins, and turns them back by a map.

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
import { endOf, kindOf, NUMBER_KIND, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { EIGHT_GROUPS, RFC5952 } from '../../kernel/address/write.js';
import { COLON, hasText, isWord } from '../../kernel/ascii.js';
import { MapFile } from './map-file.js';
import type { Numbers } from './numbers.js';
import { KEEP, type Replacer, type Rewriting, USE_PLACEHOLDER } from './rewriter.js';
import { appendAddress, isAmongDigits } from './spelling.js';
import { hasValue, textOfName } from './value-text.js';

type Steps = Omit<Rewriting, 'plan'>;

const value = fixedWords(VALUE_WORDS);

function tokenReplacer(numbers: Numbers): Replacer {
  return (out, window, row) => {
    const { rows } = window;
    const id = hasValue(rows, row)
      ? numbers.idOfValue(rows, row, false)
      : numbers.idOfName(TOKEN_SERIES[kindOf(rows, row)], textOfName(window, row));
    out.appendText(textOfId(id));
    return endOf(rows, row);
  };
}

/** Short IPv6 would take a port behind it for a group. */
function spelledBefore(text: string, { text: bytes }: Window, end: number): string {
  const address = bytes[end] === COLON && isWord(bytes[end + 1]) ? tryParse(text, { family: 6 }) : undefined;
  if (address === undefined) return text;
  addressToValue(address, value, 0);
  return formatIPv6(value, 0, EIGHT_GROUPS);
}

function standInReplacer(numbers: Numbers): Replacer {
  return (out, window, row) => {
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
    setStandIn(value, numbers.idOfValue(rows, row, true));
    return appendAddress(out, window, row, value, RFC5952, 'current');
  };
}

export function numbering(numbers: Numbers, writesStandIns: boolean): Steps {
  const placeholder = tokenReplacer(numbers);
  let hasReserved = false;
  return {
    replacer: writesStandIns ? standInReplacer(numbers) : placeholder,
    placeholder,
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
    commit: () => numbers.commit(),
  };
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
    replacer(out, window, row) {
      const [text, end] = [textOf(window.rows[row]), endOf(window.rows, row)];
      if (text === undefined) return KEEP;
      const start = startOf(window.rows, row);
      const isHost = hasText(window.text, start - 3, '://') && tryParse(text, { family: 6 }) !== undefined;
      out.appendText(isHost ? `[${text}]` : spelledBefore(text, window, end));
      return end;
    },
  };
}
