// The options that choose what is matched. They mean the same in every command.

import { quote } from '../../core/address/address.js';
import { CLASSES } from '../../core/address/classes.js';
import { LEGACY_READINGS } from '../../core/address/legacy.js';
import type { PrefixLengths } from '../../core/address/prefix.js';
import {
  type ByteRange,
  SCAN_STYLES,
  type ScanOptions,
  type TwoPassOption,
  WANTED_KINDS,
} from '../../core/scan/options.js';
import { warn } from '../output.js';
import { type ReaderOption, setFrom } from './sets.js';
import { type OptionValues, parseCount, parseList, parseSize, UsageError } from './table.js';

export const MATCH_OPTIONS = {
  all: { help: 'include doubtful matches, such as versions' },
  also: {
    value: 'SET',
    choices: CLASSES,
    repeatable: true,
    help: 'take these values for addresses, whatever the doubt',
  },
  ipv4: { short: '4', help: 'IPv4 only' },
  ipv6: { short: '6', help: 'IPv6 only' },
  in: { value: 'SET', choices: CLASSES, repeatable: true, help: 'only these addresses, CIDRs, a-b ranges or classes' },
  'not-in': { value: 'SET', choices: CLASSES, repeatable: true, help: 'leave these out' },
  'in-file': { value: 'FILE', repeatable: true, help: 'the same as --in, from a list file' },
  'not-in-file': { value: 'FILE', repeatable: true, help: 'the same as --not-in, from a list file' },
  mmdb: {
    value: 'FILE',
    repeatable: true,
    help: 'a MaxMind, DB-IP or IPinfo database; sets then take country:DE and AS64500',
  },
  nth: { value: 'N', help: 'only the Nth address of each line; -1 is the last' },
  key: { value: 'WORDS', repeatable: true, help: 'only addresses right after one of these words, such as src,from' },
  field: {
    value: 'NAMES',
    repeatable: true,
    help: 'only these fields of JSON, a table or key=value; !NAME leaves one out',
  },
  legacy: {
    value: 'READING',
    choices: LEGACY_READINGS,
    help: 'decimal or bsd: settle leading zeros; bsd also reads short and hex URL hosts',
  },
  decode: { help: 'also disguised forms: 10[.]0[.]0[.]1, ip-10-0-0-1, …' },
} as const;

export const TIME_OPTIONS = {
  since: { value: 'TIME', help: 'only lines from this date, time or age on, such as 2026-03-09T10:00Z or 90m' },
  until: { value: 'TIME', help: 'only lines before this date, time or age' },
} as const;

export const NETWORKS_OPTION = {
  networks: { help: 'take an address with a prefix for that network' },
} as const;

export const UNMAP_OPTION = {
  unmap: { help: 'take ::ffff:192.0.2.1 for 192.0.2.1' },
} as const;

export const KIND_OPTION = {
  kind: {
    value: 'KINDS',
    choices: WANTED_KINDS,
    repeatable: true,
    help: 'any of ip (default), domain, email, url and mac, split by commas',
  },
} as const;

export const STYLE_OPTION = {
  style: { value: 'STYLE', choices: SCAN_STYLES, help: 'rfc5952 (default), draft, expanded, uri, source or integer' },
} as const;

export const MAX_DISTINCT_OPTION = {
  'max-distinct': { value: 'N', help: 'the most distinct addresses to hold (default 50000000)' },
} as const;

export const MAX_LINE_OPTION = {
  'max-line': { value: 'SIZE', help: 'the longest line, in bytes or with K, M or G (default 64M)' },
} as const;

function parseNth(text: string | undefined): number | undefined {
  if (text === undefined || /^[-+]?[1-9]\d{0,8}$/.test(text)) return text === undefined ? undefined : Number(text);
  throw new UsageError(`--nth counts from 1, or from -1 at the line's end, and cannot be ${quote(text)}`);
}

/** `src from` is one key of two words, or what PowerShell made of `src,from`. The two words select more. */
function parseKeys(text: string, hides: boolean): string {
  const words = parseList(text).filter((word) => /[^=:"'>]/.test(word));
  if (text.includes(',') || words.length < 2) return text.replace(/(?<=.),$/, '');
  const isList = hides || process.platform === 'win32';
  const [list, phrase] = [quote(words.join()), quote(`${text},`)];
  warn(
    `--key ${quote(text)} is taken as ${isList ? `${list}; for one phrase, give ${phrase}` : `one phrase; for a list, give ${list}`}`,
  );
  return isList ? words.join() : text;
}

function parseRange(text: string): ByteRange {
  const bounds = text.split(':');
  if (bounds.length !== 2) throw new UsageError(`--range needs START:END, not ${quote(text)}`);
  const [start, end] = bounds.map((bound) => parseSize('--range', bound || undefined));
  return { start, end };
}

/** `24,64`; or `24`, which leaves IPv6 at `defaultIPv6`. */
export function parsePrefixLengths(option: string, text: string, defaultIPv6: number): PrefixLengths {
  const [, ipv4, ipv6 = defaultIPv6] = /^\/?(\d+)(?:,\/?(\d+))?$/.exec(parseList(text).join()) ?? [];
  if (Number(ipv4) <= 32 && Number(ipv6) <= 128) return [Number(ipv4), Number(ipv6)];
  throw new UsageError(`${option} needs prefix lengths such as 24,64, up to 32 and 128, not ${quote(text)}`);
}

type ScanValues = { readonly 'two-pass'?: boolean } & ReaderOption &
  OptionValues<
    typeof MATCH_OPTIONS & typeof KIND_OPTION & typeof STYLE_OPTION & typeof MAX_DISTINCT_OPTION & typeof TIME_OPTIONS
  > & {
    encoding?: string;
    range?: string;
    networks?: boolean;
    unmap?: boolean;
  };

/** `hides` is set for redaction, where an option that selects too little is a leak. */
export async function scanOptionsFrom(values: ScanValues, hides = false): Promise<ScanOptions & TwoPassOption> {
  const { mmdb, decode, reader } = values;
  return {
    style: values.style as ScanOptions['style'],
    family: values.ipv4 === values.ipv6 ? undefined : values.ipv4 ? 4 : 6,
    doubtful: values.all,
    also: await setFrom(values.also, [], { mmdb, decode, reader }),
    kind: values.kind?.flatMap(parseList) as ScanOptions['kind'],
    legacy: values.legacy as ScanOptions['legacy'],
    decode: values.decode,
    in: await setFrom(values.in, values['in-file'], { mmdb, decode, reader, refusesEmpty: hides }),
    notIn: await setFrom(values['not-in'], values['not-in-file'], { mmdb, decode, reader }),
    nth: parseNth(values.nth),
    keys: values.key?.map((text) => parseKeys(text, hides)),
    fields: values.field?.flatMap((text) => text.split(',')),
    since: values.since,
    until: values.until,
    networks: values.networks,
    unmap: values.unmap,
    twoPass: values['two-pass'],
    maxDistinct: parseCount('--max-distinct', values['max-distinct']),
    encoding: values.encoding as ScanOptions['encoding'],
    range: values.range === undefined ? undefined : parseRange(values.range),
  };
}
