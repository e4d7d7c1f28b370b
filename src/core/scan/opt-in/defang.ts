// The ways in which text is disguised so that nothing takes it for a link.

import { utf8Bytes, utf8Text } from '#platform';
import {
  BACKSLASH,
  byteSet,
  COLON,
  DOT,
  hasText,
  hexPair,
  isDigit,
  isHex,
  isLetter,
  OPEN_BRACE,
  OPEN_BRACKET,
  PERCENT,
} from '../../../kernel/ascii.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';

import { escapedZeroAt } from './escaped-zeros.js';
import type { Disguise, DisguiseReader } from './view.js';

const MAX_SCHEME = 8;
const MEANINGS = Object.entries({ '.': '.', dot: '.', ':': ':', '://': '://', '@': '@', at: '@', '/': '/' });
const CLOSERS: Readonly<Record<number, string>> = Object.fromEntries(
  ['[]', '()', '{}', '<>'].map((pair) => [pair.charCodeAt(0), pair[1]]),
);
const OPENERS = byteSet('[({<');
const OPEN_ANGLE = 0x3c;
const ENCODED_MARKS = byteSet('.:[]/');

/** In `2001[:db8[:[:1`, but not in `[::1]` or a slice such as `a[:4]`. */
function isHalfBracketedColon(bytes: Uint8Array, at: number): boolean {
  const before = pastGroup(bytes, at - 1, -1);
  return hasText(bytes, before - 1, '[:') || hasText(bytes, pastGroup(bytes, at + 2, 1), '[:');
}

/** Whether a colon and a group come before `at`. Else `[::]` is the unspecified address. */
function isGroupOfRun(bytes: Uint8Array, at: number): boolean {
  const before = pastGroup(bytes, at - 1, -1);
  return before < at - 1 && isHex(bytes[at + 4]) && (bytes[before] === COLON || hasText(bytes, before - 1, ':]'));
}

export function defangAt(bytes: Uint8Array, at: number): Disguise | undefined {
  if (bytes[at] === BACKSLASH) {
    // Twice in JSON and in string literals.
    const length = bytes[at + 1] === BACKSLASH ? 3 : 2;
    return bytes[at + length - 1] === DOT ? [length, '.'] : undefined;
  }
  if (OPENERS[bytes[at]] !== 1) return undefined;
  // `</>` closes an element.
  if (hasText(bytes, at, '</')) return undefined;
  const closer = CLOSERS[bytes[at]];
  for (const [written, plain] of MEANINGS) {
    if (hasText(bytes, at + 1, written) && hasText(bytes, at + 1 + written.length, closer))
      return [written.length + 2, plain];
  }
  if (bytes[at] === OPEN_ANGLE) return undefined;
  // Half a bracket is enough to stop a link.
  const isInNumber = isDigit(bytes[at - 1]) && isDigit(bytes[at + 2]);
  if (bytes[at + 1] === DOT && isInNumber && bytes[at] !== OPEN_BRACE) return [2, '.'];
  if (hasText(bytes, at, '[/') && isInNumber) return [2, '/'];
  if (hasText(bytes, at, '[::]') && isGroupOfRun(bytes, at)) return [4, '::'];
  if (hasText(bytes, at, '[:') && isHalfBracketedColon(bytes, at)) return [2, ':'];
  let end = at + 1;
  while (end - at <= MAX_SCHEME && isLetter(bytes[end])) end++;
  const isScheme = bytes[at] === OPEN_BRACKET && end > at + 1 && hasText(bytes, end, ']://');
  return isScheme ? [end + 2 - at, `${String.fromCharCode(...bytes.subarray(at + 1, end))}:`] : undefined;
}

/** The first byte from `start`, going by `direction`, that is not in a hex group. */
function pastGroup(bytes: Uint8Array, start: number, direction: number): number {
  let at = start;
  while (Math.abs(at - start) < 4 && isHex(bytes[at]) && bytes[at - 2] !== PERCENT) at += direction;
  return at;
}

const isPlainColon = (bytes: Uint8Array, at: number): boolean => bytes[at] === COLON && bytes[at - 1] !== BACKSLASH;

/** An escaped colon there stands before a port or after a label, and must not join two groups. */
const standsBesidePlainColon = (bytes: Uint8Array, start: number, end: number): boolean =>
  isPlainColon(bytes, pastGroup(bytes, start - 1, -1)) || isPlainColon(bytes, pastGroup(bytes, end, 1));

