// JSON strings, as bytes.

import { allocate, base64Text, utf8Bytes, utf8Text } from '#platform';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { BACKSLASH, hexPair, isHexEscapeLetter, isWord, LOWER_U, QUOTE, SPACE } from '../../kernel/ascii.js';

const NEEDS_ESCAPE = new Uint8Array(256).map((_, byte) => Number(byte < SPACE || byte === QUOTE || byte === BACKSLASH));
/** Long texts are converted in pieces, a multiple of three bytes for base64's sake. */
const PIECE = 3 * 16 * 1024;
const ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, byte) =>
  utf8Bytes(JSON.stringify(String.fromCharCode(byte)).slice(1, -1)),
);

/** The bytes that `sourceView` is of, since making a view costs as much as copying a line. */
let viewed: Uint8Array | undefined;
let sourceView = new DataView<ArrayBufferLike>(new ArrayBuffer(0));

/** Sets the top bit of a byte that needs an escape, and perhaps of some after it. `x - 1 & ~x` does so for a zero. */
export function escapeBits(word: number): number {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  return ((word - 0x20202020) | (quotes - 0x01010101) | (backslashes - 0x01010101)) & ~word & 0x80808080;
}

/** Appends UTF-8 as the inside of a JSON string, four bytes at a time where it can. Returns whether it is all ASCII. */
export function appendEscaped(out: ByteBuffer, bytes: Uint8Array, start: number, end: number): boolean {
  if (bytes !== viewed) sourceView = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  viewed = bytes;
  const source = sourceView;
  let allBits = 0;
  for (let at = start; at < end; at++) {
    out.reserve(end - at);
    const { view } = out;
    let to = out.length;
    for (; at + 4 <= end; at += 4, to += 4) {
      const word = source.getInt32(at, true);
      if (escapeBits(word) !== 0) break;
      allBits |= word;
      view.setInt32(to, word, true);
    }
    for (; at < end && NEEDS_ESCAPE[bytes[at]] === 0; at++) {
      allBits |= bytes[at];
      view.setUint8(to++, bytes[at]);
    }
    out.length = to;
    if (at < end) out.append(ESCAPES[bytes[at]]);
  }
  return (allBits & 0x80808080) === 0;
}

/** The same for bytes that are no UTF-8, with U+FFFD in the places of the bad ones. */
export function appendLossy(out: ByteBuffer, bytes: Uint8Array): void {
  for (let at = 0, end = 0; at < bytes.length; at = end) {
    // A piece ends where no character goes on.
    for (end = at + PIECE; end < at + PIECE + 3 && bytes[end] >> 6 === 0b10; ) end++;
    out.appendText(JSON.stringify(utf8Text(bytes, at, end)).slice(1, -1));
  }
}

export function appendBase64(out: ByteBuffer, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at += PIECE) out.appendText(base64Text(bytes.subarray(at, at + PIECE)));
}

/** What the escape at `at` stands for, where the scanner, reading it as written, could lose or misread an address. */
function misleadingEscape(bytes: Uint8Array, at: number): number | undefined {
  const letter = bytes[at + 1];
  if (isHexEscapeLetter(letter)) return SPACE;
  if (letter !== LOWER_U || hexPair(bytes, at + 2) !== 0) return undefined;
  const byte = hexPair(bytes, at + 4);
  return isWord(byte) || '.:[]%@-'.includes(String.fromCharCode(byte)) ? byte : undefined;
}

export function hasMisleadingEscape(json: Uint8Array): boolean {
  let at = json.indexOf(BACKSLASH);
  while (at >= 0 && misleadingEscape(json, at) === undefined) at = json.indexOf(BACKSLASH, at + 2);
  return at >= 0;
}

/** The original index of every so many bytes is noted; the others are found by reading on from there. */
const NOTE_EVERY = 16;

/** Valid JSON with its misleading escapes resolved, and a way from an index in that to the one in the original. */
export function unescaped(json: Uint8Array): { bytes: Uint8Array; originOf: (index: number) => number } | undefined {
  if (!hasMisleadingEscape(json)) return undefined;
  const bytes = allocate(json.length);
  /** Twice the index, plus one right after the backslash of an escape that stays. */
  const notes = new Uint32Array(json.length / NOTE_EVERY + 1);
  /** Resolves one byte, and returns the state after it. */
  const step = (state: number, to: number): number => {
    const from = state >>> 1;
    const startsEscape = json[from] === BACKSLASH && (state & 1) === 0;
    const meant = startsEscape ? misleadingEscape(json, from) : undefined;
    bytes[to] = meant ?? json[from];
    if (meant === undefined) return 2 * (from + 1) + Number(startsEscape);
    return 2 * (from + (json[from + 1] === LOWER_U ? 6 : 2));
  };
  let length = 0;
  for (let state = 0; ; state = step(state, length++)) {
    if (length % NOTE_EVERY === 0) notes[length / NOTE_EVERY] = state;
    if (state >>> 1 >= json.length) break;
  }
  const originOf = (index: number): number => {
    let state = notes[Math.floor(index / NOTE_EVERY)];
    for (let at = index - (index % NOTE_EVERY); at < index; at++) state = step(state, at);
    return state >>> 1;
  };
  return { bytes: bytes.subarray(0, length), originOf };
}
