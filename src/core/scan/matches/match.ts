import { latin1Text } from '#platform';
import {
  ABSENT,
  DEFANGED_FORM,
  DOUBT,
  END,
  fieldNumberOf,
  formOf,
  IPV4,
  IPV4_WORD,
  IPV6,
  IPVFUTURE,
  isBracketed,
  isCanonicalAsWritten,
  isNetwork,
  KIND,
  LINE,
  MAC_KIND,
  OUTER_END,
  OUTER_START,
  PLAIN_FORM,
  PORT,
  PREFIX,
  ROW_SIZE,
  START,
  SURE,
  ZONE_END,
  ZONE_START,
} from '../../../kernel/rows.js';
import { formatInteger, formatIPv4, formatIPv6 } from '../../address/format.js';
import { decodeZone } from '../../address/zone-text.js';
import { DOUBTS, FORMS, KINDS } from '../labels.js';
import { canonicalName, isCanonicalName } from '../opt-in/canonical-name.js';
import { type Doubt, INTEGER, SOURCE } from '../options.js';
import type { Window } from '../window.js';
import { writtenText } from '../window.js';

/** Plain data, the same as a line of `--json`. A field that does not apply is absent. */
export interface Match {
  kind: (typeof KINDS)[number];
  /** Offsets of the address alone, from 0; `end` is exclusive. Bytes, or code units where the input is a string. */
  start: number;
  end: number;
  /** From 1. */
  line: number;
  text: string;
  canonical: string;
  /** Offsets of the address with its brackets, zone, port and prefix. */
  outerStart: number;
  outerEnd: number;
  bracketed?: true;
  zone?: string;
  port?: number;
  prefix?: number;
  doubt?: Doubt;
  /** How the text is disguised, where `legacy` or `decode` was needed to read it. */
  form?: NonNullable<(typeof FORMS)[number]>;
  /** The field that it stands in, where `fields` is given. */
  field?: string;
}

export const offsetOf = (window: Window, index: number): number => window.base + index * window.offsetScale;

/** Whether the row is a name whose text is its canonical form. */
export const isSettledName = ({ text, rows }: Window, row: number): boolean =>
  rows[row + KIND] > IPVFUTURE &&
  rows[row + KIND] !== MAC_KIND &&
  formOf(rows, row) === PLAIN_FORM &&
  isCanonicalName(text, rows[row + START], rows[row + END]);

export function sourceText(window: Window, row: number): string {
  const { text, rows } = window;
  const isAscii = rows[row + KIND] <= IPVFUTURE ? formOf(rows, row) === PLAIN_FORM : isSettledName(window, row);
  return isAscii
    ? latin1Text(text, rows[row + START], rows[row + END])
    : writtenText(window, rows[row + START], rows[row + END]);
}

function zoneOf({ text, rows }: Window, row: number): string | undefined {
  if (rows[row + ZONE_START] === ABSENT) return undefined;
  const zone = latin1Text(text, rows[row + ZONE_START], rows[row + ZONE_END]);
  return zone.includes('%') ? decodeZone(zone) : zone;
}

export function canonicalText(window: Window, row: number, style: number): string {
  const text = canonicalValue(window, row, style);
  return isNetwork(window.rows, row) ? `${text}/${window.rows[row + PREFIX]}` : text;
}

function canonicalValue(window: Window, row: number, style: number): string {
  const { rows } = window;
  if (style === SOURCE || isSettledName(window, row)) return sourceText(window, row);
  if (style === INTEGER && rows[row + KIND] <= IPV6) return formatInteger(rows, row, rows[row + KIND] === IPV4);
  if (rows[row + KIND] === IPV4) return formatIPv4(rows[row + IPV4_WORD]);
  if (rows[row + KIND] === IPV6) return formatIPv6(rows, row, style, zoneOf(window, row));
  if (rows[row + KIND] === IPVFUTURE) return sourceText(window, row).toLowerCase();
  return canonicalName(rows[row + KIND], sourceText(window, row), formOf(rows, row) === DEFANGED_FORM);
}

export function toMatch(window: Window, row: number, style: number): Match {
  const { rows } = window;
  const text = sourceText(window, row);
  const match: Match = {
    kind: KINDS[rows[row + KIND]],
    start: offsetOf(window, rows[row + START]),
    end: offsetOf(window, rows[row + END]),
    line: window.line + rows[row + LINE],
    text,
    canonical: isCanonicalAsWritten(rows, row, style) ? text : canonicalText(window, row, style),
    outerStart: offsetOf(window, rows[row + OUTER_START]),
    outerEnd: offsetOf(window, rows[row + OUTER_END]),
  };
  if (isBracketed(rows, row)) match.bracketed = true;
  if (rows[row + ZONE_START] !== ABSENT) match.zone = zoneOf(window, row);
  if (rows[row + PORT] !== ABSENT) match.port = rows[row + PORT];
  if (rows[row + PREFIX] !== ABSENT) match.prefix = rows[row + PREFIX];
  if (rows[row + DOUBT] !== SURE) match.doubt = DOUBTS[rows[row + DOUBT]];
  if (formOf(rows, row) !== PLAIN_FORM) match.form = FORMS[formOf(rows, row)];
  if (window.fieldNames !== undefined && fieldNumberOf(rows, row) > 0)
    match.field = window.fieldNames[fieldNumberOf(rows, row)];
  return match;
}

export function collectMatches(window: Window, style: number, matches: Match[] = []): Match[] {
  for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) matches.push(toMatch(window, row, style));
  return matches;
}
