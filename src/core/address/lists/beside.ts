// What stands beside a single address, and may make it more: a mask, a length, a count or an end.

import { compareValues, VALUE_WORDS } from '../../../kernel/address/value.js';
import { IPV4_WORD } from '../../../kernel/rows.js';
import { ENTRY_FAMILY, entry, isEntryOneAddress, LAST_VALUE, looksLikeRange, readEntryText } from '../entry.js';
import { IPV4_PREFIX_BASE, isNetmask, lengthOfLikelyNetmask, lengthOfNetmask, prefixMask } from '../prefix.js';
import { type Reading, refusal } from './reader.js';

const ADVICE = 'write a network as ADDRESS/LENGTH and a range as FIRST-LAST';
export const NO_MASK = `what follows the address may be a mask, but names no single network; ${ADVICE}`;
export const WHOSE_MASK = `the mask may be that of either address before it; ${ADVICE}`;
export const MAY_BE_RANGE = `these may be two addresses or the ends of a range; put each on a line, or write FIRST-LAST`;

/**
 * The prefix length where the address in `entry` is the netmask or Cisco wildcard of `address`, which is an entry that
 * was read before. NaN where it looks like a mask and cannot be read as one.
 */
export function maskLengthOf(address: Int32Array): number | undefined {
  if (!isEntryOneAddress() || entry[ENTRY_FAMILY] !== address[ENTRY_FAMILY]) return undefined;
  if (entry[ENTRY_FAMILY] === 6) return entry[0] >>> 16 === 0xffff && isNetmask(entry, 0) ? Number.NaN : undefined;
  const [first, mask] = [address[IPV4_WORD], entry[IPV4_WORD]];
  // Lists of netmasks have nothing else, and lists of bogons have the first and the last address.
  if (first >>> 24 === 255 || mask === 0 || (first === 0 && mask === -1)) return undefined;
  if (lengthOfLikelyNetmask(mask) >= 0) return lengthOfNetmask(mask);
  const wildcard = lengthOfNetmask(~mask);
  if (wildcard >= 8 || (wildcard > 0 && (first & mask) === 0)) return wildcard;
  const isShortMask = lengthOfNetmask(mask) > 0 && (first & ~mask) === 0;
  return first >>> 24 !== 0 && (isShortMask || mask >>> 24 === 0 || mask >>> 24 === 255) ? Number.NaN : undefined;
}

/** A routing table has a gateway between such an address and its mask. */
export const isLikeNetwork = (written: string): boolean => /^[1-9]\d*\.\d+\.\d+\.0$/.test(written);

/** Whether a range starts and ends as networks do, which two hosts hardly ever do. */
export function hasNetworkEdges(range: Int32Array): boolean {
  const [first, last] = [range[IPV4_WORD], range[LAST_VALUE + IPV4_WORD]];
  if (compareValues(range, 0, range, LAST_VALUE) >= 0 || (first === 0 && last === -1 && range[ENTRY_FAMILY] === 4))
    return false;
  const hostBits = first ^ last;
  const isNetwork = hostBits >= 7 && (hostBits & (hostBits + 1)) === 0 && (first & hostBits) === 0;
  return (isNetwork && looksLikeRange(range)) || ((first & 255) === 0 && (last & 255) === 255);
}

/** Names are compared with their words split by blanks. */
const wordsOf = (name: string): string =>
  name
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .replace(/[\W_]+/g, ' ')
    .trim()
    .toLowerCase();
const LENGTH_NAME =
  /^(?:(?:ip(?:v[46])?|(?:sub)?net(?:work)?) ?)?(?:(?:prefix|pfx|mask|cidr|wildcard|genmask)(?: ?(?:len|length|bits|size|mask))?|plen|bits|slash)$/;
const SIZE_NAME =
  /mask|prefix|cidr|\b(?:addresses|addrs|hosts|ips|(?:ip|address|host) count|(?:block|range|net) size)\b/;
