// The strings, numbers and literals of JSON (RFC 8259), as bytes. Each method returns where its token ends, or `BAD`.

import {
  BACKSLASH,
  byteSet,
  DOT,
  HYPHEN,
  hexPair,
  isDigit,
  LOWER_CASE_BIT,
  LOWER_U,
  QUOTE,
  SPACE,
  ZERO,
} from '../../kernel/ascii.js';

export const BAD = -1;
const LOWER_E = 0x65;
const PLUS = 0x2b;
const WHITE_SPACE = byteSet(' \t\r\n');
const SHORT_ESCAPES = byteSet('"\\/bfnrt');
const LITERALS = ['true', 'false', 'null'];

export class JsonTokens {
  /** Whether no string so far has a byte from 0x80, and whether any has an escape. */
  isAscii = true;
  hasEscapes = false;
  protected bytes: Uint8Array = new Uint8Array(0);
  protected end = 0;

  protected peek(at: number): number {
    return at < this.end ? this.bytes[at] : 0;
  }

  protected skipSpace(start: number): number {
    let at = start;
    while (WHITE_SPACE[this.peek(at)] === 1) at++;
    return at;
  }

  protected stringEnd(start: number): number {
    const { bytes, end } = this;
    for (let at = start + 1; at < end; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) return at + 1;
      if (byte < SPACE) return BAD;
      if (byte >= 0x80) this.isAscii = false;
      if (byte !== BACKSLASH) continue;
      this.hasEscapes = true;
      if (SHORT_ESCAPES[this.peek(++at)] === 1) continue;
      if (at + 4 >= end || bytes[at] !== LOWER_U || hexPair(bytes, at + 1) < 0 || hexPair(bytes, at + 3) < 0)
        return BAD;
    }
    return BAD;
  }

  /** The end of one or more digits. */
  private digitsEnd(start: number): number {
    let at = start;
    while (isDigit(this.peek(at))) at++;
    return at > start ? at : BAD;
  }

  protected scalarEnd(start: number): number {
    let at = this.peek(start) === HYPHEN ? start + 1 : start;
    if (!isDigit(this.peek(at))) return this.literalEnd(start);
    at = this.peek(at) === ZERO ? at + 1 : this.digitsEnd(at);
    if (this.peek(at) === DOT) at = this.digitsEnd(at + 1);
    if (at === BAD || (this.peek(at) | LOWER_CASE_BIT) !== LOWER_E) return at;
    return this.digitsEnd(this.peek(at + 1) === PLUS || this.peek(at + 1) === HYPHEN ? at + 2 : at + 1);
  }

  private literalEnd(start: number): number {
    for (const literal of LITERALS) {
      let length = 0;
      while (this.peek(start + length) === literal.charCodeAt(length)) length++;
      if (length === literal.length) return start + length;
    }
    return BAD;
  }
}
