// Judges a followed line that stops short, at a truncation or at the end of the run.

import { decodeUnits, type Encoding } from '../../core/bytes/encoding.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { endOf, ROW_SIZE, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import type { CutJudge } from '../../files/follow/tail-feed.js';

type Span = readonly [start: number, end: number];

const OCTET = String.raw`(25[0-5]|(2[0-4]|[01]?\d)?\d)`;
/** Less than this is as often a plain number, and says little of an address. */
const ADDRESS_START = new RegExp(
  String.raw`(?<!\d\.?)(${OCTET}\.){2}(${OCTET}\.?)?$|(?<![\da-f]|[a-z]/)[\da-f]{4}(:[\da-f]{0,4}){2,7}$`,
  'i',
);
/** Disguises and names have too many spellings to list, so any word with their signs may start one. */
const DISGUISE_START = /\w[.:@%\\[_-][^\s"',;|]*$/;
const LAST_OCTET_IS_FULL = /\.(0|2[6-9]|[3-9]\d|\d{3})$/;
/** Even one digit, or a whole address, can go on. */
const OPEN_WORD = /(?:\d|:|(?<![a-z])[a-f]{1,4})\.?$/i;
const ONLY_ADDRESS_BYTES = /^[\da-f:.]+$/i;
const SEPARATOR_FIRST = /^[\s"',;|]/;

const crosses =
  (cut: number) =>
  ([start, end]: Span): boolean =>
    start < cut && end > cut;

const textOf = (bytes: Buffer, encoding: Encoding): string =>
  encoding === 'utf8' ? bytes.toString('latin1') : decodeUnits(bytes, encoding);

/** `hides` is for redaction, where the harm is a shown part of an address. For other jobs it is a wrong address. */
export function cutJudge(plan: ScanPlan, hides: boolean): CutJudge {
  const unfiltered = { ...plan, inSet: undefined, notInSet: undefined, unique: false, watchesEncoding: false };

  function matchesIn(bytes: Buffer, encoding: Encoding, shift = 0): Span[] {
    const spans: Span[] = [];
    const note = (window: Window): void => {
      const { rows } = window;
      for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
        spans.push([shift + offsetOf(window, startOf(rows, row)), shift + offsetOf(window, endOf(rows, row))]);
    };
    new WindowScanner(unfiltered, note, { encoding }).end(bytes);
    return spans;
  }

  /** IPv6 can go on after a colon or a dot too. */
  function endsInMatch(line: Buffer, encoding: Encoding): boolean {
    const slack = !/:[\da-f]*[:.]$/i.test(textOf(line, encoding)) ? 0 : encoding === 'utf8' ? 1 : 2;
    return matchesIn(line, encoding).some(([, end]) => end >= line.length - slack);
  }

  function isPartial(line: Buffer, encoding: Encoding): boolean {
    const text = textOf(line, encoding);
    return (ADDRESS_START.test(text) || (plan.hasOptIn && DISGUISE_START.test(text))) && !endsInMatch(line, encoding);
  }

  const mayGoOn = (line: Buffer, encoding: Encoding): boolean =>
    hides && (OPEN_WORD.test(textOf(line, encoding)) || endsInMatch(line, encoding));

  return {
    isPartial,
    mayGoOn,
    cutsValue: (line, next, encoding) =>
      matchesIn(Buffer.concat([line, next]), encoding).some(crosses(line.length)) ||
      (mayGoOn(line, encoding) && ONLY_ADDRESS_BYTES.test(textOf(next, encoding))),
    withholds: (line, encoding) =>
      hides
        ? isPartial(line, encoding)
        : endsInMatch(line, encoding) && !LAST_OCTET_IS_FULL.test(textOf(line, encoding)),
    goesOn(line, next, encoding) {
      const joined = matchesIn(Buffer.concat([line, next]), encoding);
      const apart = [...matchesIn(line, encoding), ...matchesIn(next, encoding, line.length)];
      if (!apart.every(([start, end]) => joined.some(([from, to]) => from <= start && to >= end))) return false;
      return (
        joined.some(crosses(line.length)) || SEPARATOR_FIRST.test(textOf(next, encoding)) || !isPartial(line, encoding)
      );
    },
  };
}
