// A window's text as the opt-in rules see it: with disguises taken off, and for names with one byte for each character.
// The same rules then find plain and disguised text, and `origin` leads back to the text as it is written.

import { isAscii, isUtf8, latin1Text } from '#platform';
import { LF, NOT_ASCII, SPACE } from '../../../kernel/ascii.js';
import { CHARACTER_CLUE } from '../../../kernel/clues.js';
import { ANCHORS_OFFSET, PADDING, VIEW_START, WINDOW_SIZE } from '../../../kernel/layout.js';
import { anchors, text } from '../../../kernel/memory.js';
import { kernelFor } from '../backend/select.js';
import type { Window } from '../window.js';
import { writtenText } from '../window.js';
import { searchIn } from './found.js';

/** A disguise's length, and the text that it stands for. A blank is read at `gap`, a place just before or after it. */
export type Disguise = readonly [length: number, plain: string, gap?: number];

/** Tells the disguise at a place, if there is one. */
export type DisguiseReader = (bytes: Uint8Array, at: number) => Disguise | undefined;

/** Indexes into the working memory's `text`. A view is valid until the next is made. */
export interface View {
  readonly window: Window;
  readonly start: number;
  readonly end: number;
  origin(index: number): number;
  /** How far the bytes from `index` on lie side by side in the text too. */
  unbrokenEnd(index: number): number;
}

/** What stands for a character past ASCII. Chinese, Japanese, Korean and Thai put no space before a Latin word. */
const OTHER_CHARACTER = 0x80;
export const OTHER_LETTER = 0x81;
export const UNSPACED_LETTER = 0x82;

let knownClasses: Uint8Array | undefined;

function classOf(codePoint: number): number {
  knownClasses ??= new Uint8Array(0x110000);
  if (knownClasses[codePoint] === 0) {
    // As constants of the module, these patterns would slow the start of every run.
    const character = String.fromCodePoint(codePoint);
    const isUnspaced =
      codePoint >= 0xe00 && /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u.test(character);
    knownClasses[codePoint] = !/[\p{L}\p{M}\p{Nd}]/u.test(character)
      ? OTHER_CHARACTER
      : isUnspaced
        ? UNSPACED_LETTER
        : OTHER_LETTER;
  }
  return knownClasses[codePoint];
}

/** The code point at `at` and its length in code units. A byte that is no UTF-8 is taken as Latin-1. */
export function characterAt(
  { source, encoding }: Window,
  at: number,
  end: number,
): [codePoint: number, length: number] {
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

/** A view is runs of bytes, each of which lies side by side in the text too. Pairs of their starts, in the view and in the text. */
let runs: Int32Array | undefined;
let runCount = 0;
/** The run that was asked about last. The places that are asked for mostly follow each other. */
let run = 0;

function origin(index: number): number {
  const starts = runs as Int32Array;
  while (starts[2 * run] > index && run > 0) run--;
  while (run + 1 < runCount && starts[2 * run + 2] <= index) run++;
  return starts[2 * run + 1] + index - starts[2 * run];
}

function unbrokenEnd(index: number): number {
  origin(index);
  return run + 1 < runCount ? (runs as Int32Array)[2 * run + 2] : index;
}

const samePlace = (index: number): number => index;
const never = (): number => ANCHORS_OFFSET;

/** `clue` finds the places to put to `disguiseAt`. Under `CHARACTER_CLUE`, a character past ASCII becomes one byte. */
export function viewOf(window: Window, start: number, end: number, clue: number, disguiseAt?: DisguiseReader): View {
  searchIn(window);
  const changes = disguiseAt !== undefined || (clue === CHARACTER_CLUE && !isAscii(text.subarray(start, end)));
  const count = changes ? kernelFor(0).findClues(start, end, clue, 0, 0) : 0;
  const unchanged = { window, start, end, origin: samePlace, unbrokenEnd: never };
  if (count === 0) return unchanged;
  let [copied, to] = [start, VIEW_START];
  runCount = run = 0;
  const beginRun = (written: number): void => {
    runs ??= new Int32Array(4 * WINDOW_SIZE);
    runs[2 * runCount] = to;
    runs[2 * runCount++ + 1] = written;
  };
  const copyUpTo = (at: number): void => {
    if (at <= copied) return;
    beginRun(copied);
    text.copyWithin(to, copied, at);
    to += at - copied;
  };
  const put = (byte: number, written: number): void => {
    beginRun(written);
    text[to++] = byte;
  };
  const putGap = (at: number): void => {
    if (at < copied) return;
    copyUpTo(at);
    put(SPACE, at);
    copied = at;
  };
  for (let index = 0; index < count; index++) {
    const at = anchors[index];
    if (at < copied) continue;
    if (text[at] >= NOT_ASCII && clue === CHARACTER_CLUE) {
      const [codePoint, units] = characterAt(window, at, end);
      copyUpTo(at);
      put(classOf(codePoint), at);
      copied = at + units;
      continue;
    }
    const disguise = disguiseAt?.(text, at);
    if (disguise === undefined) continue;
    const gap = disguise[2];
    if (gap !== undefined && gap < at) putGap(gap);
    copyUpTo(at);
    for (let unit = 0; unit < disguise[1].length; unit++) put(disguise[1].charCodeAt(unit), at);
    copied = at + disguise[0];
    if (gap !== undefined && gap > at) putGap(gap);
  }
  if (copied === start) return unchanged;
  copyUpTo(end);
  beginRun(end);
  text.fill(LF, VIEW_START - PADDING, VIEW_START).fill(LF, to, to + PADDING);
  kernelFor(0).forgetClasses(true);
  return { window, start: VIEW_START, end: to, origin, unbrokenEnd };
}

/** The text of [start, end) without its disguises, and with its own characters. */
export function plainText(view: View, start: number, end: number): string {
  const seen = latin1Text(text, start, end);
  if (!/[\x80-\xff]/.test(seen)) return seen;
  return seen.replace(/[\x80-\xff]+/g, (run: string, index: number) =>
    writtenText(view.window, view.origin(start + index), view.origin(start + index + run.length)),
  );
}
