// Five numbers in an SNMP index, where an interface's number may come before the address: docs/rules.md, "IPv4".

import { readDottedQuad, reading } from '../address/automata.js';
import { COLON, DOT, hasText, isDigit, isLetter, isWord } from '../ascii.js';
import { text } from '../memory.js';
import { IPV4_WORD } from '../rows.js';
import { ORDINARY, shapeOfIPv4, TEN_NETWORK } from './shapes.js';
import { digitsEnd } from './words.js';

const MAX_NAME = 48;
const MAX_INDEX_DIGITS = 10;

function hasInName(start: number, end: number, lowerCaseText: string): boolean {
  for (let at = start; at + lowerCaseText.length <= end; at++) if (hasText(text, at, lowerCaseText)) return true;
  return false;
}

function isUsualAt(start: number): boolean {
  if (readDottedQuad(start) < 0) return false;
  const shape = shapeOfIPv4(reading[IPV4_WORD]);
  return shape === TEN_NETWORK || (shape === ORDINARY && reading[IPV4_WORD] >>> 24 >= 32);
}

/** Whether `index` starts five numbers after an object's name, of which the last four are the address. */
export function startsWithInterface(index: number): boolean {
  if (text[index - 1] !== DOT || !isLetter(text[index - 2])) return false;
  const start = digitsEnd(index) + 1;
  const end = text[start - 1] === DOT && start - index <= MAX_INDEX_DIGITS + 1 ? readDottedQuad(start) : -1;
  if (end < 0 || (text[end] === DOT && isDigit(text[end + 1]))) return false;
  let name = index - 1;
  while (index - name < MAX_NAME && isWord(text[name - 1])) name--;
  // ARP tables are indexed so (RFC 1213), and those of sockets by an address and a port.
  if (hasInName(name, index, 'nettomedia')) return true;
  if (!hasText(text, end, ' = ') && !(text[name - 1] === COLON && text[name - 2] === COLON)) return false;
  if (readDottedQuad(index) < 0) return true;
  return !hasInName(name, index, 'udp') && !isUsualAt(index) && isUsualAt(start);
}
