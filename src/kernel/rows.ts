// Matches are rows in one reused table. A row is named by the index of its first slot.
// Positions in a row are indexes into the window's text.

/** Slots 0 to 3 hold the address value, so a row can be passed wherever a value is expected. */
export { IPV4_WORD } from './address/value.js';

import { RFC5952 } from './address/write.js';

export { ROW_SIZE } from './layout.js';
export const START = 4;
export const END = 5;
export const OUTER_START = 6;
export const OUTER_END = 7;
export const KIND = 8;
export const DOUBT = 9;
/** 1 for brackets, plus twice the number of the form, plus the bits below. */
export const MARKS = 10;
export const PORT = 11;
export const PREFIX = 12;
/** The zone as written runs from `ZONE_START` to `ZONE_END`; `ZONE_START` is `ABSENT` where there is none. */
export const ZONE_START = 13;
export const ZONE_END = 14;
/** Line ends between the start of the window's decided part and the match. */
export const LINE = 15;

export const ABSENT = -1;

export const IPV4 = 0;
export const IPV6 = 1;
export const IPVFUTURE = 2;
export const DOMAIN_KIND = 3;
export const EMAIL_KIND = 4;
export const URL_KIND = 5;
export const MAC_KIND = 6;
/** No match, but a number that redaction gave: core/scan/numbers-in-text.ts. */
export const NUMBER_KIND = 7;
/** Sets of kinds or doubts have a bit for each. */
export const ADDRESS_KINDS = (1 << IPV4) | (1 << IPV6) | (1 << IPVFUTURE);
export const EVERY = -1;

export const SURE = 0;
export const VERSION = 1;
export const HARDWARE_ID = 2;
export const CODE = 3;
export const HOSTNAME = 4;
export const FIVE_PARTS = 5;
export const WORD = 6;
export const LEADING_ZEROS = 7;
export const UNKNOWN_TLD = 8;
export const NUMBERING = 9;
export const UNLIKELY = 10;
/** The row is a run that holds an address with unclear edges. Only redaction asks for these. */
export const LONG_RUN = 11;
/** These two are given only by the second of two readings: a token that spells a known address by chance, and a part of one. */
export const CHANCE = 12;
export const PARTIAL = 13;

export const PLAIN_FORM = 0;
export const LEGACY_FORM = 1;
export const DEFANGED_FORM = 2;
export const PERCENT_FORM = 3;
export const REVERSE_FORM = 4;
export const DASHED_FORM = 5;
export const ESCAPED_FORM = 6;
export const QUOTED_PRINTABLE_FORM = 7;
export const TUPLE_FORM = 8;
export const HEX_FORM = 9;
export const FTP_FORM = 10;
export const JOINED_FORM = 11;
export const CUT_FORM = 12;
export const FORM_BITS = 15 << 1;

/** In `MARKS`: a spelling that does not tell the order of its numbers. */
export const EITHER_ORDER = 32;
/** In `MARKS`, where pseudonyms are made: version 1 does not find this. */
export const NOT_IN_VERSION_1 = 64;
/** In `MARKS`, where pseudonyms are made: the current rules are not sure of this match of version 1. */
export const DOUBTED_NOW = 128;
/** In `MARKS`: the value is the first of the network that `PREFIX` gives the length of. */
export const NETWORK = 256;
/** In `MARKS`: a lane has read it in the form of RFC 5952. */
export const CANONICAL = 512;
/** In `MARKS`: the network was written with an address that is not its first. */
export const HAD_HOST_BITS = 1024;
/** In `MARKS`, where records are read: the match is all of its field's value; its record is broken; and the field's number. */
export const FILLS_FIELD = 2048;
export const IN_BROKEN_RECORD = 4096;
export const FIELD_SHIFT = 13;
export const FIELD_BITS = 0x7fffe000;

export const isBracketed = (rows: Int32Array, row: number): boolean => (rows[row + MARKS] & 1) === 1;
export const formOf = (rows: Int32Array, row: number): number => (rows[row + MARKS] & FORM_BITS) >> 1;
export const fieldNumberOf = (rows: Int32Array, row: number): number => rows[row + MARKS] >> FIELD_SHIFT;
export const isNetwork = (rows: Int32Array, row: number): boolean => (rows[row + MARKS] & NETWORK) !== 0;
/** Where this is false, the text may still be canonical. */
export const isCanonicalAsWritten = (rows: Int32Array, row: number, style: number): boolean =>
  (rows[row + MARKS] & (CANONICAL | FORM_BITS | NETWORK)) === CANONICAL && style === RFC5952;
