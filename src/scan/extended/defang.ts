// The ways in which text is disguised so that nothing takes it for a link.

import {
  BACKSLASH,
  byteSet,
  COLON,
  DOT,
  hasText,
  hexPair,
  isHex,
  isLetter,
  OPEN_BRACKET,
  PERCENT,
} from '../../bytes/ascii.js';

/** A disguise's length, and the text that it stands for. */
export type Disguise = readonly [length: number, plain: string];

export const DISGUISE_STARTS = byteSet('[({\\%');
const MAX_SCHEME = 8;
const MEANINGS = Object.entries({ '.': '.', dot: '.', ':': ':', '://': '://', '@': '@', at: '@' });
const CLOSERS: Readonly<Record<number, string>> = Object.fromEntries(
  ['[]', '()', '{}'].map((pair) => [pair.charCodeAt(0), pair[1]]),
);
const ENCODED_MARKS = byteSet('.:[]/');

export function defangAt(bytes: Uint8Array, at: number): Disguise | undefined {
  if (bytes[at] === BACKSLASH) {
    // Twice in JSON and in string literals.
    const length = bytes[at + 1] === BACKSLASH ? 3 : 2;
    return bytes[at + length - 1] === DOT ? [length, '.'] : undefined;
  }
  const closer = CLOSERS[bytes[at]];
  if (closer === undefined) return undefined;
  for (const [written, plain] of MEANINGS) {
    if (hasText(bytes, at + 1, written) && hasText(bytes, at + 1 + written.length, closer))
      return [written.length + 2, plain];
  }
  let end = at + 1;
  while (end - at <= MAX_SCHEME && isLetter(bytes[end])) end++;
  const isScheme = bytes[at] === OPEN_BRACKET && end > at + 1 && hasText(bytes, end, ']://');
  return isScheme ? [end + 2 - at, `${String.fromCharCode(...bytes.subarray(at + 1, end))}:`] : undefined;
}

/** The first byte from `start`, going by `step`, that is not in a hex group. */
function pastGroup(bytes: Uint8Array, start: number, step: number): number {
  let at = start;
  while (Math.abs(at - start) < 4 && isHex(bytes[at]) && bytes[at - 2] !== PERCENT) at += step;
  return at;
}

/** The percent escapes of the marks in an address. */
export function percentEscapeAt(bytes: Uint8Array, at: number): Disguise | undefined {
  const byte = bytes[at] === PERCENT ? hexPair(bytes, at + 1) : -1;
  if (byte !== PERCENT && ENCODED_MARKS[byte] !== 1) return undefined;
  const before = pastGroup(bytes, at - 1, -1);
  // A zone's mark, where the address is encoded too.
  if (byte === PERCENT) return hasText(bytes, before - 2, '%3a') ? [3, '%'] : undefined;
  // Beside plain colons it stands before a port or after a label, and must not join two groups.
  if (byte === COLON && (bytes[before] === COLON || bytes[pastGroup(bytes, at + 3, 1)] === COLON)) return undefined;
  return [3, String.fromCharCode(byte)];
}

export const DEFANGED_SCHEME = /^(?:h(?:xx|\*\*)p(?=s?:)|fxp(?=s?:))/i;

export function refang(name: string): string {
  const bytes = Buffer.from(name);
  const parts: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const disguise = defangAt(bytes, at);
    parts.push(disguise ? Buffer.from(disguise[1]) : bytes.subarray(at, at + 1));
    at += disguise?.[0] ?? 1;
  }
  return String(Buffer.concat(parts)).replace(DEFANGED_SCHEME, (scheme) => (scheme.length === 3 ? 'ftp' : 'http'));
}
