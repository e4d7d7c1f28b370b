// JSON strings, as bytes.

import { allocate, utf8Bytes } from '#platform';
import type { ByteBuffer } from '../bytes/byte-buffer.js';
import { BACKSLASH, hexPair, isHexEscapeLetter, isWord, LOWER_U, QUOTE, SPACE } from '../kernel/ascii.js';

const NEEDS_ESCAPE = new Uint8Array(256).map((_, byte) => Number(byte < SPACE || byte === QUOTE || byte === BACKSLASH));
const ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, byte) =>
  utf8Bytes(JSON.stringify(String.fromCharCode(byte)).slice(1, -1)),
);

/** Appends UTF-8 as the inside of a JSON string. Returns whether it is all ASCII. */
export function appendEscaped(out: ByteBuffer, bytes: Uint8Array, start: number, end: number): boolean {
  let allBits = 0;
  for (let at = start; at < end; at++) {
    out.reserve(end - at);
    const target = out.bytes;
    let to = out.length;
    for (; at < end && NEEDS_ESCAPE[bytes[at]] === 0; at++) {
      allBits |= bytes[at];
      target[to++] = bytes[at];
    }
    out.length = to;
    if (at < end) out.append(ESCAPES[bytes[at]]);
  }
  return allBits < 0x80;
}

/** What the escape at `at` stands for, where the scanner, reading it as written, could lose or misread an address. */
function misleadingEscape(bytes: Uint8Array, at: number): number | undefined {
  const letter = bytes[at + 1];
  if (isHexEscapeLetter(letter)) return SPACE;
  if (letter !== LOWER_U || hexPair(bytes, at + 2) !== 0) return undefined;
  const byte = hexPair(bytes, at + 4);
  return isWord(byte) || '.:[]%@-'.includes(String.fromCharCode(byte)) ? byte : undefined;
}

/** Valid JSON with its misleading escapes resolved; and for each of its bytes and its end, the index in the original. */
export function unescaped(json: Uint8Array): { bytes: Uint8Array; origins: Int32Array } | undefined {
  let at = json.indexOf(BACKSLASH);
  while (at >= 0 && misleadingEscape(json, at) === undefined) at = json.indexOf(BACKSLASH, at + 2);
  if (at < 0) return undefined;
  const bytes = allocate(json.length);
  const origins = new Int32Array(json.length + 1);
  let length = 0;
  for (let from = 0, isEscaped = false; from < json.length; length++) {
    const meant: number | undefined = json[from] === BACKSLASH && !isEscaped ? misleadingEscape(json, from) : undefined;
    isEscaped = json[from] === BACKSLASH && !isEscaped && meant === undefined;
    bytes[length] = meant ?? json[from];
    origins[length] = from;
    from += meant === undefined ? 1 : json[from + 1] === LOWER_U ? 6 : 2;
  }
  origins[length] = json.length;
  return { bytes: bytes.subarray(0, length), origins };
}
