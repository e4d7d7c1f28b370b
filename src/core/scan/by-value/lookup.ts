// What a first reading knows of the value that a spelling may have.

import { copyValue, holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../../kernel/address/value.js';
import { rows as kernelRows } from '../../../kernel/memory.js';
import {
  DASHED_FORM,
  DOUBT,
  EITHER_ORDER,
  FORM_BITS,
  formOf,
  JOINED_FORM,
  MARKS,
  NUMBERING,
  VERSION,
} from '../../../kernel/rows.js';
import {
  bitOfFirstGroup,
  bitOfOctets,
  MOST_OCTETS_BITS,
  SCREEN_START,
  screenWords,
} from '../../../kernel/spellings/screen.js';
import { firstIPv4In, firstIPv6In, hasIPv4, type KnownValues } from '../../address/known-values.js';
import { touchedWords } from '../../bytes/arrays.js';
import { reversed } from '../matches/reversal.js';
import { ipv4Row, type Row } from '../opt-in/found.js';
import type { Window } from '../window.js';
import { Chance } from './chance.js';
import { slotOf } from './slots.js';

const value = new Int32Array(4);
const isFlag = (octet: number): boolean => octet <= 1 || octet === 255;

/** Whether counting or chance gives these four numbers often: `1,2,3,4`, `8,8,8,8`, `1,0,0,1`, `255,255,0,0` or `0,0,0,10`. */
export function isCommonplace(ipv4: number): boolean {
  const [a, b, c, d] = [ipv4 >>> 24, (ipv4 >>> 16) & 255, (ipv4 >>> 8) & 255, ipv4 & 255];
  if (b - a === c - b && c - b === d - c) return true;
  return (b === 0 && c === 0 && (a === 0 || d === 0)) || (isFlag(a) && isFlag(b) && isFlag(c) && isFlag(d));
}

const hasEitherOrder = (list: Uint32Array, ipv4: number): boolean =>
  hasIPv4(list, ipv4) || hasIPv4(list, reversed(ipv4));

/** Whether the value is a known address, and none that chance gives. */
export function isKnown(known: KnownValues, words: Int32Array, at: number): boolean {
  copyValue(words, at, value, 0);
  if (!holdsIPv4(value, 0)) return value[0] !== 0 && firstIPv6In(known, value, value) >= 0;
  const ipv4 = value[IPV4_WORD];
  return (hasIPv4(known.ipv4, ipv4) || hasEitherOrder(known.ipv4InEitherOrder, ipv4)) && !isCommonplace(ipv4);
}

const FEWEST_IN_SLOT = 3;

/** Whether a value that looks like a version or a section stands where ordinary addresses often do. */
export function isInKnownSlot({ slots }: KnownValues, window: Window, row: number): boolean {
  const doubt = window.rows[row + DOUBT];
  return (doubt === VERSION || doubt === NUMBERING) && (slots.get(slotOf(window, row)) ?? 0) >= FEWEST_IN_SLOT;
}

const hasBit = (bits: Int32Array, bit: number): boolean => ((bits[bit >> 5] >> bit) & 1) === 1;

function setBit(bits: Int32Array, bit: number): void {
  bits[bit >> 5] |= 1 << bit;
}

function addOctets(bits: Int32Array, list: Uint32Array, mask: number): void {
  for (let at = 0; at < list.length; at++) setBit(bits, bitOfOctets(list[at] & mask, bits[0]));
}

/** The bits that the kernel has a copy of. */
let lent: Int32Array | undefined;

/** Most of what is looked up is no address, and a screen tells that without a search. */
export class Screen {
  readonly known: KnownValues;
  private readonly bits: Int32Array;
  private judge: Chance | undefined;
  private backwards: Uint32Array | undefined;

  constructor(known: KnownValues) {
    this.known = known;
    // Some 32 bits for each value let few others through.
    const size = Math.min(MOST_OCTETS_BITS, 37 - Math.clz32(known.ipv4.length + known.ipv4InEitherOrder.length));
    this.bits = touchedWords(screenWords(size));
    this.bits[0] = size;
    addOctets(this.bits, known.ipv4, -1);
    addOctets(this.bits, known.ipv4, ~255);
    addOctets(this.bits, known.ipv4InEitherOrder, -1);
    for (let at = 0; at < known.ipv6.length; at += VALUE_WORDS)
      setBit(this.bits, bitOfFirstGroup(known.ipv6[at] >>> 16));
  }

  /** It takes a while to make, and most texts have no token that is known. */
  get chance(): Chance {
    this.judge ??= new Chance(this.known, (written) => this.hasOctets(written));
    return this.judge;
  }

  lendToKernel(): void {
    if (lent !== this.bits) kernelRows.set(this.bits, SCREEN_START);
    lent = this.bits;
  }

  /** Whether the octets are known in either order, and neither spared nor commonplace as they are written. */
  hasOctets(written: number): boolean {
    if (!hasBit(this.bits, bitOfOctets(written | 0, this.bits[0])) || isCommonplace(written)) return false;
    const { ipv4, ipv4InEitherOrder, sparedIPv4 } = this.known;
    return (
      (hasEitherOrder(ipv4, written) || hasEitherOrder(ipv4InEitherOrder, written)) && !hasIPv4(sparedIPv4, written)
    );
  }

  /** A known value that ends with the last `count` octets of `tail`, if any. */
  endingWith(tail: number, count: number): number | undefined {
    this.backwards ??= this.known.ipv4.map(reversed).sort();
    const found = firstIPv4In(this.backwards, reversed(tail), reversed(tail) | (-1 >>> (8 * count)));
    return found < 0 ? undefined : reversed(found);
  }

  hasFirstGroup(group: number): boolean {
    return hasBit(this.bits, bitOfFirstGroup(group));
  }
}

const screens = new WeakMap<KnownValues, Screen>();

export function screenOf(known: KnownValues): Screen {
  const screen = screens.get(known) ?? new Screen(known);
  screens.set(known, screen);
  return screen;
}

/** The match for four octets that are known as written or reversed. */
export function knownInEitherOrder(
  screen: Screen,
  start: number,
  end: number,
  written: number,
  form: number,
): Row | undefined {
  if (!screen.hasOctets(written)) return undefined;
  const { known } = screen;
  const other = reversed(written);
  const inOrder = hasEitherOrder(known.ipv4, written);
  const list = inOrder ? known.ipv4 : known.ipv4InEitherOrder;
  const [asWritten, asReversed] = [hasIPv4(list, written), hasIPv4(list, other)];
  const row = ipv4Row(start, end, asWritten ? written : other, form, false);
  if (!inOrder || (asWritten && asReversed && written !== other)) row[MARKS] |= EITHER_ORDER;
  return row;
}

/** For a host name's octets, where one order alone is known: that is its value. */
export function settleOrder({ ipv4 }: KnownValues, rows: Int32Array, row: number): void {
  const written = rows[row + IPV4_WORD];
  const asWritten = hasIPv4(ipv4, written);
  if (asWritten === hasIPv4(ipv4, reversed(written))) return;
  if (!asWritten) rows[row + IPV4_WORD] = reversed(written);
  const form = formOf(rows, row) === DASHED_FORM ? DASHED_FORM : JOINED_FORM;
  rows[row + MARKS] = (rows[row + MARKS] & ~(EITHER_ORDER | FORM_BITS)) | (form << 1);
}
