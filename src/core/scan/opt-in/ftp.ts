// FTP's `PORT h1,h2,h3,h4,p1,p2` and its passive reply: RFC 959 section 4.1.2.

import { COMMA, isDigit } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { FTP_FORM } from '../../../kernel/rows.js';
import { digitsStart, NONE, octetsEnd, octetsValue, readOctets } from '../../../kernel/spellings/numbers.js';
import { ipv4Row, type Row, textUpToLineEnd } from './found.js';

const COMMAND = /(?:(?:^|[^a-z]|\\[nrt])port[^a-z\d]{1,8}|(?:pasv|passive|\b227\b)\D{0,40})$/i;

export function findFtpAddresses(clues: Int32Array): Row[] {
  const found: Row[] = [];
  for (const comma of clues) {
    const start = text[comma] === COMMA ? digitsStart(comma, 3) : NONE;
    if (start === NONE || (text[start - 1] === COMMA && isDigit(text[start - 2]))) continue;
    if (!readOctets(start, COMMA, 6) || (text[octetsEnd()] === COMMA && isDigit(text[octetsEnd() + 1]))) continue;
    if (COMMAND.test(textUpToLineEnd(start, -1, 48)) && readOctets(start, COMMA, 4))
      found.push(ipv4Row(start, octetsEnd(), octetsValue(), FTP_FORM, false));
  }
  return found;
}
