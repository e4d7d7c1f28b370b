// The option `legacy`, in version 1.

import { latin1Text, utf8Bytes } from '#platform';
import { reading } from '../../../kernel/address/automata.js';
import {
  AT_SIGN,
  byteSet,
  COLON,
  DIGITS,
  DOT,
  hasText,
  isDigit,
  LETTERS,
  PERCENT,
  UNRESERVED_CHARACTERS,
} from '../../../kernel/ascii.js';
import { NAME_CLUE } from '../../../kernel/clues.js';
import { text } from '../../../kernel/memory.js';
import { DOUBT, END, IPV4, IPV4_WORD, KIND, LEADING_ZEROS, LEGACY_FORM, START, SURE } from '../../../kernel/rows.js';
import { wordEnd } from '../../../kernel/version-1/words.js';
import { type Legacy, readBsdAddress } from '../../address/legacy.js';
import { tryParse } from '../../address/parse.js';
import { cluesIn, ipv4Row, type Row, withForm } from '../opt-in/found.js';
import { plainText, type View } from '../opt-in/view.js';

const MAX_HOST = 128;
const MAX_USERINFO = 256;
const USERINFO_BYTES = byteSet(`${UNRESERVED_CHARACTERS}!$&*+=%:`);
const HOST_BYTES = byteSet(`${LETTERS}${DIGITS}-_.%`);

function hostStart(authority: number): number {
  let end = authority;
  while (end - authority <= MAX_USERINFO && USERINFO_BYTES[text[end]] === 1) end++;
  return text[end] === AT_SIGN ? end + 1 : authority;
}

/** Reads octets with leading zeros one way. What is no octal, such as `08`, keeps its doubt under `bsd`. */
export function settleLeadingZeros(row: Row, legacy: Legacy): void {
  const written = row[KIND] === IPV4 ? latin1Text(text, row[START], row[END]) : '';
  if (!/\b0\d/.test(written)) return;
  if (legacy === 'bsd') {
    if (readBsdAddress(utf8Bytes(`${written} `), 0) < 0) return;
    row[IPV4_WORD] = reading[IPV4_WORD];
  }
  withForm(row, LEGACY_FORM);
  if (row[DOUBT] === LEADING_ZEROS) row[DOUBT] = SURE;
}

/** The hosts of URLs that a browser takes for IPv4 addresses, where they are not in standard syntax. */
export function findNumericHosts(view: View): Row[] {
  const found: Row[] = [];
  for (const colon of cluesIn(view.start, view.end, NAME_CLUE)) {
    if (!hasText(text, colon, '://')) continue;
    const start = hostStart(colon + 3);
    if (!isDigit(text[start]) && text[start] !== PERCENT && text[start] < 0x80) continue;
    // Full-width digits start with a byte past ASCII; after plain digits, such a byte is more likely a quotation mark.
    const isInHost = (byte: number): boolean => (byte < 0x80 ? HOST_BYTES[byte] === 1 : text[start] >= 0x80);
    let end = start;
    while (end - start <= MAX_HOST && isInHost(text[end])) end++;
    // In "http://2001:db8::1" the number is the first group of IPv6 that lacks its brackets.
    const startsIPv6 = text[end] === COLON && text[wordEnd(end + 1)] === COLON;
    if (end - start > MAX_HOST || startsIPv6) continue;
    while (text[end - 1] === DOT) end--;
    const written = plainText(view, start, end);
    const host = written
      .replace(/%[0-7][\da-f]/gi, decodeURIComponent)
      .normalize('NFKC')
      .replaceAll('\u3002', '.')
      .replace(/\.$/, '');
    if (tryParse(written) === undefined && tryParse(host, { family: 4, legacy: 'bsd' }) !== undefined) {
      found.push(ipv4Row(start, end, reading[IPV4_WORD], LEGACY_FORM, true));
    }
  }
  return found;
}
