// An automaton returns the index where its match ends, or a fault: a negative number that packs
// an index and a reason. So a refusal costs the scanner no allocation, and `parse` can still explain it.

export const EXPECTED_DIGIT = 0;
export const OCTET_TOO_LARGE = 1;
export const TOO_FEW_OCTETS = 2;
export const LEADING_ZERO = 3;
export const EXPECTED_GROUP = 4;
export const GROUP_TOO_LONG = 5;
export const TOO_MANY_GROUPS = 6;
export const TOO_FEW_GROUPS = 7;
export const SECOND_ELISION = 8;
export const BAD_ZONE = 9;
export const ZONE_TOO_LONG = 10;
export const BAD_FUTURE = 11;
export const EXPECTED_BRACKET = 12;
export const TRAILING_TEXT = 13;
export const EMPTY_TEXT = 14;
export const WRONG_FAMILY = 15;
export const TOO_MANY_OCTETS = 16;
export const BAD_OCTAL = 17;
export const PART_TOO_LARGE = 18;

const REASONS: readonly string[] = [
  'expected a decimal digit',
  'octet over 255',
  'fewer than four octets',
  'octet with a leading zero',
  'expected a hex digit',
  'group of more than four hex digits',
  'more than eight groups',
  'fewer than eight groups and no "::"',
  'two "::"',
  'malformed zone',
  'zone of more than 64 characters',
  'malformed IPvFuture literal',
  'expected "]"',
  'unexpected text after the address',
  'empty text',
  'address of another family',
  'more than four octets',
  'digit 8 or 9 in an octal number',
  'number too large for its place',
];

export const fault = (index: number, reason: number): number => ~((index << 5) | reason);
export const faultIndex = (packed: number): number => ~packed >> 5;
export const faultReason = (packed: number): string => REASONS[~packed & 31];
export const shiftFault = (packed: number, distance: number): number => packed - (distance << 5);
