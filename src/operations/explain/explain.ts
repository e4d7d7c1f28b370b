// Why each part of a line was found, or not. The scanner gives the matches, and the parser the reasons for the rest.

import type { Address } from '../../core/address/address.js';
import { classify } from '../../core/address/classes.js';
import { format, STYLES } from '../../core/address/format.js';
import { tryParse } from '../../core/address/parse.js';
import { Refusal, readAddress } from '../../core/names/refusal.js';
import type { Match } from '../../core/scan/matches/match.js';
import type { Doubt, ScanOptions } from '../../core/scan/options.js';
import { scan } from '../../core/scan/scanner.js';
import { evidenceIn } from './evidence.js';

/** A part of the line, in code units, and what there is to say about it. */
export interface Remark {
  readonly start: number;
  readonly end: number;
  readonly verdict: 'found' | 'left out' | 'no match';
  readonly summary: string;
  /** Why the verdict is as it is. */
  readonly grounds: readonly string[];
  /** What is attached to an address, its class and its forms. */
  readonly facts: readonly string[];
}

export const KIND_NAMES: Readonly<Record<Match['kind'], string>> = {
  ipv4: 'IPv4 address',
  ipv6: 'IPv6 address',
  ipvfuture: 'IPvFuture literal',
  domain: 'domain name',
  email: 'e-mail address',
  url: 'URL',
  mac: 'MAC address',
};

const DOUBT_REASONS: Readonly<Record<Doubt, string>> = {
  version: 'it looks like a version',
  'hardware-id': 'it looks like a hardware id or a time: its first three groups have two digits each',
  code: 'it looks like program code or punctuation: "::" in running text, a scoped name or a slice',
  hostname: 'it looks like the start of a host name, where the octets may be reversed',
  'five-parts': 'a fifth number follows that is no port, as in a version',
  word: 'a letter touches it',
  'leading-zeros': 'an octet has a leading zero, which programs read in two ways',
  numbering: 'it looks like a section number, an object identifier, or part of a trace id or a drawing',
  unlikely: 'the evidence is against an address, but not by much; redaction still covers it',
  'long-run': 'it is a run of groups that is too long for one address, and its edges are not clear',
  chance: 'it spells an address that stands elsewhere, but a number or an id could do so by chance',
  partial: 'it is the start of an address that stands elsewhere, or else a version',
  'unknown-tld': 'its last label is no known top-level domain, as in a file or class name',
};

function readingsOf(text: string): string {
  const [decimal, octal] = (['decimal', 'bsd'] as const).map((legacy) => {
    const address = readAddress(text, { legacy });
    return address instanceof Refusal ? `no address (${address.reason})` : format(address);
  });
  return `as decimal it is ${decimal}; as octal, to inet_aton and in URLs, ${octal}; --legacy chooses`;
}

function portHint({ text, bracketed, port, zone, prefix }: Match): string | undefined {
  const [, rest, last] = /^(.*):([1-9]\d*)$/.exec(text) ?? [];
  const shorter =
    rest === undefined || bracketed || (port ?? zone ?? prefix) !== undefined ? undefined : tryParse(rest);
  return (
    shorter &&
    `it could be ${format(shorter)} with port ${last}, but valid text is read whole; write [${format(shorter)}]:${last} to mean that`
  );
}

const addressOf = ({ kind, canonical }: Match): Address | undefined =>
  kind === 'ipv4' || kind === 'ipv6' ? tryParse(canonical) : undefined;

function groundsFor(match: Match, evidence: readonly string[] = []): string[] {
  const { kind, text, doubt, form } = match;
  return [
    doubt && `doubt ${doubt}: ${DOUBT_REASONS[doubt]}`,
    ...(form === undefined && addressOf(match) ? evidence : []),
    form && `written in the form ${form}`,
    kind === 'ipv4' && /^[\d.]+$/.test(text) && /\b0\d/.test(text) && readingsOf(text),
    kind === 'ipv6' && portHint(match),
  ].filter((note) => typeof note === 'string');
}

function factsOf(match: Match): string[] {
  const address = addressOf(match);
  const attached = (['zone', 'port', 'prefix'] as const)
    .filter((name) => name in match)
    .map((name) => `${name} ${match[name]}`);
  return [
    attached.length > 0 && `with ${attached.join(', ')}`,
    address && `class ${classify(address)}`,
    ...(address?.family === 6
      ? STYLES.map((style) => `${style.padEnd(8)} ${format({ ...address, zone: match.zone }, style)}`)
      : []),
  ].filter((note) => typeof note === 'string');
}

