// JSON and JSON lines. Where each line is a record, only the lines where a match needs it are followed.

import { BACKSLASH, byteSet, COLON, isLineEnd, OPEN_BRACE, QUOTE, SPACE } from '../../../kernel/ascii.js';
import { inDoubleQuotes, SCALAR_REACH, Shape } from './shape.js';

const OPENERS = byteSet('{[');
const CLOSERS = byteSet('}]');
const BLANKS = byteSet(' \t');
const STRING_STOPS = byteSet('"\\\r\n');
const NO_KEY = -1;
const NUMBERS = /^[\d.]+(?:\s*,\s*[\d.]+)*$/;
const STRING_CONTENT = /^(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*$/u;

/** The closing quote of the string that goes on at `from`, if a colon follows it. */
function keyEnd(text: Uint8Array, from: number): number {
  const limit = from + SCALAR_REACH;
  let end = from;
  for (; ; end += 2) {
    while (STRING_STOPS[text[end]] === 0 && end < limit) end++;
    if (text[end] !== BACKSLASH || end >= limit || isLineEnd(text[end + 1])) break;
  }
  if (text[end] !== QUOTE) return NO_KEY;
  let next = end + 1;
  while (BLANKS[text[next]] === 1 && next < limit) next++;
  return text[next] === COLON ? end : NO_KEY;
}

export class JsonShape extends Shape {
  /** Only its changes count, since lines are passed over. */
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  private stringStart = 0;
  private hasOpenedOnLine = false;
  private hasRecordLines = false;

  /** Where to go on from. All keys of an object count, so only whole records are passed over. */
  private pastRecords(from: number, to: number): number {
    if (!this.hasRecordLines || this.keysByLevel.size > 0) return from;
    let at = to - 1;
    while (at > from && !isLineEnd(this.window.text[at])) at--;
    return at;
  }

  protected follow(from: number, to: number): void {
    const { text } = this.window;
    for (let at = this.pastRecords(from, to); at < to; at++) {
      const byte = text[at];
      if (isLineEnd(byte)) {
        this.hasRecordLines ||= this.hasOpenedOnLine && this.depth === 0;
        this.isInString = this.isEscaped = this.hasOpenedOnLine = false;
        at = this.pastRecords(at, to);
      } else if (this.isEscaped) this.isEscaped = false;
      else if (byte === QUOTE) {
        if (this.isInString && keyEnd(text, at) === at) this.passKey(this.stringStart, at, this.depth);
        this.isInString = !this.isInString;
        this.stringStart = this.origin + at + 1;
      } else if (this.isInString) this.isEscaped = byte === BACKSLASH;
      else if (CLOSERS[byte] === 1) this.dropKeysAbove(--this.depth);
      else if (OPENERS[byte] === 1) {
        // The record before this one may be cut short.
        if (byte === OPEN_BRACE && isLineEnd(text[at - 1]) && text[at + 1] === QUOTE) {
          this.keysByLevel.clear();
          this.depth = 0;
        }
        this.hasOpenedOnLine = true;
        this.depth++;
      }
    }
  }

  override isUsual(end: number, bytes: Uint8Array, from: number, to: number): boolean {
    for (let at = from; at < to; at++) if (bytes[at] < SPACE || STRING_STOPS[bytes[at]] === 1) return false;
    return keyEnd(this.window.text, end) === NO_KEY;
  }

  override isNumber(start: number, end: number): boolean {
    return (
      this.isAmongValues(start, end) &&
      /(?:^|[:,[])\s*$/.test(this.before(start)) &&
      /^\s*(?:$|[,\]}])/.test(this.after(end))
    );
  }

  private isAmongValues(start: number, end: number): boolean {
    if (!NUMBERS.test(this.ascii(start, end))) return false;
    this.reach(start);
    return !this.isInString;
  }

  protected spell(start: number, end: number, replacement: string): string {
    if (this.isNumber(start, end)) return this.asStrings(start, end, replacement);
    if (this.isAmongValues(start, end)) return this.broken(replacement);
    this.reach(start);
    if (!this.isInString) return replacement;
    const key = keyEnd(this.window.text, end);
    if (key !== NO_KEY) this.open(this.indexNear(this.stringStart, start), key, { level: this.depth });
    // A caller may have escaped its text already.
    return STRING_CONTENT.test(replacement) ? replacement : inDoubleQuotes(replacement);
  }
}
