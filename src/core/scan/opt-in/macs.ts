// MAC addresses: docs/rules.md, "MAC addresses".

import { latin1Text } from '#platform';
import { text } from '../../../kernel/memory.js';
import { DOUBT, END, HARDWARE_ID, IPV6, KIND, LONG_RUN, MAC_KIND, START } from '../../../kernel/rows.js';
import { wordEndsAt } from '../../../kernel/rules/words.js';
import type { Kernel } from '../backend/kernel.js';
import { bareRow, findPlain, type Row, textUpToLineEnd, without } from './found.js';

const CONTEXT = 96;
const LONGEST = 41;
/** Each spelling has this after its first group, and V8 finds it fast. */
const MARK =
  /[\da-f](?::[\da-f]{1,2}:[\da-f]{1,2}:[\da-f]{1,2}:|-[\da-f]{2}-[\da-f]{2}-[\da-f]{2}-|\.[\da-f]{4}\.|-[\da-f]{4}-)/gi;

interface Spelling {
  readonly whole: RegExp;
  /** What makes it part of a longer run. */
  readonly runBefore: RegExp;
  readonly runAfter: RegExp;
}

const spelling = (group: string, separator: string, count: number, neighbour: string): Spelling => ({
  whole: new RegExp(`^${group}(?:${separator}${group}){${count - 1}}(?![a-z\\d])`, 'i'),
  runBefore: new RegExp(`(?:^|[^a-z\\d])${neighbour}${separator}$`, 'i'),
  runAfter: new RegExp(`^${separator}${neighbour}(?![a-z\\d])`, 'i'),
});

/** BSD's `arp` leaves out leading zeros, and Huawei writes Cisco's groups with hyphens. EUI-64 has eight groups. */
const SPELLINGS = [
  spelling('[\\da-f]{1,2}', ':', 6, '[\\da-f]{1,2}'),
  spelling('[\\da-f]{2}', '-', 6, '[\\da-f]{1,2}'),
  spelling('[\\da-f]{4}', '\\.', 3, '[\\da-f]{2,4}'),
  spelling('[\\da-f]{4}', '-', 3, '[\\da-f]{4,12}'),
  spelling('[\\da-f]{2}', '-', 8, '[\\da-f]{1,2}'),
  spelling('[\\da-f]{2}', ':', 8, '[\\da-f]{1,4}'),
];
/** netfilter logs a frame's header as one run: two addresses and the type. */
const FRAME_HEADER = /^(?:[\da-f]{2}:){12}(?:08:0[06]|86:dd|81:00)/i;
const MAC_LENGTH = 17;
const EUI_64_LENGTH = 23;
const DATE_AND_TIME =
  /^(?:\d\d\W(?:0[1-9]|1[0-2])\W(?:0[1-9]|[12]\d|3[01])|(?:[0-2]\d|3[01])\W(?:0[1-9]|[12]\d|3[01])\W\d\d)\W(?:[01]\d|2[0-3])(?:\W[0-5]\d){2}$/;
/** Dates in groups of four, telephone numbers, and lists of small numbers. */
const OTHER_NUMBERS = /^(?:(?:19|20)\d\d\.(?:0\d|1[0-2])[0-3]\d\.\d{4}|\d{4}-\d{4}-\d{4}|(?=(?:.*?\b\d\b){3})[\d:]+)$/;
const WORD_BEFORE =
  /(?:(?:mac|ether|hw|hardware|bssid|lladdr)[a-z _-]*[ \t:="']*|\) at |dhcp[a-z]+\b.*[ \t](?:to |from )?)$/i;
const WORD_AFTER = /^[ \t]+(?:\[ether\]|dynamic|static|arpa)/i;
/** Labels that look like one more group: tcpdump's destination, a numbered name, and the type of a DHCP client id. */
const LABEL = /(?:\bDA|[a-z]_\d\d?):$/;
const CLIENT_ID = /(?:cid|uid|client.?id[a-z]*)\W+01[:-]$/i;

const HARDWARE_WORD = /(?<![a-z])(?:mac(?!h|ro|os)|eui|hw|ieee|lladdr)|(?:mac|eui)(?![a-z])/i;
/** What is put into the middle of a MAC address to make an EUI-64. */
const FILLER = /^.{9}ff.f[ef]/i;

/** Eight pairs with colons are as often a serial number or a key's id, and those of digits alone a list of numbers. */
const isEui64 = (written: string, before: string): boolean =>
  HARDWARE_WORD.test(before) || FILLER.test(written) || (written[2] === '-' && /^00|[a-f]/i.test(written));

const isOtherNumber = (written: string, before: string, after: string): boolean =>
  (DATE_AND_TIME.test(written) || OTHER_NUMBERS.test(written)) &&
  !(written.startsWith('00') || WORD_BEFORE.test(before) || WORD_AFTER.test(after));

/** dnsmasq's leases have the client id with no word, but after the same address. */
const followsLabel = (written: string, before: string): boolean =>
  LABEL.test(before) || CLIENT_ID.test(before) || (before.endsWith(' 01:') && before.includes(written));

function addMacsAt(found: Row[], start: number): void {
  const [before, rest] = [textUpToLineEnd(start, -1, CONTEXT), textUpToLineEnd(start, 1, LONGEST)];
  if (before.endsWith('MAC=') && FRAME_HEADER.test(rest)) {
    for (const first of [start, start + MAC_LENGTH + 1]) found.push(bareRow(MAC_KIND, first, first + MAC_LENGTH));
    return;
  }
  for (const { whole, runBefore, runAfter } of SPELLINGS) {
    const [written] = whole.exec(rest) ?? [];
    if (written === undefined || (written.length === EUI_64_LENGTH && !isEui64(written, before))) continue;
    const after = rest.slice(written.length);
    const isInRun = runAfter.test(after) || (runBefore.test(before) && !followsLabel(written, before));
    if (!isInRun && !isOtherNumber(written, before, after))
      found.push(bareRow(MAC_KIND, start, start + written.length));
  }
}

export function findMacs(kernel: Kernel, start: number, end: number): Row[] {
  const found: Row[] = [];
  const searched = latin1Text(text, start, end);
  for (let mark = MARK.exec(searched); mark !== null; mark = MARK.exec(searched)) {
    let first = start + mark.index;
    while (start + mark.index - first < 4 && wordEndsAt(first)) first--;
    if (!wordEndsAt(first)) addMacsAt(found, first);
    MARK.lastIndex = mark.index + 1;
  }
  if (found.length === 0) return found;
  const ipv6 = findPlain({ start, end }, kernel.findAddresses).filter(isWholeIPv6);
  return without(found, ipv6);
}

/** An EUI-64 with colons is valid IPv6 too. */
const isWholeIPv6 = (row: Row): boolean =>
  row[KIND] === IPV6 &&
  row[DOUBT] !== LONG_RUN &&
  !(row[DOUBT] === HARDWARE_ID && row[END] - row[START] === EUI_64_LENGTH);