const FIRST_NAME = /start|first|begin|\b(?:net|network|netblock|subnet|prefix|block|base|range)\b/;
const OTHER_NAME =
  /hits|score|port|\b(?:asn?|id|ttl|age)\b|seen|date|time|year|attack|report|request|event|attempt|packet|byte|level|confidence|rank|weight|priority|vlan|status|code|severity|version|metric/;
/** `(/24)`, `+255`, `256 addresses`, or a netmask in hex. */
const STATED_SIZE =
  /(?:^|[\s([])[/\\]\d{1,3}(?![\w/])|^\+ ?\d{1,6}$|(?:^|[\s([])\d+[ -]?(?:addr|hosts|ips\b|bits?\b)|^(?:0x)?ff[\da-f]{5}0$|\b(?:(?:net)?mask|prefix|cidr|prefixlen)[ :=]+\d/i;
const NUMBER = /^[-([ ]*(?:(?:len|length|size|count)[ :=]+)?(\d+(?:[,.']\d{3})*)(?:\.0+)?(?:[)\]]|\s|$)/i;
const ADDRESS_IN_REMARK = /(?<![\w.:])(?:\d+(?:\.\d+){3}|[\da-f]*:[\da-f]*:[\da-f:]*)(?![\w/])/i;
const STRAY_MASK = /(?:^|\s)255\.\d+\.\d+\.(?!255)\d+$/;
/** So many more rows against than for settle that a column holds no sizes. */
const SETTLED = 200;

const lengthNames = new Map<string, boolean>();
function isLengthName(name: string): boolean {
  if (lengthNames.size > 1000) lengthNames.clear();
  if (!lengthNames.has(name)) lengthNames.set(name, LENGTH_NAME.test(wordsOf(name)));
  return lengthNames.get(name) === true;
}

/** Whether a cell is surely the prefix length or the mask of its row's address. */
export const statesLength = (name: string, cell: string): boolean =>
  /^\/\d+$/.test(cell) || (/^(?:\d+|(?:255|0)(?:\.\d+){3})$/.test(cell) && isLengthName(name));

/** The number that is all of a cell, or that starts it. */
function numberIn(cell: string, mayGoOn: boolean): number {
  const [written, digits] = NUMBER.exec(cell) ?? [];
  return mayGoOn || written === cell ? Number(digits?.replace(/\D/g, '')) : Number.NaN;
}

function isStartOfNetwork(length: number): boolean {
  const bits = entry[ENTRY_FAMILY] === 4 ? IPV4_PREFIX_BASE + length : length;
  for (let word = 0; word < VALUE_WORDS; word++) if ((entry[word] & ~prefixMask(bits, word)) !== 0) return false;
  return bits < 128;
}

/** Whether the address in `entry` is one that a network or range of that length, count or end would start with. */
function fitsAsSize(value: number): boolean {
  const low = entry[IPV4_WORD];
  // Over a /8, it is a time, or the last address as a number.
  if (value > 2 ** 24) return value > low >>> 0 && value - (low >>> 0) < 2 ** 24 && (value & 3) === 3;
  const isBlock = value >= 8 && Number.isInteger(Math.log2(value)) && low % value === 0;
  const isEnd = entry[ENTRY_FAMILY] === 4 && (value === 254 || value === 255);
  return (low & 255) === 0 || isBlock || isEnd || isStartOfNetwork(value);
}

interface Column {
  /** The rows in which its number fits as a size, less those in which it does not. */
  balance: number;
  /** Whether it has only numbers that an interface's prefix length could be, and whether it has a usual one. */
  hasOnlyLengths: boolean;
  hasUsualLength: boolean;
  firstFit?: [line: number, address: string, cell: string];
}

/** A cell of a row, with the name of its column or key if it has one. */
export interface Cell {
  readonly text: string;
  readonly name?: string;
}

/** Refuses a list in which something beside an address may be its extent. A bare number is judged by its whole column. */
export class ExtentGuard {
  private readonly reading: Reading;
  private readonly columns = new Map<string | number, Column>();

  constructor(reading: Reading) {
    this.reading = reading;
  }

  /** Takes a row whose cell at `place` starts with `address`, which was taken as no more than that. */
  see(line: number, address: string, cells: readonly Cell[], place: number): void {
    cells.forEach(({ text, name = '' }, index) => {
      const cell = index === place ? text.slice(text.indexOf(address) + address.length).replace(/^[\s,|;]+/, '') : text;
      const key = (index !== place && name) || index - place;
      const isSettled = (this.columns.get(key)?.balance ?? 0) < -SETTLED && /^\d+$/.test(cell);
      if (isSettled || !/\d|^ff/i.test(cell)) return;
      const words = index === place ? '' : wordsOf(name);
      const isSize = SIZE_NAME.test(words);
      if (OTHER_NAME.test(words) && !isSize) return;
      const isRemark = index === place || (name === '' && index === place + 1);
      if (STRAY_MASK.test(cell) || ((isRemark || !cell.includes(' ') || isSize) && STATED_SIZE.test(cell)))
        throw this.refusal(line, address, cell);
      if (isRemark && this.mayNameEnd(address, cell)) throw this.refusal(line, address, cell);
      // Saved counts, and those of `uniq -c`, come before their address.
      const isStart = FIRST_NAME.test(wordsOf(cells[place].name ?? ''));
      if (index < place && !isSize && !isStart && !/len|size/.test(words)) return;
      if (readEntryText(address) !== undefined || !isEntryOneAddress()) return;
      const laterNumbers = isRemark ? (cell.match(/(?<=\s)\d+(?!\S)/g) ?? []).map(Number) : [];
      const value =
        laterNumbers.find((number) => number > 1 && isStartOfNetwork(number)) ?? numberIn(cell, isRemark || isSize);
      const isLastOctet =
        (cell[0] === '-' || /^(?:end|last|to)\b/.test(words)) && value > (entry[IPV4_WORD] & 255) && value <= 255;
      if (value > 1) this.weigh(key, value, isSize || isStart || isLastOctet, [line, address, cell]);
    });
  }

  end(): void {
    for (const { balance, hasOnlyLengths, hasUsualLength, firstFit } of this.columns.values())
      if (firstFit && (balance >= 0 || (hasOnlyLengths && hasUsualLength))) throw this.refusal(...firstFit);
  }

  /** As in `a bis b` or `a -> b`. */
  private mayNameEnd(address: string, remark: string): boolean {
    const match = ADDRESS_IN_REMARK.exec(remark);
    if (!match?.index || readEntryText(`${address}-${match[0]}`) !== undefined || isEntryOneAddress()) return false;
    const isJoined = match[0].length + match.index === remark.length && /^\S+\s*$/.test(remark.slice(0, match.index));
    return hasNetworkEdges(entry) || (isJoined && looksLikeRange(entry));
  }

  private weigh(key: string | number, value: number, isLikely: boolean, row: NonNullable<Column['firstFit']>): void {
    const max = entry[ENTRY_FAMILY] === 4 ? 32 : 128;
    const column = this.columns.get(key) ?? { balance: 0, hasOnlyLengths: true, hasUsualLength: false };
    this.columns.set(key, column);
    const fits = isLikely || fitsAsSize(value);
    const isUsual = (max === 32 ? [16, 24, 26, 27, 28, 29, 30] : [48, 56, 64]).includes(value);
    column.hasOnlyLengths &&= value >= 16 && value <= max;
    column.hasUsualLength ||= isUsual;
    // The length of one address speaks neither for nor against.
    if (value === max && !fits) return;
    column.balance += fits ? 1 : -1;
    if (fits || isUsual) column.firstFit ??= row;
  }

  private refusal(line: number, address: string, cell: string): Error {
    const doubt = `${JSON.stringify(cell.slice(0, 40))} beside it may be a prefix length, a mask, a count or an end`;
    return refusal(this.reading, line, address, `${doubt}; ${ADVICE}, or make it a comment with "#"`);
  }
}
