// One text of a record whose keys the caller walks itself: an object, an OTLP request or rsyslog's variables.

import { utf8Bytes } from '#platform';
import { rangesOf } from '../../core/address/address-set.js';
import type { RangeSet } from '../../core/address/ranges.js';
import { joinBytes } from '../../core/bytes/arrays.js';
import { formatOf } from '../../core/bytes/formats.js';
import { judgeField } from '../../core/fields/names.js';
import type { Seen } from '../../core/scan/matches/filter.js';
import { offsetOf, toMatch } from '../../core/scan/matches/match.js';
import { type ScanPlan, SOURCE } from '../../core/scan/options.js';
import { ROW_SIZE, startOf } from '../../core/scan/rows.js';
import { scanWhole } from '../../core/scan/whole.js';
import { RefusalError, type Window } from '../../core/scan/window.js';
import { rewriteWhole } from '../rewrite/rewrite.js';
import type { Rewriting } from '../rewrite/rewriter.js';
import { afterWideText, mayBeWide } from './wide-text.js';

export type Text = string | Uint8Array;

export interface TextPlace {
  /** Empty for a text that stands in no field. A key stands in the field that holds its object. */
  readonly field: string;
  /** The key that the text is a value of, which is evidence. */
  readonly key?: string;
  readonly isKey?: boolean;
}

/** The members of a match that are offsets. */
export const OFFSETS = ['start', 'end', 'outerStart', 'outerEnd'] as const;
export const NO_FIELD: TextPlace = { field: '' };
/** In the place of bytes that cannot be searched, such as gzip. Refusing them would lose the whole record. */
export const WITHHELD = utf8Bytes('[withheld: not text]');
/** A longer key is no context: each item of an array would need a copy. */
export const MAX_CONTEXT = 128;
/** An address with its brackets, zone and port is shorter. */
const MAX_FILLED = 128;
const MAY_HOLD_ADDRESS = /\d\.\d+\.\d|:.*:/;
/** Such a text has keys of its own. */
const JSON_START = /^\[?\{/;
const IN_ONE_LINE = { isOneLine: true };
let everyAddress: RangeSet | undefined;

function isFilled(plan: ScanPlan, text: Text): boolean {
  let fills = false;
  scanWhole({ ...plan, keys: undefined, unique: false }, text, (window) => {
    if (window.rowsEnd === 0) return;
    const { outerStart, outerEnd } = toMatch(window, 0, SOURCE);
    fills ||= outerStart === 0 && outerEnd === text.length;
  });
  return fills;
}

/** Nothing where the text's field is not chosen. Redaction hides what stands in no field. */
export function planFor(plan: ScanPlan, text: Text, { field, isKey }: TextPlace): ScanPlan | undefined {
  if (plan.fields === undefined) return plan;
  const { isChosen, isNamed } = judgeField(plan.fields, field);
  if (!(field === '' ? plan.fields.keepsOthers || plan.fields.takesBroken : isChosen)) return undefined;
  const plain = { ...plan, fields: undefined };
  if (!isNamed || isKey || text.length > MAX_FILLED) return plain;
  everyAddress ??= rangesOf('0.0.0.0/0, ::/0', {});
  const vouching = { ...plain, alsoSet: everyAddress };
  return isFilled(vouching, text) ? vouching : plain;
}

/** What stands before a text with this key. Without the space, a text of several lines could pass for YAML. */
export const contextOf = (key: string | undefined): string =>
  key === undefined || key.length > MAX_CONTEXT || MAY_HOLD_ADDRESS.test(key) ? '' : ` ${key}: `;

/** The text after its key, as in `version: 1.2.3.4`. Bytes that may be no UTF-8 text are known only by their start. */
function inContext(text: Text, key: string | undefined): Text {
  const context = contextOf(key);
  if (context === '') return text;
  if (typeof text === 'string') return JSON_START.test(text) ? text : context + text;
  return text.includes(0) || text[0] >= 0xfe || formatOf(text) ? text : joinBytes([utf8Bytes(context), text]);
}

/** `inText` turns an offset of the window into one of the text. */
export type RowVisitor = (window: Window, row: number, inText: (offset: number) => number) => void;

export function scanText(plan: ScanPlan, text: Text, place: TextPlace, visit: RowVisitor, seen?: Seen): void {
  const chosen = planFor(plan, text, place);
  if (chosen === undefined) return;
  const input = inContext(text, place.key);
  const inText = (offset: number): number => offset - (input.length - text.length);
  const take = (window: Window): void => {
    for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
      if (inText(offsetOf(window, startOf(window.rows, row))) >= 0) visit(window, row, inText);
  };
  scanWhole(chosen, input, take, IN_ONE_LINE, seen);
}

function rewriteInContext(rewriting: Rewriting, text: Text, key: string | undefined): Text {
  const input = inContext(text, key);
  const output = rewriteWhole(rewriting, input, IN_ONE_LINE);
  if (output === input) return text;
  const start = input.length - text.length;
  // A key may be a match itself, such as a domain.
  for (let at = 0; at < start; at++) if (output[at] !== input[at]) return rewriteWhole(rewriting, text, IN_ONE_LINE);
  return typeof output === 'string' ? output.slice(start) : output.subarray(start);
}

/** Gives `WITHHELD` for bytes that are no text. `isString` is for bytes that hold a string. */
export function rewriteText<Input extends Text>(
  rewriting: Rewriting,
  text: Input,
  place: TextPlace,
  isString = typeof text === 'string',
): Input {
  try {
    const plan = planFor(rewriting.plan, text, place);
    if (plan === undefined) return text;
    const chosen = plan === rewriting.plan ? rewriting : { ...rewriting, plan };
    if (!mayBeWide(chosen, text, isString)) return rewriteInContext(chosen, text, place.key) as Input;
    return rewriteInContext(...afterWideText(chosen, text, isString), place.key) as Input;
  } catch (error) {
    if (typeof text === 'string' || !(error instanceof RefusalError)) throw error;
    return WITHHELD as Input;
  }
}
