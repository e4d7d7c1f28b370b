// The full stops of Chinese and Japanese, which a browser reads as dots (RFC 3490 section 3.1).

import { DOT, isDigit, NOT_ASCII } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import type { Window } from '../window.js';
import { characterAt, type Disguise } from './view.js';

const WIDE_DOTS = [0x3002, 0xff0e, 0xff61];
/** A version seldom starts with a number as large. */
const LARGE_NUMBER = 32;

/** In code units, of a wide dot or a full-width digit. */
export const wideLength = ({ unitBytes }: Window): number => (unitBytes === 2 ? 1 : 3);

const codePointAt = (window: Window, at: number): number =>
  text[at] < NOT_ASCII ? text[at] : characterAt(window, at, window.textEnd)[0];

export const isWideDot = (window: Window, at: number): boolean => WIDE_DOTS.includes(codePointAt(window, at));

export function isWideDigit(window: Window, at: number): boolean {
  const codePoint = codePointAt(window, at);
  return codePoint >= 0xff10 && codePoint <= 0xff19;
}

/** Up to four numbers that dots of either width join, from the digit at `first` on and going by `direction`. */
function numbersFrom(window: Window, first: number, direction: number): { numbers: string[]; wideDots: number } {
  const numbers: string[] = [];
  const length = wideLength(window);
  let wideDots = 0;
  for (let at = first; numbers.length < 4; ) {
    let number = '';
    for (; number.length < 4 && isDigit(text[at]); at += direction)
      number = direction > 0 ? number + String.fromCharCode(text[at]) : String.fromCharCode(text[at]) + number;
    numbers.push(number);
    const isWide = isWideDot(window, direction > 0 ? at : at + 1 - length);
    if (!isWide && text[at] !== DOT) break;
    at += direction * (isWide ? length : 1);
    if (!isDigit(text[at])) break;
    if (isWide) wideDots++;
  }
  return { numbers, wideDots };
}

/** Such a dot also ends a sentence, as in `192.0.2.1。3` or `1.2.3。4`. So it counts only among exactly four numbers. */
export function wideDotAt(window: Window, at: number): Disguise | undefined {
  const length = wideLength(window);
  if (text[at] < NOT_ASCII || !isDigit(text[at + length]) || !isWideDot(window, at)) return undefined;
  const [before, after] = [numbersFrom(window, at - 1, -1), numbersFrom(window, at + length, 1)];
  if (before.numbers.length + after.numbers.length !== 4) return undefined;
  const mayEndSentence = before.wideDots + after.wideDots === 0 && Number(before.numbers.at(-1)) < LARGE_NUMBER;
  return mayEndSentence ? undefined : [length, '.'];
}
