// The names of fields, and the user's choice among them. A field is a path with dots, such as `source.ip`; arrays add nothing to it.

import { quote } from '../address/address.js';
import { badOption } from '../errors.js';

interface Pattern {
  /** As the user wrote it. */
  readonly written: string;
  readonly excludes: boolean;
  /** The texts between its stars, in lower case. */
  readonly parts: readonly string[];
}

/** Plain data, so that it can go to a worker thread. The most specific pattern comes first. */
export interface FieldChoice {
  readonly patterns: readonly Pattern[];
  /** Whether it keeps what no pattern matches, as it does if all of them exclude. */
  readonly keepsOthers: boolean;
  /** For redaction, and for undoing it: it also keeps what stands in no field, or in a broken record. */
  readonly takesBroken?: boolean;
}

export interface FieldVerdict {
  readonly isChosen: boolean;
  /** Whether the user has named this very field, which then vouches for a value that fills it. */
  readonly isNamed: boolean;
  /** The patterns that match it, as written. */
  readonly matching: readonly string[];
}

const lengthOf = ({ parts }: Pattern): number => parts.join('').length;

export function planFields(fields: string | readonly string[]): FieldChoice {
  const patterns = [fields].flat().map((written): Pattern => {
    const name = typeof written === 'string' ? written.trim().replace(/^!?\.?/, '') : '';
    if (name === '') throw badOption(`a field needs a name, such as source.ip, not ${quote(String(written))}`);
    return { written, excludes: written.trim().startsWith('!'), parts: name.toLowerCase().split('*') };
  });
  if (patterns.length === 0) throw badOption('fields cannot be empty');
  patterns.sort((a, b) => lengthOf(b) - lengthOf(a) || Number(b.excludes) - Number(a.excludes));
  return { patterns, keepsOthers: patterns.every(({ excludes }) => excludes) };
}

/** Where the pattern's last part must be looked for in `name`, or -1. The earliest place for each part is never wrong. */
function lastPartFrom({ parts }: Pattern, name: string): number {
  let at = name.startsWith(parts[0]) ? parts[0].length : -1;
  for (let index = 1; index < parts.length - 1 && at >= 0; index++) {
    at = name.indexOf(parts[index], at);
    if (at >= 0) at += parts[index].length;
  }
  return at;
}

/** Whether the pattern matches the field itself, or one that it lies under, or neither. */
function reachOf(pattern: Pattern, name: string): 'itself' | 'under' | undefined {
  const last = pattern.parts[pattern.parts.length - 1];
  if (pattern.parts.length === 1) return name === last ? 'itself' : name.startsWith(`${last}.`) ? 'under' : undefined;
  const from = lastPartFrom(pattern, name);
  if (from < 0) return undefined;
  if (name.endsWith(last) && name.length - last.length >= from) return 'itself';
  return name.includes(`${last}.`, from) ? 'under' : undefined;
}

export function judgeField({ patterns, keepsOthers }: FieldChoice, field: string): FieldVerdict {
  const name = field.toLowerCase();
  const matching = patterns.filter((pattern) => reachOf(pattern, name));
  const isChosen = matching.length > 0 ? !matching[0].excludes : keepsOthers;
  // `*` and `dns.*` name no field in particular.
  const names = (pattern: Pattern): boolean =>
    !pattern.excludes && !/(^|\.)\*$/.test(pattern.parts.join('*')) && reachOf(pattern, name) === 'itself';
  return { isChosen, isNamed: isChosen && matching.some(names), matching: matching.map(({ written }) => written) };
}

/** What a run has met, for the warning about a field or a key that it has not. Plain data. */
export interface FieldNotes {
  /** The patterns and keys that have had a match, as written. */
  readonly met: Set<string>;
  /** The first few fields that have held a match. */
  readonly held: Set<string>;
  /** The inputs with a table whose rows were taken for a part of a quoted cell. */
  readonly withOpenQuote: Set<string>;
  /** The input that is being read. */
  readonly inputName?: string;
}

export const MAX_HELD_FIELDS = 8;
export const emptyFieldNotes = (): FieldNotes => ({ met: new Set(), held: new Set(), withOpenQuote: new Set() });

export function noteField({ met, held }: FieldNotes, field: string | undefined, patterns: Iterable<string>): void {
  for (const pattern of patterns) met.add(pattern);
  if (field && held.size < MAX_HELD_FIELDS) held.add(field);
}

export function addFieldNotes(total: FieldNotes, { met, held, withOpenQuote }: FieldNotes): void {
  for (const name of withOpenQuote) total.withOpenQuote.add(name);
  noteField(total, undefined, met);
  for (const field of held) noteField(total, field, []);
}

/** The warnings at the end of a run. `isFiltered` says that matches were dropped before their fields were noted. */
export function describeNotes(
  { met, held }: FieldNotes,
  { fields, keys = [] }: { readonly fields?: FieldChoice; readonly keys?: readonly string[] },
  isFiltered: boolean,
): string[] {
  const subject = isFiltered ? 'address that passes the filters' : 'address';
  const others = held.size > 0 ? `; there were some in ${[...held].join(', ')}` : '';
  const asked = { 'in the field': fields?.patterns.map(({ written }) => written) ?? [], 'after the key': keys };
  return Object.entries(asked).flatMap(([where, names]) => {
    const unmet = names.filter((name) => !met.has(name)).map((name) => quote(name.replace(/^!/, '')));
    return unmet.length > 0 ? [`no ${subject} was found ${where} ${unmet.join(' or ')}${others}`] : [];
  });
}
