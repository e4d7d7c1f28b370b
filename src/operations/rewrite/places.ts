// A value has one number however it is written. So a map notes each other spelling with its place, which is a hash of
// the text beside it, and `restore` writes that spelling in such a place again. docs/formats.md, "Maps".

import { DistinctLimit, ValueTable } from '../../core/address/value-table.js';
import type { Window } from '../../core/scan/window.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { byteSet, COLON, DOT, isDigit, isLetter, isLineEnd, LOWER_CASE_BIT, NOT_ASCII } from '../../kernel/ascii.js';

const JOINERS = byteSet('-_');
const PLACE_REACH = 32;
const FNV_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;
const mix = (hash: number, byte: number): number => Math.imul(hash ^ byte, FNV_PRIME);

/**
 * Stored maps depend on this. It reads back over marks and one word, but not past `since`, where the last replacement
 * ends. It passes over digits, which are often a time. The lowest bit tells a place inside a name.
 */
export function placeOf({ text }: Window, since: number, start: number, end: number): number {
  const endsName = JOINERS[text[start - 1]] === 1 && start - 1 > since;
  const startsName = text[end] === DOT && isLetter(text[end + 1]);
  if (startsName && !endsName) return 1;
  let hash = mix(FNV_BASIS, Number(text[end] === COLON && isDigit(text[end + 1])));
  let isInWord = false;
  for (let at = start - 1; at >= Math.max(since, start - PLACE_REACH); at--) {
    const byte = text[at];
    if (byte >= NOT_ASCII || isLineEnd(byte) || (isInWord && !isLetter(byte))) break;
    isInWord = isLetter(byte);
    if (!isDigit(byte)) hash = mix(hash, isInWord ? byte | LOWER_CASE_BIT : byte);
  }
  return ((hash & ~1) | Number(endsName)) >>> 0;
}

/** A spelling over several cells is noted here too, since its repeated token tells it from others in its place. */
export const placeOfCells = (place: number): number => (place ^ 2) >>> 0;

export const isInName = (place: number): boolean => (place & 1) === 1;

/** With no `text`, the place has had more than one spelling, and gets the value's usual one. */
export interface Spelling {
  readonly place: number;
  readonly text: string | undefined;
}

/** Past these, a spelling is not noted. Random words before a value would else add a line for each match. */
const MAX_PLACES_OF_VALUE = 16;
const MAX_SPELLED_VALUES = 1_000_000;

export class Spellings {
  private readonly byId = new Map<number, Spelling[]>();

  /** The latest for that place. */
  at(id: number, place: number): Spelling | undefined {
    return this.byId.get(id)?.findLast((spelling) => spelling.place === place);
  }

  hasRoomFor(id: number): boolean {
    const spellings = this.byId.get(id);
    return spellings ? spellings.length < MAX_PLACES_OF_VALUE : this.byId.size < MAX_SPELLED_VALUES;
  }

  add(id: number, spelling: Spelling): void {
    this.byId.set(id, [...(this.byId.get(id) ?? []), spelling]);
  }

  removeLatest(id: number): void {
    const spellings = this.byId.get(id);
    spellings?.pop();
    if (spellings?.length === 0) this.byId.delete(id);
  }
}

const MAX_USUAL_PLACES = 1_000_000;
const key = new Int32Array(VALUE_WORDS);

function keyOf(id: number, place: number): Int32Array {
  key[0] = id;
  key[1] = place;
  return key;
}

/** The places where a run has met a value in its usual spelling. */
export class UsualPlaces {
  private readonly table = new ValueTable(VALUE_WORDS, new DistinctLimit(Number.POSITIVE_INFINITY));

  add(id: number, place: number): void {
    if (this.table.size < MAX_USUAL_PLACES) this.table.add(keyOf(id, place), 0, 1);
  }

  /** Once the table is full, that may be any place but one inside a name. */
  mayHave(id: number, place: number): boolean {
    return (this.table.size === MAX_USUAL_PLACES && !isInName(place)) || this.table.get(keyOf(id, place), 0) !== 0;
  }
}
