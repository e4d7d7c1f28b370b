// A window's text as the opt-in rules see it: with disguises taken off, and for names with one byte for each character.
// The same rules then find plain and disguised text, and `origin` leads back to the text as it is written.

import { isAscii, isUtf8, latin1Text, writeAscii } from '#platform';
import { LF } from '../../kernel/ascii.js';
import { PADDING, SHADOW, WINDOW_SIZE } from '../../kernel/layout.js';
import { text } from '../../kernel/memory.js';
import type { Window } from '../window.js';
import { writtenText } from '../window.js';
import { DISGUISE_STARTS, type DisguiseReader } from './defang.js';

/** Indexes into the working memory's `text`. A view is valid until the next is made. */
export interface View {
  readonly window: Window;
  readonly start: number;
  readonly end: number;
  origin(index: number): number;
}

/** What stands for a character past ASCII. Chinese, Japanese, Korean and Thai put no space before a Latin word. */
const OTHER_CHARACTER = 0x80;
export const OTHER_LETTER = 0x81;
export const UNSPACED_LETTER = 0x82;
const LETTER = /[\p{L}\p{M}\p{Nd}]/u;
const UNSPACED = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

let origins: Int32Array | undefined;
let knownClasses: Uint8Array | undefined;

function classOf(codePoint: number): number {
  knownClasses ??= new Uint8Array(0x110000);
  if (knownClasses[codePoint] === 0) {
    const character = String.fromCodePoint(codePoint);
    const isUnspaced = codePoint >= 0xe00 && UNSPACED.test(character);
    knownClasses[codePoint] = !LETTER.test(character) ? OTHER_CHARACTER : isUnspaced ? UNSPACED_LETTER : OTHER_LETTER;
  }
  return knownClasses[codePoint];
}

/** The code point at `at` and its length in code units. A byte that is no UTF-8 is taken as Latin-1. */
function characterAt({ source, encoding }: Window, at: number, end: number): [codePoint: number, length: number] {
  if (encoding !== 'utf8') {
    const high = encoding === 'utf16le' ? 1 : 0;
    const unit = (index: number): number => (source[2 * index + high] << 8) | source[2 * index + 1 - high];
    const codePoint = String.fromCharCode(unit(at), at + 1 < end ? unit(at + 1) : 0).codePointAt(0) ?? 0;
    return [codePoint, codePoint > 0xffff ? 2 : 1];
  }
  const length = Math.clz32(~source[at] << 24);
  const isSequence = length > 1 && isUtf8(source.subarray(at, at + length));
  if (!isSequence) return [source[at], 1];
  let codePoint = source[at] & (0x7f >> length);
  for (let index = 1; index < length; index++) codePoint = (codePoint << 6) | (source[at + index] & 0x3f);
  return [codePoint, length];
}

export function viewOf(
  window: Window,
  start: number,
  end: number,
  purpose: 'addresses' | 'names',
  disguiseAt?: DisguiseReader,
): View {
  const decodes = disguiseAt !== undefined;
  const collapses = purpose === 'names' && !isAscii(text.subarray(start, end));
  if (!decodes && !collapses) return { window, start, end, origin: (index) => index };
  origins ??= new Int32Array(WINDOW_SIZE);
  const places = origins;
  let length = 0;
  for (let at = start; at < end; ) {
    const byte = text[at];
    const disguise = DISGUISE_STARTS[byte] === 1 ? disguiseAt?.(text, at) : undefined;
    if (disguise !== undefined) {
      places.fill(at, length, length + disguise[1].length);
      length += writeAscii(text, disguise[1], SHADOW + length);
      at += disguise[0];
    } else if (collapses && byte >= 0x80) {
      const [codePoint, units] = characterAt(window, at, end);
      places[length] = at;
      text[SHADOW + length++] = classOf(codePoint);
      at += units;
    } else {
      places[length] = at++;
      text[SHADOW + length++] = byte;
    }
  }
  text.fill(LF, SHADOW - PADDING, SHADOW).fill(LF, SHADOW + length, SHADOW + length + PADDING);
  return {
    window,
    start: SHADOW,
    end: SHADOW + length,
    origin: (index) => (index < SHADOW + length ? places[index - SHADOW] : end),
  };
}

/** The text of [start, end) without its disguises, and with its own characters. */
export function plainText(view: View, start: number, end: number): string {
  const seen = latin1Text(text, start, end);
  return seen.replace(/[\x80-\xff]+/g, (run: string, index: number) =>
    writtenText(view.window, view.origin(start + index), view.origin(start + index + run.length)),
  );
}
