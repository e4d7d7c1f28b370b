// Addresses in the long indexes of SNMP's tables of routes, connections and addresses: RFC 1213, 2096, 4001 and 4293.

import { DOT, isDigit, isLetter, QUOTE, SPACE } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { JOINED_FORM } from '../../../kernel/rows.js';
import { byPlace, ipv4Row, ipv6Row, type Row, textUpToLineEnd } from './found.js';

const LONGEST_INDEX = 200;
/** By an object's name, or its arcs from mib-2 on. `4` is IPv4, `n` any number, and `*` addresses after their type and length. */
const TABLES: readonly [object: RegExp, index: string][] = [
  [/(?:tcpConn(?:State|Local|Rem)[a-z]*|^6\.13\.1\.\d)(?=\.)/i, '4n4'],
  [/(?:ipCidrRoute[a-z]*|^4\.24\.4\.1\.\d+)(?=\.)/i, '4nnnnn4'],
  [/^(?:4\.2[01]\.1|7\.5\.1|15\.3\.1)\.\d+(?=\.)/, '4'],
  [/(?:^at(?:IfIndex|PhysAddress|NetAddress)|^3\.1\.1\.\d)(?=\.)/, 'nn4'],
  [/^4\.22\.1\.\d(?=\.)/, 'n4'],
  [
    /(?:(?:ip(?:Address|NetToPhysical|DefaultRouter)|inetCidrRoute|tcp(?:Connection|Listener)|udpEndpoint|cbgpPeer2)[a-z]*|^(?:4\.(?:3[457]|24\.7)|6\.(?:19|20)|7\.7)\.1\.\d+)(?=\.)/i,
    '*',
  ],
];
const MIB_2 = '.1.2.1.';

function addOctets(found: Row[], start: number, end: number, octets: readonly number[]): void {
  if (octets.some((octet) => !(octet <= 255)) || octets.every((octet) => octet === 0)) return;
  const words = new Int32Array(octets.length / 4);
  for (const [index, octet] of octets.entries()) words[index >> 2] = (words[index >> 2] << 8) | octet;
  found.push(
    words.length === 1 ? ipv4Row(start, end, words[0], JOINED_FORM, false) : ipv6Row(start, end, words, 0, JOINED_FORM),
  );
}

function readIndex(found: Row[], dot: number, layout: string): void {
  const [written = ''] = /^(?:\.\d+)+/.exec(textUpToLineEnd(dot, 1, LONGEST_INDEX)) ?? [];
  const numbers = written.split('.').slice(1);
  const dotBefore = (number: number): number =>
    numbers.slice(0, number).reduce((at, digits) => at + digits.length + 1, dot);
  const take = (first: number, count: number): number => {
    if (first + count <= numbers.length)
      addOctets(found, dotBefore(first) + 1, dotBefore(first + count), numbers.slice(first, first + count).map(Number));
    return first + count;
  };
  let next = 0;
  for (const mark of layout === '*' ? '' : layout) next = mark === '4' ? take(next, 4) : next + 1;
  while (layout === '*' && next < numbers.length) {
    const type = `${numbers[next]}.${numbers[next + 1]}`;
    next = type === '1.4' ? take(next + 2, 4) : type === '2.16' ? take(next + 2, 16) : next + 1;
  }
}

/** As net-snmp prints it: `ipv6."20:01:0d:b8:…"`. */
function readQuotedIPv6(found: Row[], start: number): void {
  const [pairs] = /^[\da-f]{2}(?::[\da-f]{2}){15}/i.exec(textUpToLineEnd(start, 1, 48)) ?? [];
  if (pairs)
    addOctets(
      found,
      start,
      start + pairs.length,
      pairs.split(':').map((pair) => Number.parseInt(pair, 16)),
    );
}

function readObject(found: Row[], dot: number): void {
  const isNamed = isLetter(text[dot - 1]);
  const start = isNamed ? dot : dot + MIB_2.length;
  const object = isNamed ? `${/[a-z\d]*$/i.exec(textUpToLineEnd(dot, -1, 48))}.` : textUpToLineEnd(start, 1, 16);
  for (const [pattern, layout] of TABLES) {
    const [written] = pattern.exec(object) ?? [];
    if (written !== undefined) readIndex(found, isNamed ? dot : start + written.length, layout);
  }
}

export function findSnmpIndexes(clues: Int32Array): Row[] {
  const found: Row[] = [];
  for (const dot of clues) {
    if (text[dot] === DOT && text[dot + 1] === QUOTE) readQuotedIPv6(found, dot + 2);
    else if (text[dot] === DOT && isDigit(text[dot + 1]) && text[dot - 1] !== SPACE) readObject(found, dot);
  }
  return found.sort(byPlace);
}
