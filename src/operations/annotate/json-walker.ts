// Checks that bytes are one JSON object (RFC 8259), and finds its members. It makes no values, so
// key order, big integers and keys such as `__proto__` are never at risk.

import { utf8Text } from '#platform';
import { BACKSLASH, CLOSE_BRACKET, COLON, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../../kernel/ascii.js';
import { BAD, JsonTokens } from './json-tokens.js';

const MAX_DEPTH = 512;
/** A path is written once for each match under it, so a longer one would multiply an event's size. */
const MAX_PATH = 512;
const HALF_PAIR_AT_END = /[\ud800-\udbff]$/;
/** A closing bracket or brace is two after its opening one. */
const TO_CLOSE = CLOSE_BRACKET - OPEN_BRACKET;

export const cutPath = (path: string): string =>
  path.length <= MAX_PATH ? path : `${path.slice(0, MAX_PATH).replace(HALF_PAIR_AT_END, '')}…`;

export interface Member {
  readonly start: number;
  readonly end: number;
}

export class JsonWalker extends JsonTokens {
  /** After `walk`: the index of the closing brace. */
  close = 0;
  /** For each member: where its key starts and ends, and where its value does. */
  private readonly members: number[] = [];
  private memberSlots = 0;
  /** For each open level: its opening byte; and where its latest key starts, or its latest index. */
  private readonly openers = new Uint8Array(MAX_DEPTH + 1);
  private readonly places = new Int32Array(MAX_DEPTH + 1);
  /** For each level: the key that a path last had there, and where it starts. A long one is read only once. */
  private pathKeys: { start: number; text: string }[] = [];

  get isEmpty(): boolean {
    return this.memberSlots === 0;
  }

  /** Whether [start, end) is an object. `onString` is told where each string ends, and may ask for its `path`. */
  walk(bytes: Uint8Array, start: number, end: number, onString?: (end: number, depth: number) => void): boolean {
    const { openers, places, members } = this;
    this.bytes = bytes;
    this.end = end;
    this.memberSlots = 0;
    if (onString) this.pathKeys = [];
    this.isAscii = true;
    this.hasEscapes = false;
    let at = this.skipSpace(start);
    if (this.peek(at) !== OPEN_BRACE) return false;
    for (let depth = 0; ; ) {
      if (openers[depth] === OPEN_BRACE) {
        places[depth] = at;
        const keyEnd = this.peek(at) === QUOTE ? this.stringEnd(at) : BAD;
        if (keyEnd === BAD) return false;
        onString?.(keyEnd, depth);
        at = this.skipSpace(keyEnd);
        if (this.peek(at) !== COLON) return false;
        at = this.skipSpace(at + 1);
        if (depth === 1) this.addMember(places[1], keyEnd, at);
      }
      const first = this.peek(at);
      if (first === OPEN_BRACE || first === OPEN_BRACKET) {
        if (++depth > MAX_DEPTH) return false;
        openers[depth] = first;
        places[depth] = 0;
        at = this.skipSpace(at + 1);
        if (this.peek(at) !== first + TO_CLOSE) continue;
        depth--;
        at++;
      } else {
        at = first === QUOTE ? this.stringEnd(at) : this.scalarEnd(at);
        if (at === BAD) return false;
        if (first === QUOTE) onString?.(at, depth);
      }
      // A value has ended, and perhaps some of those around it.
      for (; ; depth--, at++) {
        if (depth === 0) {
          this.close = at - 1;
          return this.skipSpace(at) === end;
        }
        if (depth === 1) members[this.memberSlots - 1] = at;
        at = this.skipSpace(at);
        if (this.peek(at) !== openers[depth] + TO_CLOSE) break;
      }
      if (this.peek(at) !== COMMA) return false;
      if (openers[depth] === OPEN_BRACKET) places[depth]++;
      at = this.skipSpace(at + 1);
    }
  }

  /** The value of the object's member with an ASCII key. Of several, parsers take the last. */
  member(key: string): Member | undefined {
    const { bytes, members } = this;
    for (let slot = this.memberSlots - 4; slot >= 0; slot -= 4) {
      const first = bytes[members[slot] + 1];
      const surplus = members[slot + 1] - members[slot] - key.length - 2;
      // Only escapes make a key longer than it reads, and none that could stand in ours adds less than this.
      const mayMatch =
        (first === key.charCodeAt(0) || first === BACKSLASH) && (surplus === 0 || (this.hasEscapes && surplus >= 5));
      if (mayMatch && this.stringAt(members[slot]) === key) return { start: members[slot + 2], end: members[slot + 3] };
    }
    return undefined;
  }

  /** Whether a key may start with this ASCII word. It is quicker than `member`, and an escape in the word counts for yes. */
  mayHaveKeyWith(start: string): boolean {
    const { bytes, members } = this;
    const first = start.charCodeAt(0);
    for (let slot = 0; slot < this.memberSlots; slot += 4) {
      const key = members[slot] + 1;
      if (bytes[key] !== first && bytes[key] !== BACKSLASH) continue;
      let length = 0;
      while (length < start.length && bytes[key + length] === start.charCodeAt(length)) length++;
      if (length === start.length || bytes[key + length] === BACKSLASH) return true;
    }
    return false;
  }

  /** During `onString`: a path such as `peers[0].ip`. One that is too long is cut, and ends in `…`. */
  path(depth: number): string {
    let path = this.keyAt(1);
    for (let level = 2; level <= depth && path.length <= MAX_PATH; level++) {
      path += this.openers[level] === OPEN_BRACE ? `.${this.keyAt(level)}` : `[${this.places[level]}]`;
    }
    return cutPath(path);
  }

  private keyAt(level: number): string {
    const start = this.places[level];
    if (this.pathKeys[level]?.start !== start)
      this.pathKeys[level] = { start, text: this.stringAt(start).slice(0, MAX_PATH + 1) };
    return this.pathKeys[level].text;
  }

  private addMember(keyStart: number, keyEnd: number, valueStart: number): void {
    const { members } = this;
    members[this.memberSlots++] = keyStart;
    members[this.memberSlots++] = keyEnd;
    members[this.memberSlots++] = valueStart;
    members[this.memberSlots++] = valueStart;
  }

  private stringAt(start: number): string {
    return JSON.parse(utf8Text(this.bytes, start, this.stringEnd(start)));
  }
}
