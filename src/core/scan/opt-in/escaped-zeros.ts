// UTF-16 that a shipper took for single bytes and wrote into JSON, as in `1\u00009\u00002\u0000.\u0000…`.
// A zero between single characters reads as nothing. Any other still parts what stands around it.

import { latin1Text } from '#platform';
import { BACKSLASH, byteSet, DIGITS, hasText, LETTERS, QUOTE, SPACE, TAB, TILDE } from '../../../kernel/ascii.js';
import type { Disguise } from './view.js';

export const ESCAPED_ZERO = '\\u0000';
/** So many characters tell whether an address starts or ends in a place. */
const SAMPLE = 16;
const LETTER_OR_DIGIT = byteSet(LETTERS + DIGITS);
const JOINS = byteSet(`${LETTERS}${DIGITS}.:`);
const OCTET = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const ADDRESS_START = new RegExp(`^(?:${OCTET}(?:\\.\\d{1,3}){3}|::|[\\da-f]{1,4}:[\\da-f]{0,4}:)`, 'i');
const ADDRESS_END = new RegExp(`(?:(?:\\d\\.\\d{1,3}\\.\\d{1,3}\\.)${OCTET}|::|:[\\da-f]{0,4}:[\\da-f]{1,4})$`, 'i');

export const isCharacter = (byte: number): boolean =>
  (byte >= SPACE && byte <= TILDE && byte !== BACKSLASH) || byte === TAB;
/** A quote there mostly opens or closes the string. */
export const mayBeEdge = (byte: number): boolean => isCharacter(byte) && byte !== QUOTE;

/** Whether this byte is the last of an escape, such as `\n` or `\u00e9`. */
export const endsEscape = (bytes: Uint8Array, at: number): boolean =>
  bytes[at - 1] === BACKSLASH || hasText(bytes, at - 5, '\\u');

/** The length of the zero that starts here, with its backslash once or twice, or else 0. */
function zeroFrom(bytes: Uint8Array, start: number): number {
  if (bytes[start] !== BACKSLASH) return 0;
  const extra = Number(bytes[start + 1] === BACKSLASH);
  return hasText(bytes, start + extra, ESCAPED_ZERO) ? ESCAPED_ZERO.length + extra : 0;
}

/** The same for one that ends here. */
export function zeroUpTo(bytes: Uint8Array, end: number): number {
  const start = end - ESCAPED_ZERO.length;
  return hasText(bytes, start, ESCAPED_ZERO) ? ESCAPED_ZERO.length + Number(bytes[start - 1] === BACKSLASH) : 0;
}

/** The characters of a run from `edge` inwards, in the order written. `stride` is negative from the run's end. */
function sampleFrom(bytes: Uint8Array, edge: number, stride: number): string {
  const codes = [bytes[edge]];
  for (let at = edge; codes.length < SAMPLE && isCharacter(bytes[at + stride]); at += stride) {
    if (zeroFrom(bytes, Math.min(at, at + stride) + 1) !== Math.abs(stride) - 1) break;
    codes.push(bytes[at + stride]);
  }
  return String.fromCharCode(...(stride > 0 ? codes : codes.reverse()));
}

/** The character beside a run's first or last zero may be part of the run, or of the text around it. */
function zeroAtEdge(bytes: Uint8Array, edge: number, stride: number, failsClosed: boolean): Disguise | undefined {
  const [isStart, length] = [stride > 0, Math.abs(stride) - 1];
  const isGlued = JOINS[bytes[isStart ? edge - 1 : edge + 1]] === 1;
  if (!isGlued && !(failsClosed && LETTER_OR_DIGIT[bytes[edge]] === 1)) return [length, ''];
  const [inward, outward] = isStart ? [ADDRESS_START, ADDRESS_END] : [ADDRESS_END, ADDRESS_START];
  const sample = sampleFrom(bytes, edge, stride);
  const isInAddress = inward.test(sample);
  // Redaction must not lose an address to one stray character.
  if (!isGlued)
    return isInAddress || !inward.test(isStart ? sample.slice(1) : sample.slice(0, -1)) ? [length, ''] : undefined;
  // A plain address keeps its own character.
  const outside = isStart ? latin1Text(bytes, edge + 1 - SAMPLE, edge + 1) : latin1Text(bytes, edge, edge + SAMPLE);
  return isInAddress && !outward.test(outside) ? [length, '', isStart ? edge : edge + 1] : undefined;
}

export function escapedZeroAt(bytes: Uint8Array, at: number, failsClosed: boolean): Disguise | undefined {
  const length = zeroFrom(bytes, at);
  const [before, after] = [at - 1, at + length];
  if (length === 0 || !mayBeEdge(bytes[before]) || !mayBeEdge(bytes[after])) return undefined;
  const [followsZero, leadsToZero] = [zeroUpTo(bytes, before) > 0, zeroFrom(bytes, after + 1) > 0];
  if (followsZero) return leadsToZero ? [length, ''] : zeroAtEdge(bytes, after, -length - 1, failsClosed);
  return leadsToZero && !endsEscape(bytes, before) ? zeroAtEdge(bytes, before, length + 1, failsClosed) : undefined;
}

/** A match that was read with its zeros as nothing. */
export const withoutZeros = (written: string): string => written.replace(/\\{1,2}u0000/gi, '');
