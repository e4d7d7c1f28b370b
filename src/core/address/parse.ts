import { readDottedQuad, readIPv4, readIPv6, reading } from '../../kernel/address/automata.js';
import {
  EMPTY_TEXT,
  EXPECTED_BRACKET,
  fault,
  faultIndex,
  faultReason,
  shiftFault,
  TOO_MANY_OCTETS,
  TRAILING_TEXT,
  WRONG_FAMILY,
} from '../../kernel/address/faults.js';
import { IPV6_TAG, readBareZone, readIPvFuture, readUriZone } from '../../kernel/address/literals.js';
import {
  CLOSE_BRACKET,
  COLON,
  DOT,
  HASH,
  hasText,
  isDigit,
  isHex,
  LOWER_CASE_BIT,
  LOWER_V,
  NOT_ASCII,
  OPEN_BRACKET,
  PERCENT,
} from '../../kernel/ascii.js';
import { PARSE_AREA } from '../../kernel/layout.js';
import { text as workText } from '../../kernel/memory.js';
import { badArgument } from '../errors.js';
import { type Address, AddressSyntaxError } from './address.js';
import { choiceIndex } from './format.js';
import { LEGACY_READINGS, type Legacy, readBsdAddress, readHostNumber } from './legacy.js';
import { checkOptionsOf } from './option-names.js';
import { valueToBytes } from './value-bytes.js';
import { decodeZone } from './zone-text.js';

export interface ParseOptions {
  /** Accept only this family. */
  family?: 4 | 6;
  /** Accept a bracketed literal. The default is true, but false where `family` is given. */
  brackets?: boolean;
  /** Also read IPv4 in an older syntax: zero-filled octets and `#N`, or all that `inet_aton` reads. */
  legacy?: Legacy;
}

/** No address with a zone is this long. An IPvFuture literal that is, is refused. */
const MAX_TEXT_LENGTH = 1024;
/** How far a reader may look past the end of the text. */
const LOOK_AHEAD = 8;
const textBytes = workText.subarray(PARSE_AREA, PARSE_AREA + MAX_TEXT_LENGTH + LOOK_AHEAD);

/** Makes an automaton's result, an end or a fault, count from the start of the parse area. */
const relative = (result: number): number => (result < 0 ? shiftFault(result, -PARSE_AREA) : result - PARSE_AREA);

/** Parses a whole string as one address. Throws an `AddressSyntaxError` if it is none. */
export function parse(text: string, options: ParseOptions = {}): Address {
  checkOptionsOf('parse', options);
  const result = readText(text, options);
  if (typeof result === 'number') throw new AddressSyntaxError(text, faultIndex(result), faultReason(result));
  return result;
}

/** Like `parse`, but gives `undefined` for a text that is no address. */
export function tryParse(text: string, options: ParseOptions = {}): Address | undefined {
  checkOptionsOf('tryParse', options);
  const result = readText(text, options);
  return typeof result === 'number' ? undefined : result;
}

/** Whether the text at `start` sets out to be IPv6: its first number is followed by a colon, or is not decimal. */
export function startsAsIPv6(bytes: Uint8Array, start: number): boolean {
  let at = start;
  while (isDigit(bytes[at])) at++;
  const decimalEnd = at;
  while (isHex(bytes[at])) at++;
  return bytes[at] === COLON || (at > decimalEnd && bytes[at] !== DOT);
}

/** One byte for each code unit, so that a fault's index is also an index into the string. */
function loadText(text: string): Uint8Array {
  if (typeof text !== 'string') throw badArgument(`expected a string, not ${typeof text}`);
  const length = Math.min(text.length, MAX_TEXT_LENGTH);
  for (let index = 0; index < length; index++) textBytes[index] = Math.min(text.charCodeAt(index), NOT_ASCII);
  return textBytes.fill(0, length, length + LOOK_AHEAD);
}

function readIPv4As(legacy: Legacy | undefined, start: number): number {
  if (legacy === 'bsd') return readBsdAddress(textBytes, start);
  if (legacy === 'decimal' && textBytes[start] === HASH) return readHostNumber(textBytes, start);
  return relative((legacy === 'decimal' ? readDottedQuad : readIPv4)(PARSE_AREA + start));
}

/** The address, or a fault. */
export function readText(
  text: string,
  { family, legacy, brackets = family === undefined }: ParseOptions,
): Address | number {
  if (legacy !== undefined) choiceIndex('legacy reading', legacy, LEGACY_READINGS);
  const bytes = loadText(text);
  if (text === '') return fault(0, EMPTY_TEXT);
  const bracketed = brackets && bytes[0] === OPEN_BRACKET;
  const tagged = bracketed && hasText(bytes, 1, IPV6_TAG);
  const start = (bracketed ? 1 : 0) + (tagged ? IPV6_TAG.length : 0);

  let address: Address;
  let end: number;
  if (bracketed && !tagged && (bytes[start] | LOWER_CASE_BIT) === LOWER_V) {
    end = readIPvFuture(bytes, start, MAX_TEXT_LENGTH);
    address = { family: 'future', bytes: new Uint8Array(0), text: text.slice(start, end).toLowerCase() };
  } else if (tagged || startsAsIPv6(bytes, start)) {
    end = relative(readIPv6(PARSE_AREA + start, PARSE_AREA + MAX_TEXT_LENGTH));
    address = { family: 6, bytes: valueToBytes(reading, 0) };
    if (end >= 0 && bytes[end] === PERCENT) {
      const zoneStart = end + 1;
      const uriEnd = bracketed ? readUriZone(bytes, zoneStart) : -1;
      end = uriEnd >= 0 ? uriEnd : readBareZone(bytes, zoneStart);
      address = { ...address, zone: decodeZone(text.slice(uriEnd >= 0 ? zoneStart + 2 : zoneStart, Math.max(end, 0))) };
    }
  } else {
    end = readIPv4As(legacy, start);
    address = { family: 4, bytes: valueToBytes(reading, 0).slice(12) };
    if (end >= 0 && bytes[end] === DOT && isDigit(bytes[end + 1])) return fault(end, TOO_MANY_OCTETS);
  }

  if (end < 0) return end;
  if (bracketed && bytes[end++] !== CLOSE_BRACKET) return fault(end - 1, EXPECTED_BRACKET);
  if (end < text.length) return fault(end, TRAILING_TEXT);
  if (family !== undefined && address.family !== family) return fault(start, WRONG_FAMILY);
  return Object.freeze(address);
}
