// Addresses that are written with hyphens, in host names: docs/rules.md, "Disguised forms". The kernel judges IPv4.

import { latin1Text } from '#platform';
import { reading } from '../../../kernel/address/automata.js';
import { HYPHEN, isHex } from '../../../kernel/ascii.js';
import {
  domainEnd,
  domainStart,
  fillDashedRow,
  firstOctetAt,
  HOST_IF_DOMAIN,
  judgeDashedIPv4,
  NO_HOST,
} from '../../../kernel/dashed-ipv4.js';
import { rows, text } from '../../../kernel/memory.js';
import { DASHED_FORM, END, ROW_SIZE } from '../../../kernel/rows.js';
import { isAssignedStart } from '../../../kernel/rules/shapes.js';
import { wordEndsAt } from '../../../kernel/rules/words.js';
import { hexEnd } from '../../../kernel/spellings/numbers.js';
import { tryParse } from '../../address/parse.js';
import { ipv6Row, overlay, type Row, textUpToLineEnd } from './found.js';
import { isTopLevelDomain } from './top-level.js';

const CONTEXT = 160;
const NAME_REST = /^(?:[-a-z][-a-z\d]*)?((?:\.[a-z\d][-a-z\d]*)*)/i;
const PRIVATE_SUFFIXES = ['internal', 'local', 'localdomain', 'lan'];

function isDomain(dottedLabels: string): boolean {
  const lastDot = dottedLabels.lastIndexOf('.');
  const suffix = dottedLabels.slice(lastDot + 1).toLowerCase();
  return PRIVATE_SUFFIXES.includes(suffix) || (lastDot > 0 && isTopLevelDomain(suffix));
}

function dashedIPv4(start: number): Row | undefined {
  const verdict = judgeDashedIPv4(start);
  if (verdict === NO_HOST) return undefined;
  if (verdict === HOST_IF_DOMAIN && !isDomain(latin1Text(text, domainStart(), domainEnd()))) return undefined;
  fillDashedRow(0, start);
  return rows.slice(0, ROW_SIZE);
}

/** Eight groups, or some on each side of `--`. Windows writes a zone as `s4`. */
const GROUPS =
  /^(?:[\da-f]{1,4}(?:-[\da-f]{1,4}){7}|(?:[\da-f]{1,4}-){1,7}-(?:[\da-f]{1,4}(?:-[\da-f]{1,4}){0,5})?)(?=s\d|[^a-z\d]|$)/i;
const DATE = /^\d{4}-[01]\d-[0-3]\d-/;

/** Spares dates and UUIDs the patterns. */
function hasGroups(start: number): boolean {
  let at = start;
  for (let group = 1; group < 8; group++) {
    const end = hexEnd(at);
    if (text[end] !== HYPHEN || end - at > 4) return false;
    if (end === at) break;
    at = end + 1;
  }
  return true;
}

function dashedIPv6(start: number): Row | undefined {
  if (!hasGroups(start)) return undefined;
  const written = textUpToLineEnd(start, 1, CONTEXT);
  const [groups] = GROUPS.exec(written) ?? [];
  if (groups === undefined || DATE.test(groups)) return undefined;
  const isHost = isDomain(NAME_REST.exec(written.slice(groups.length))?.[1] ?? '');
  if (!isHost && (groups.endsWith('-') || !/[a-z]\d?-$/i.test(textUpToLineEnd(start, -1, 3)))) return undefined;
  if (tryParse(groups.replaceAll('-', ':')) === undefined || !isAssignedStart(reading[0])) return undefined;
  return ipv6Row(start, start + groups.length, reading, 0, DASHED_FORM);
}

export function findDashedHosts(clues: Int32Array): Row[] {
  const [ipv4, ipv6]: Row[][] = [[], []];
  for (const hyphen of clues) {
    if (text[hyphen] !== HYPHEN) continue;
    let start = firstOctetAt(hyphen);
    const four = dashedIPv4(start);
    if (four) ipv4.push(four);
    while (hyphen - start < 4 && isHex(text[start - 1])) start--;
    const isGroup = hyphen - start === 4 && start >= (ipv6.at(-1)?.[END] ?? 0);
    const six = isGroup && !wordEndsAt(start) ? dashedIPv6(start) : undefined;
    if (six) ipv6.push(six);
  }
  return overlay(ipv4, ipv6);
}
