// One field of a feed: a cell, a JSON string or a word of a configuration file.

import { compareValues } from '../../../kernel/address/value.js';
import { entry, isEntryOneAddress, LAST_VALUE, readEntryText, widenEntry } from '../entry.js';
import { hasNetworkEdges, isLikeNetwork, MAY_BE_RANGE, maskLengthOf, NO_MASK, WHOSE_MASK } from './beside.js';
import { type Reading, refusal } from './reader.js';

/** DAT lists and DShield pad every octet, and mean it as decimal. */
const PADDED_IPV4 = /\b\d{3}\.\d{3}\.\d{3}\.\d{3}\b/g;
const PORT_OR_ZONE = /(?<=^[\d.]{1,15}|\]):\d{1,5}$|(?<=:[\da-f]{0,4})%\w+$/i;
const MAY_BE_ENTRY = /^[\s[]*(?:\d+\.|[\da-f]*:)/i;
const DAMAGED_IPV4 = /^\[?\d\w{0,3}(?:\.+[\d*]\w{0,3}){3}(?![\w.-]*\.[a-z]{2,}\.?$)|^\d+(?:\.\d*){1,3}\/\d+$/i;
const DAMAGED_IPV6 = /^\[?(?:[\da-f]{4}:\w*:[\w:.]*|::[\da-f:.]+)\]?(?:[/-].*)?$/i;
/** Three octets, where the first is too large for a day or a version. */
const CUT_IPV4 = /^(?:3[2-9]|[4-9]\d|[12]\d\d)(?:\.(?:0|[1-9]\d{0,2})){2}\.?$/;
const EXIF_DATE = /^\d{4}:\d\d:\d\d$/;

/** The names of columns and keys. */
export const ADDRESS_NAME =
  /(?:^|[^a-z])ips?(?![a-z])|ipv[46]|addr|cidr|prefix|net(?:work|block)|subnet|range|host|indicator|ioc/i;
export const START_NAME = /start|first|begin|from|low|^min|min$/i;
export const END_NAME =
  /(?:^|[^a-z]|ip|range)(?:end|to)(?![a-z])|^end|last|stop|upper|high|^max|max$|[a-z]end$|^ipto$|^toip$/i;
export const NETWORK_NAME = /net(?!mask)|dest|prefix/i;
/** An address under such a name is no end of a range. */
export const PARTY_NAME = /dst|dest|src|source|target|client|server|gateway|peer|remote|local/i;
export const VERSION_NAME = /version|agent|firmware/i;

export const withoutPadding = (text: string): string =>
  text.replace(PADDED_IPV4, (padded) => padded.split('.').map(Number).join('.'));

/** Reads a field into `entry`, or returns the reason why it is none. */
export function readField(field: string, strict = false): string | undefined {
  if (!MAY_BE_ENTRY.test(field)) return 'no address';
  return readEntryText(field, strict) && readEntryText(withoutPadding(field.trim()).replace(PORT_OR_ZONE, ''), strict);
}

export const isEntry = (field: string): boolean => readField(field) === undefined;
export const isOneAddress = (field: string | undefined): boolean =>
  field !== undefined && isEntry(field) && isEntryOneAddress();

/** Whether a field was meant as an entry, as against a date, a number or a name. */
export const looksLikeEntry = (field: string): boolean =>
  DAMAGED_IPV4.test(field) || CUT_IPV4.test(field) || (DAMAGED_IPV6.test(field) && !EXIF_DATE.test(field));

/** The entries of a field that holds one or several, whole or damaged; else nothing. */
export function entriesOf(field: string): string[] {
  if (!MAY_BE_ENTRY.test(field) && !looksLikeEntry(field)) return [];
  if (isEntry(field)) return [field];
  const parts = field.trim().split(/(?<![\s,|;-])[\s,|;]+(?![\s-])/);
  const isMeant = (part: string): boolean => looksLikeEntry(part) || isEntry(part);
  const remark = parts.findIndex((part) => !isMeant(part));
  if (remark <= 0) return remark < 0 ? parts : [];
  return [...parts.slice(0, remark), ...entriesAfterRemark(field, parts.slice(0, remark))];
}

/** An address in a remark is no entry, but one after a comma or a remark in brackets is. */
export function entriesAfterRemark(text: string, leading: readonly string[]): string[] {
  const starts = Array.from(text.matchAll(/[,)] *([^\s,;()"]+)/g), ([, word]) => word);
  const known = new Set(leading);
  return starts.filter((word) => isEntry(word) && !known.has(word));
}

/** Gives a field to the sink, with the prefix length that another field states for it. */
export function addField(reading: Reading, line: number, field: string, length?: number): void {
  const reason =
    readField(field, reading.strict) ?? (length === undefined ? undefined : widenEntry(length, reading.strict));
  if (reason !== undefined) throw refusal(reading, line, field, reason);
  const written = length === undefined ? field : `${field}/${length}`;
  reading.sink.range(written, 0, written.length);
}

/** The prefix length where `next` is the mask of the address in `field`: see `maskLengthOf`. */
export function netmaskLength(field: string, next: string | undefined): number | undefined {
  if (next === undefined || !isOneAddress(field)) return undefined;
  const address = entry.slice();
  return isEntry(next) ? maskLengthOf(address) : undefined;
}

/** Gives fields to the sink, each with the netmask that may follow it. */
export function addFields(reading: Reading, line: number, fields: readonly string[]): void {
  let bare = '';
  for (let index = 0; index < fields.length; index++) {
    const length = netmaskLength(fields[index], fields[index + 1]);
    if (Number.isNaN(length)) throw refusal(reading, line, `${fields[index]} ${fields[index + 1]}`, NO_MASK);
    if (length !== undefined && isLikeNetwork(bare)) throw refusal(reading, line, bare, WHOSE_MASK);
    bare = length === undefined ? fields[index] : '';
    addField(reading, line, fields[index], length);
    if (length !== undefined) index++;
  }
}

/** Gives an address to the sink with the prefix length or mask in another cell. As a mask, zero is a host's wildcard. */
export const addWithLength = (reading: Reading, line: number, address: string, cell: string): void =>
  addField(reading, line, cell === '0.0.0.0' && address !== cell ? address : `${address}/${cell.replace('/', '')}`);

/** Refuses two addresses, taken as no more than that, which are on the edges of networks. */
export function checkEnds(reading: Reading, line: number, first: string, last: string): void {
  if (isEntry(`${first}-${last}`) && hasNetworkEdges(entry))
    throw refusal(reading, line, `${first} ${last}`, MAY_BE_RANGE);
}

/** Whether the range is just the network of that prefix length, as in DShield's first three columns. */
export function isNetworkOfLength(range: string, length: number): boolean {
  if (!isEntry(range)) return false;
  const stated = entry.slice();
  return widenEntry(length, true) === undefined && compareValues(entry, LAST_VALUE, stated, LAST_VALUE) === 0;
}

/** Each line that is no comment and not blank, with its number. */
export function* linesOf(text: string): Generator<[line: number, text: string]> {
  let line = 0;
  for (const [written] of text.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    line++;
    if (!/^\s*(?:[#;]|\/\/|$)/.test(written)) yield [line, written.replace(/^ +/, '').trimEnd()];
  }
}

export const lineAt = (text: string, index: number): number => text.slice(0, index).split(/\r\n?|\n/).length;
