// Addresses that Linux writes in hex: the tables of /proc/net, and auditd's socket addresses.

import { latin1Text } from '#platform';
import { TABLE_CLUE } from '../../../kernel/clues.js';
import { text } from '../../../kernel/memory.js';
import { HEX_FORM } from '../../../kernel/rows.js';
import { hexEnd, pastEscape, readHex } from '../../../kernel/spellings/numbers.js';
import { reversed } from '../matches/reversal.js';
import { cluesIn, ipv4Row, ipv6Row, type Row } from './found.js';
import type { View } from './view.js';

const LONGEST_ROW = 160;
/** In a row: `4` and `6` are addresses, `x` is a hex digit, `n` a number, and a space any blanks, written out too. */
const layout = (row: string): RegExp =>
  new RegExp(`^${row.replace(/[46xn ]/g, (mark) => PARTS[mark])}(?![\\da-z])`, 'di');
const PARTS: Readonly<Record<string, string>> = {
  4: '([\\da-f]{8})',
  6: '([\\da-f]{32})',
  x: '[\\da-f]',
  n: '-?\\d+',
  ' ': '(?:[ \\t]|\\\\t|#011)+',
};

/** `swaps` is set where each word is in the host's byte order, which is taken to be little-endian. */
const TABLES = [
  { files: 'tcp, udp, raw', row: '4:xxxx 4:xxxx', swaps: true },
  { files: 'tcp6, udp6, raw6', row: '6:xxxx 6:xxxx', swaps: true },
  { files: 'route', row: '4 4 xxxx n n n xxxxxxxx', swaps: true },
  { files: 'igmp', row: '4 n n:xxxxxxxx', swaps: true },
  { files: 'ipv6_route', row: '6 xx 6 xx 6 xxxxxxxx', swaps: false },
  { files: 'if_inet6', row: '6 xx+ xx xx xx+', swaps: false },
  { files: 'igmp6', row: '6 n xxxxxxxx n', swaps: false },
];
/** Ids and hashes are far more common than tables. */
const ROW_START = /^\w+(?::\w{4}|(?:[ \t]|\\t|#011)+\w{1,8})(?:[ \t]|\\t|#011)+[\da-f]/i;
let layouts: RegExp[] | undefined;

/** Adds the address in [start, end), unless it is all zeros, which tells nothing. */
function addAddress(found: Row[], start: number, end: number, swaps: boolean): void {
  const words = new Int32Array((end - start) / 8).map((_, word) => {
    const written = readHex(start + 8 * word, start + 8 * word + 8);
    return swaps ? reversed(written) : written;
  });
  if (words.every((word) => word === 0)) return;
  found.push(
    words.length === 1 ? ipv4Row(start, end, words[0], HEX_FORM, false) : ipv6Row(start, end, words, 0, HEX_FORM),
  );
}

/** Returns where the row ends, or `start` if there is none. */
function readTableRow(found: Row[], start: number): number {
  layouts ??= TABLES.map(({ row }) => layout(row));
  const written = latin1Text(text, start, start + LONGEST_ROW);
  if (!ROW_START.test(written)) return start;
  for (const [index, pattern] of layouts.entries()) {
    const spans = pattern.exec(written)?.indices;
    if (spans === undefined) continue;
    for (const [from, to] of spans.slice(1) as number[][])
      addAddress(found, start + from, start + to, TABLES[index].swaps);
    return start + (spans[0] as number[])[1];
  }
  return start;
}

const SOCKET_KEY = /(?:saddr|sockaddr)\\*["']?[=:] ?\\*["']?$/i;

/** A `sockaddr` is the family, the port, for IPv6 a flow label, and then the address. */
function readSocketAddress(found: Row[], start: number, end: number): void {
  const family = readHex(start, start + 4);
  const [from, to] = family === 0x0200 || family === 2 ? [8, 16] : family === 0x0a00 || family === 10 ? [16, 48] : [];
  if (from === undefined || to === undefined || start + to > end) return;
  if (SOCKET_KEY.test(latin1Text(text, start - 16, start))) addAddress(found, start + from, start + to, false);
}

export function findHexTables({ start, end }: View): Row[] {
  const found: Row[] = [];
  let read = start;
  for (const run of cluesIn(start, end, TABLE_CLUE)) {
    if (run < read) continue;
    const runEnd = hexEnd(run);
    const first = pastEscape(run, runEnd);
    if (runEnd - first === 8 || runEnd - first === 32) read = readTableRow(found, first);
    if (run >= read && runEnd - run >= 16) readSocketAddress(found, run, runEnd);
  }
  return found;
}
