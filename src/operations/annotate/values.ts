// Annotates a JavaScript value.

import { checkOptionsOf } from '../../core/address/option-names.js';
import type { RowVisitor } from '../values/texts.js';
import { placeOfMatch, visitRows } from '../values/values.js';
import { mapTexts, type Place, pathOf } from '../values/walk.js';
import { type AnnotateOptions, Annotator } from './annotator.js';
import { type Addition, reconcile } from './json-merge.js';
import { cutPath } from './json-walker.js';
import { additionsFor, type Finding } from './schemas.js';

type Members = Record<string, unknown>;

/** What an event gains, where it has matches. */
export interface Annotations {
  related?: { ip?: string[]; hosts?: string[]; user?: string[] };
  observables?: { name: string; type: string; type_id: number; value: string }[];
  ipsift?: { matches: Members[] };
}

export type Annotated<Value> = (Value extends readonly unknown[] | string | Uint8Array | number | boolean | null
  ? { message: Value }
  : Value) &
  Annotations;

const hasMembers = (value: unknown): value is Members =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value) && !(value instanceof Date);

/** Such as `peers[0].ip`. */
const nameOf = (place: Place): string =>
  cutPath(
    pathOf(place)
      .map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step))
      .join(''),
  );

export function findingsIn(annotator: Annotator, value: unknown): Finding[] {
  const findings: Finding[] = [];
  const visitorAt =
    (place: Place): RowVisitor =>
    (window, row, inText) => {
      const { details, ...finding } = annotator.finding(window, row, inText);
      findings.push({ ...finding, path: nameOf(place), details: details && { ...details, ...placeOfMatch(place) } });
    };
  visitRows(annotator.plan, value, visitorAt);
  return findings;
}

/** As `appendMerged` does it in JSON. */
function merge(event: Members, addition: Addition): void {
  const { parent, key, items } = addition;
  const dottedKey = parent === undefined ? key : `${parent}.${key}`;
  if (parent !== undefined && event[parent] === undefined && !(dottedKey in event)) event[parent] = {};
  const holder = parent === undefined ? undefined : event[parent];
  const isNested = hasMembers(holder) && (key in holder || !(dottedKey in event));
  const [owner, name] = isNested ? [holder, key] : [event, dottedKey];
  const present = [owner[name] ?? []].flat();
  const stays = reconcile(present, addition);
  const kept = present.filter((_, index) => stays[index]);
  if (items.size > 0 || kept.length < present.length)
    owner[name] = [...kept, ...Array.from(items.values(), (item) => JSON.parse(item))];
}

export function addFindings({ schema }: Annotator, event: Members, findings: readonly Finding[]): Members {
  for (const addition of additionsFor(schema, findings)) merge(event, addition);
  return event;
}

export function annotatedCopy(annotator: Annotator, value: unknown): Members {
  const copy = mapTexts(value, (text) => text);
  const event = hasMembers(copy) ? copy : { message: copy };
  return addFindings(annotator, event, findingsIn(annotator, event));
}

/** A copy of an object, with its addresses as `related.ip`. Any other value becomes the `message` of one. */
export function annotateValue<Value>(value: Value, options: AnnotateOptions = {}): Annotated<Value> {
  checkOptionsOf('annotateValue', options);
  return annotatedCopy(new Annotator(options), value) as Annotated<Value>;
}