/** Text that sets out to be an address. */
const ATTEMPT =
  /\[v[\da-f]+\.[^\]\s]+\]|\w*(?::\w*){2,}(?:\.\d+)*|(?<![\w.])(?:0x[\da-f]*|[a-z]*\d+)(?:\.\d+){2,}|(?<=:\/\/)(?:0x[\da-f]*|\d+)(?:\.\w+)*/gi;

function reasonForMiss(attempt: string): string {
  const address = readAddress(attempt, {});
  if (!(address instanceof Refusal)) {
    return address.family === 'future'
      ? 'IPvFuture counts only as a host, after "//" or "@"'
      : 'valid alone, but here it is part of a longer word, number or run of groups';
  }
  if (/(^|[^:])::([^:]|$)/.test(attempt) && /[g-z_]/i.test(attempt))
    return 'a word touches "::", as a scope operator does in code';
  if (/^\d+(\.\d+){5,}$/.test(attempt)) return 'six or more dotted numbers, as in an OID';
  if (/^\d\d?(:\d\d){2}(\.\d+)?$/.test(attempt)) return `a time of day: ${address.reason}`;
  return /^([\da-f]{2}:){5}[\da-f]{2}$/i.test(attempt) ? `a MAC address: ${address.reason}` : address.reason;
}

function nearMisses(line: string, matches: readonly Match[]): Remark[] {
  const unexplained = matches.reduce(
    (rest, { outerStart, outerEnd }) =>
      rest.slice(0, outerStart) + ' '.repeat(outerEnd - outerStart) + rest.slice(outerEnd),
    line,
  );
  return [...unexplained.matchAll(ATTEMPT)].flatMap(({ 0: run, index }): Remark[] => {
    // A label before a run of groups, and a colon after it, are not what is wrong with it.
    const label = /^\w*[g-z_]\w*:(?=\w)/i.exec(run)?.[0] ?? '';
    const attempt = run.slice(label.length).replace(/(?<=\w):$/, '');
    if (!/\d|::/.test(attempt) || !(/^[\da-f:.]*$/i.test(attempt) || /::|\.|^0x/i.test(attempt))) return [];
    const start = index + label.length;
    const bsd = tryParse(attempt, { family: 4, legacy: 'bsd' });
    const grounds =
      bsd && line.endsWith('://', start) ? [`a browser reads it as ${format(bsd)}; --legacy bsd finds it`] : [];
    return [
      {
        start,
        end: start + attempt.length,
        verdict: 'no match',
        summary: reasonForMiss(attempt.replace(/^[a-z]+(?=\d+\.)/i, '')),
        grounds,
        facts: [],
      },
    ];
  });
}

const holds = (matches: readonly Match[], { start, kind }: Match): boolean =>
  matches.some((match) => match.start === start && match.kind === kind);

export function explainLine(line: string, options: ScanOptions): Remark[] {
  const found = scan(line, options);
  const all = scan(line, { ...options, doubtful: true, family: undefined, in: undefined, notIn: undefined });
  const overlapsNone = ({ start, end }: Match): boolean =>
    all.every((match) => match.end <= start || match.start >= end);
  const disguised = options.decode
    ? []
    : scan(line, { decode: true }).filter((match) => match.form && overlapsNone(match));
  const evidence = evidenceIn(line);
  const remarks = [...all, ...disguised].map((match): Remark => {
    const { start, end, kind, canonical, doubt } = match;
    const isFound = holds(found, match);
    const remedy = disguised.includes(match)
      ? '--decode finds it'
      : doubt && !options.doubtful
        ? '--all includes it'
        : 'a filter excludes it';
    const summary = `${KIND_NAMES[kind]} ${canonical}${isFound ? '' : ` (${remedy})`}`;
    const grounds = groundsFor(match, evidence.get(start));
    return { start, end, verdict: isFound ? 'found' : 'left out', summary, grounds, facts: factsOf(match) };
  });
  const addresses = [...all, ...disguised].filter(({ kind }) => kind !== 'url');
  return [...remarks, ...nearMisses(line, addresses)].sort((a, b) => a.start - b.start);
}
