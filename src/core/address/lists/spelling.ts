// The ways in which people write a range or a network, rewritten as `a-b` and `a/n`.

const ADDRESS = String.raw`(?:\d{1,3}(?:\.\d{1,3}){3}|[\da-f]{0,4}:[\da-f]{0,4}:[\da-f:]{0,40}(?:(?:\.\d+){3})?)`;
const BLANK = String.raw`[ \t]`;
const DASH = String.raw`${BLANK}*(?:--?(?!\t)|[\u2010-\u2015\u2212\uff0d\u2026~\u301c\uff5e]|\.{2,3})${BLANK}*`;
const WORD = `${BLANK}+(?:to|through|thru|until|till)${BLANK}+`;
const MASK_WORD = `(?:(?:sub)?net ?)?mask|wildcard(?: bits| mask)?|prefix[ _-]?len(?:gth)?`;

/** What follows an address. Its groups are a last address, a last octet, and a length or mask in two places. */
const EXTENT = [
  String.raw`(?:${DASH}|${WORD})(?:(${ADDRESS}|\d{1,3}(?:\.\d{1,3}){1,2}(?![\w.]))|(\d{1,3})(?=${BLANK}*(?:[,;|#"'\t\r\n]|$)))`,
  String.raw`(?:${BLANK}+/${BLANK}*|/${BLANK}+)([\d.]+)(?![\w/])`,
  String.raw`,?${BLANK}+(?:${MASK_WORD})(?:${BLANK}|[:=])+(0x[\da-f]{8}|[\d.]+)`,
].join('|');
const ANYWHERE = new RegExp(String.raw`(?<![\w.])(?:(from${BLANK}+))?(${ADDRESS})(?:${EXTENT})`, 'gi');
/** A word between two entries that makes them a list. */
const CONJUNCTION = new RegExp(
  String.raw`(?= )(?<=(?:\d\.\d+|:[\da-f]*|/\d+)(?: \([^()\d]*\))?,?) +(?:and|or|&|\+) +(?=${ADDRESS})`,
  'gi',
);
const AT_START = new RegExp(`^(?:${EXTENT})`, 'i');

/** Byte order marks, and blanks that come with pasted text, made plain ones. */
export const withPlainBlanks = (text: string): string =>
  text.replace(/[\ufeff\u00a0\u2000-\u200b\u202f\u2060\u3000]/g, ' ');

const dotted = (value: number): string => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join('.');

function plainExtent([last, octet, length, mask]: readonly (string | undefined)[]): string {
  if (last ?? octet) return `-${last ?? octet}`;
  return `/${mask?.startsWith('0x') ? dotted(Number(mask)) : (length ?? mask)}`;
}

/** Lines stay where they are. A firewall's `from a to b` names a source and a destination, and is left. */
export const withPlainSpelling = (text: string): string =>
  text
    .replace(CONJUNCTION, ' ')
    .replace(ANYWHERE, (written, from, address, ...extent) =>
      from && /\sto\s/i.test(written) ? written : `${from ?? ''}${address}${plainExtent(extent)}`,
    );

/** The extent that the text after an address starts with: as it is written, and in plain spelling. */
export function extentAtStart(text: string): [written: string, plain: string] | undefined {
  const match = AT_START.exec(text);
  return match ? [match[0], plainExtent(match.slice(1))] : undefined;
}

/** The range of `count` IPv4 addresses. One that passes the last address is left so that it is refused. */
export function rangeOfCount(first: string, count: number): string {
  const last = first.split('.').reduce((value, octet) => value * 256 + Number(octet), 0) + count - 1;
  return `${first}-${last < 2 ** 32 ? dotted(last) : '256'}`;
}