/** The percent escapes of the marks in an address. */
function percentEscapeAt(bytes: Uint8Array, at: number): Disguise | undefined {
  const byte = bytes[at] === PERCENT ? hexPair(bytes, at + 1) : -1;
  if (byte !== PERCENT && ENCODED_MARKS[byte] !== 1) return undefined;
  const before = pastGroup(bytes, at - 1, -1);
  // A zone's mark, where the address is encoded too.
  if (byte === PERCENT) return hasText(bytes, before - 2, '%3a') ? [3, '%'] : undefined;
  if (byte === COLON && standsBesidePlainColon(bytes, at, at + 3)) return undefined;
  return [3, String.fromCharCode(byte)];
}

const ADDRESS_CHARACTERS = byteSet('0123456789abcdefABCDEF.:[]');

/** The character that `u002e`, `x2e` or `056` stands for, and the end of that. In octal, any other may be a name in a path. */
function escapedAt(bytes: Uint8Array, letter: number): [byte: number, end: number] {
  if (bytes[letter] === COLON) return [COLON, letter + 1];
  if (hasText(bytes, letter, '072')) return [COLON, letter + 3];
  if (hasText(bytes, letter, '056')) return [DOT, letter + 3];
  const digits = hasText(bytes, letter, 'u00') ? letter + 3 : hasText(bytes, letter, 'x') ? letter + 1 : -1;
  return [digits < 0 ? -1 : hexPair(bytes, digits), digits + 2];
}

/** `\u002e`, `\x2e`, `\056` and `\:`, with the backslash once or twice. Only what can be part of an address is read. */
function backslashEscapeAt(bytes: Uint8Array, at: number): Disguise | undefined {
  if (bytes[at] !== BACKSLASH) return undefined;
  const [byte, end] = escapedAt(bytes, bytes[at + 1] === BACKSLASH ? at + 2 : at + 1);
  if (ADDRESS_CHARACTERS[byte] !== 1 || (byte === COLON && standsBesidePlainColon(bytes, at, end))) return undefined;
  return [end - at, String.fromCharCode(byte)];
}

export const escapeAt: DisguiseReader = (bytes, at) => percentEscapeAt(bytes, at) ?? backslashEscapeAt(bytes, at);
export const escapeOrDefangAt: DisguiseReader = (bytes, at) => defangAt(bytes, at) ?? escapeAt(bytes, at);

/** What a plan reads of these disguises and of escaped zeros. */
export function readerFor(
  plan: Record<'decode' | 'keepsZeros' | 'failsClosed', boolean>,
  disguiseAt: DisguiseReader,
): DisguiseReader | undefined {
  if (!plan.decode) return undefined;
  if (plan.keepsZeros) return disguiseAt;
  return (bytes, at) => escapedZeroAt(bytes, at, plan.failsClosed) ?? disguiseAt(bytes, at);
}

const BRACKETED_LETTERS = /[[({<]([a-z]+)[\])}>]/gi;
const BRACKETED_SCHEME = /^(?:[a-z]|[[({<][a-z]+[\])}>])+(?=:\/\/)/i;
const USUAL_SCHEME = /^(?:h[tx]{2}ps?|[st]?f[tx]ps?|wss?|ldaps?|tcp|udp|smb|ssh|file)$/i;

/** Whether this is a scheme with some letters in brackets, as `h[tt]p` is and `[info]http` is not. */
export const isBracketedScheme = (written: string): boolean =>
  USUAL_SCHEME.test(written.replace(BRACKETED_LETTERS, '$1'));

export const DEFANGED_SCHEME = /^(?:h(?:xx|[*_#][*_#t]|t[*_#])p|f[x*_#]p)(?=s?:)/i;

export function withoutDisguises(name: string, disguiseAt: DisguiseReader): string {
  const bytes = utf8Bytes(name);
  const plain = new ByteBuffer(bytes.length);
  for (let at = 0; at < bytes.length; ) {
    const disguise = disguiseAt(bytes, at);
    if (disguise) plain.appendText(disguise[1]);
    else plain.appendByte(bytes[at]);
    at += disguise?.[0] ?? 1;
  }
  return utf8Text(plain.contents());
}

export function refang(name: string): string {
  return withoutDisguises(name, defangAt)
    .replace(BRACKETED_SCHEME, (scheme) => scheme.replace(BRACKETED_LETTERS, '$1'))
    .replace(DEFANGED_SCHEME, (scheme) => (scheme.length === 3 ? 'ftp' : 'http'));
}
