// The option `legacy`: docs/rules.md, "Legacy forms".

import { latin1Text, utf8Bytes } from '#platform';
import { reading } from '../../../kernel/address/automata.js';
import { COLON, DOT, hasText, isDigit, isWord, PERCENT } from '../../../kernel/ascii.js';
import { NAME_CLUE } from '../../../kernel/clues.js';
import { text } from '../../../kernel/memory.js';
import { DOUBT, END, IPV4, IPV4_WORD, KIND, LEADING_ZEROS, LEGACY_FORM, START, SURE } from '../../../kernel/rows.js';
import { wordEnd } from '../../../kernel/rules/words.js';
import { type Legacy, readBsdAddress } from '../../address/legacy.js';
import { tryParse } from '../../address/parse.js';
import { cluesIn, ipv4Row, type Row, withForm } from './found.js';
import { HOST_BYTES, hostStart } from './urls.js';
import { plainText, type View } from './view.js';
import { isWideDigit, isWideDot, wideLength } from './wide-dots.js';

const MAX_HOST = 128;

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

/** After plain digits, any other character past ASCII is more likely a quotation mark, or the end of a sentence. */
function continuesHost({ window, origin }: View, index: number): boolean {
  const at = origin(index);
  const next = at + wideLength(window);
  return isWideDigit(window, at) || (isWideDot(window, at) && (isWord(text[next]) || isWideDigit(window, next)));
}

function numericHostEnd(view: View, start: number): number {
  let end = start;
  while (end - start <= MAX_HOST) {
    if (text[end] < 0x80 ? HOST_BYTES[text[end]] === 1 : text[start] >= 0x80) end++;
    else if (text[end] >= 0x80 && continuesHost(view, end)) end += wideLength(view.window);
    else break;
  }
  return end;
}

/** The hosts of URLs that a browser takes for IPv4 addresses, where they are not in standard syntax. */
export function findNumericHosts(view: View): Row[] {
  const found: Row[] = [];
  for (const colon of cluesIn(view.start, view.end, NAME_CLUE)) {
    if (!hasText(text, colon, '://')) continue;
    const start = hostStart(colon + 3);
    if (!isDigit(text[start]) && text[start] !== PERCENT && text[start] < 0x80) continue;
    let end = numericHostEnd(view, start);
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
