// Byte names and classes. Every byte from 0x80 is in no class.

import { fixedBytes, unsigned } from './memory.js';

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const PERCENT = 0x25;
export const STAR = 0x2a;
export const COMMA = 0x2c;
export const HYPHEN = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const SEMICOLON = 0x3b;
export const EQUALS = 0x3d;
export const AT_SIGN = 0x40;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const UNDERSCORE = 0x5f;
export const LOWER_U = 0x75;
export const LOWER_V = 0x76;
export const LOWER_X = 0x78;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;
export const TILDE = 0x7e;
export const NOT_ASCII = 0x80;
/** `§` in Latin-1, and its last byte in UTF-8. */
export const SECTION_SIGN = 0xa7;
/** Or-ed into a letter, gives its lower case. */
export const LOWER_CASE_BIT = 0x20;

export const DIGITS = '0123456789';
export const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
/** RFC 3986 sections 2.3 and 2.2. */
export const UNRESERVED_CHARACTERS = `${LETTERS}${DIGITS}-._~`;
export const SUB_DELIMITERS = "!$&'()*+,;=";

export function markBytes(table: Uint8Array, characters: string): Uint8Array {
  for (let index = 0; index < characters.length; index++) table[characters.charCodeAt(index)] = 1;
  return table;
}

/** A look-up table that holds 1 for each of the given ASCII characters. */
export function byteSet(characters: string): Uint8Array {
  return markBytes(fixedBytes(256), characters);
}

const WORD = byteSet(LETTERS + DIGITS);
const UNRESERVED = byteSet(UNRESERVED_CHARACTERS);
/** One more than each hex digit's value. */
const HEX_VALUES = fixedBytes(256);
for (let value = 0; value < 16; value++) {
  HEX_VALUES['0123456789abcdef'.charCodeAt(value)] = value + 1;
  HEX_VALUES['0123456789ABCDEF'.charCodeAt(value)] = value + 1;
}

/** `| 0` makes a byte past an array's end no digit. */
export const isDigit = (byte: number): boolean => unsigned((byte | 0) - ZERO) <= 9;
export const isLetter = (byte: number): boolean => unsigned((byte | LOWER_CASE_BIT) - 0x61) < 26;
export const isWord = (byte: number): boolean => WORD[byte] === 1;
export const isUnreserved = (byte: number): boolean => UNRESERVED[byte] === 1;
export const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;
export const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;
/** The `b` or `f` of JSON's `\b` and `\f`, which can pass for a digit of an address. */
export const isHexEscapeLetter = (byte: number): boolean => byte === 0x62 || byte === 0x66;
export const isHex = (byte: number): boolean => HEX_VALUES[byte] > 0;
/** The digit's value, or -1. */
export const hexValue = (byte: number): number => HEX_VALUES[byte] - 1;

/** The value of the two hex digits at `at`, or a negative number. */
export function hexPair(bytes: Uint8Array, at: number): number {
  return (hexValue(bytes[at]) << 4) | hexValue(bytes[at + 1]);
}

/** Whether `lowerCaseText` stands at `at`, in any letter case. */
export function hasText(bytes: Uint8Array, at: number, lowerCaseText: string): boolean {
  for (let index = 0; index < lowerCaseText.length; index++) {
    const byte = bytes[at + index];
    if ((isLetter(byte) ? byte | LOWER_CASE_BIT : byte) !== lowerCaseText.charCodeAt(index)) return false;
  }
  return true;
}
