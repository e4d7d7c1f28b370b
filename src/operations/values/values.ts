// Scanning and redaction of JavaScript values.

import { checkOptionsOf } from '../../core/address/option-names.js';
import { badOption } from '../../core/errors.js';
import { Seen } from '../../core/scan/matches/filter.js';
import { type Match, toMatch } from '../../core/scan/matches/match.js';
import { planScan, type ScanOptions, type ScanPlan } from '../../core/scan/options.js';
import { type RedactOptions, redaction } from '../rewrite/redaction.js';
import type { Rewriting } from '../rewrite/rewriter.js';
import { OFFSETS, type RowVisitor, rewriteText, scanText } from './texts.js';
import { mapTexts, type Place, pathOf, type Step } from './walk.js';

/** Its offsets count within the one text that `path` leads to. */
export interface ValueMatch extends Match {
  /** The keys with dots between. An address in a key has the field that holds the object. */
  field: string;
  /** The keys and the indexes. */
  path: Step[];
  /** The text is the last key of `path`, and not its value. */
  inKey?: true;
}

export function visitRows(plan: ScanPlan, value: unknown, visitorAt: (place: Place) => RowVisitor, seen?: Seen): void {
  if (plan.range !== undefined)
    throw badOption('range counts the bytes of one text, so it cannot be combined with objects');
  if (plan.period !== undefined)
    throw badOption('since and until choose lines of text, so they cannot be combined with objects');
  mapTexts(value, (text, place) => {
    scanText(plan, text, place, visitorAt(place), seen);
    return text;
  });
}

export function placeOfMatch(place: Place): Pick<ValueMatch, 'field' | 'path' | 'inKey'> {
  return { field: place.field, path: pathOf(place), ...(place.isKey && { inKey: true }) };
}

export function matchesIn(plan: ScanPlan, value: unknown, line: number, seen?: Seen): ValueMatch[] {
  const matches: ValueMatch[] = [];
  const visitorAt =
    (place: Place): RowVisitor =>
    (window, row, inText) => {
      const match = toMatch(window, row, plan.style);
      for (const name of OFFSETS) match[name] = inText(match[name]);
      matches.push({ ...match, line, ...placeOfMatch(place) });
    };
  visitRows(plan, value, visitorAt, seen);
  return matches;
}

export const rewriteValue = (rewriting: Rewriting, value: unknown): unknown =>
  mapTexts(value, (text, place) => rewriteText(rewriting, text, place));

/** Finds the addresses in the keys, strings and bytes of a value. */
export function scanValue(value: unknown, options: Omit<ScanOptions, 'range' | 'since' | 'until'> = {}): ValueMatch[] {
  checkOptionsOf('scanValue', options);
  const plan = planScan(options, false);
  return matchesIn(plan, value, 1, plan.unique ? new Seen(plan.maxDistinct) : undefined);
}

/** A copy of a value, with the addresses hidden in all that a logger would print of it. */
export function redactValue<Value>(value: Value, options: RedactOptions = {}): Value {
  checkOptionsOf('redactValue', options);
  return rewriteValue(redaction(options), value) as Value;
}
