import { LOOKAHEAD } from '../../kernel/fields/state.js';
import { REACH } from '../../kernel/find-rows.js';
import {
  ADDRESS_KINDS,
  DOMAIN_KIND,
  EMAIL_KIND,
  EVERY,
  IPV4,
  IPV6,
  LONG_RUN,
  MAC_KIND,
  SURE,
  URL_KIND,
} from '../../kernel/rows.js';
import { rangesOf, type SetSource } from '../address/address-set.js';
import { choiceIndex, STYLES, type Style } from '../address/format.js';
import type { KnownValues } from '../address/known-values.js';
import { LEGACY_READINGS, type Legacy } from '../address/legacy.js';
import type { DatabaseOptions } from '../address/mmdb.js';
import type { RangeSet } from '../address/ranges.js';
import { ENCODINGS, type Encoding, usualEncodingName } from '../bytes/encoding.js';
import { badOption } from '../errors.js';
import { type FieldChoice, planFields } from '../fields/names.js';
import { type Period, planPeriod } from '../time/period.js';
import { TIME_REACH } from '../time/reach.js';
import type { FileEvidence } from './by-value/evidence-record.js';
import { planKeys } from './choice/keys.js';
import { DOUBTS } from './labels.js';
import { MAX_STRETCH, MAX_URL } from './opt-in/limits.js';
import type { OwnDomains } from './opt-in/own-domains.js';

export type Doubt = NonNullable<(typeof DOUBTS)[number]>;

export const WANTED_KINDS = ['ip', 'domain', 'email', 'url', 'mac'] as const;
export type Kind = (typeof WANTED_KINDS)[number];

/** The options that choose what is matched. */
export interface MatchOptions extends DatabaseOptions {
  /** Report only this family. */
  family?: 4 | 6;
  /** Also report doubtful matches: all, or those with the listed doubts. */
  doubtful?: boolean | readonly Doubt[];
  /** Take the doubtful matches in this set for sure addresses. */
  also?: SetSource;
  /** What to look for. The default is `ip`. */
  kind?: Kind | readonly Kind[];
  /** Settle leading zeros this way. `bsd` also finds short and hex forms as the hosts of URLs. */
  legacy?: Legacy;
  /** Also find defanged and percent-encoded text, reverse-DNS names and dashed host names. */
  decode?: boolean;
  /** Report only the addresses in this set. */
  in?: SetSource;
  /** Leave out the addresses in this set. */
  notIn?: SetSource;
  /** Report only the Nth address of each line: 1 is the first, and -1 the last. It counts before `family` and the sets apply. */
  nth?: number;
  /** Report only the addresses that come right after one of these words. */
  keys?: string | readonly string[];
  /** Report only the matches in these fields of JSON, a table or `key=value`. `!NAME` leaves one out, and `*` stands for any part of a name. */
  fields?: string | readonly string[];
  /** The encoding of input that comes as bytes. By default it is recognised. */
  encoding?: Encoding | 'auto';
}

/** Offsets from `start` up to, but without, `end`. */
export interface ByteRange {
  start?: number;
  end?: number;
}

export interface NetworkOption {
  /** Take an address with a prefix for that network. */
  networks?: boolean;
  /** Take an IPv4-mapped address for its IPv4 address. */
  unmap?: boolean;
}

export interface ScanOptions extends MatchOptions, NetworkOption, PeriodOptions {
  /** The form of `canonical`; `source` keeps the text as written, and `integer` gives its value in decimal. The default is `rfc5952`. */
  style?: Style | 'source' | 'integer';
  /** Report only the first occurrence of each address. */
  unique?: boolean;
  /** The most addresses that `unique` remembers before it throws. The default is 50 million. */
  maxDistinct?: number;
  /** Report only the matches that start in this range. `line` is then 1 at its start. */
  range?: ByteRange;
}

export interface TwoPassOption {
  /** Read each file twice, and let the rest of it judge the values that one line cannot. */
  twoPass?: boolean;
}

export interface PeriodOptions {
  /** Report only the lines from this time on: a date, a timestamp, or an age such as `90m`. */
  since?: string | Date;
  /** Report only the lines before this time. */
  until?: string | Date;
}

export type Rules = 'current' | 'version 1';

/** Options, checked and turned into numbers. */
export interface ScanPlan {
  readonly style: number;
  /** One bit for each wanted kind, and for each wanted doubt. */
  readonly kinds: number;
  readonly doubts: number;
  /** Pseudonyms are read by the rules of their format, and made by both: docs/formats.md. */
  readonly rules: Rules | 'both';
  /** Whether matches with other doubts get rows too, so that they can be counted. */
  readonly showsAllDoubts: boolean;
  /** For redaction: where text can be read in two ways, either reading counts. */
  readonly failsClosed: boolean;
  readonly legacy: Legacy | undefined;
  readonly decode: boolean;
  /** Whether `decode` leaves escaped zeros, since the text between them is redacted already. */
  readonly keepsZeros: boolean;
  readonly ownDomains: OwnDomains | undefined;
  /** Whether an opt-in rule is on. */
  readonly hasOptIn: boolean;
  /** No rule reads further than this many code units from the start of a match. */
  readonly reach: number;
  /** From a first reading: these values are matches in any spelling. */
  readonly known: KnownValues | undefined;
  /** Whether a first reading also notes the tokens and stand-ins in the text, so that none is given again. */
  readonly notesNumbers: boolean;
  readonly weighsFile: boolean;
  /** For `twoPass`: what the first reading has found in the file at hand. */
  readonly evidence: FileEvidence | undefined;
  readonly alsoSet: RangeSet | undefined;
  /** For `grep`: its set, and the doubts in `doubts` that are wanted only of the single addresses in that set. */
  readonly pattern: { readonly set: RangeSet; readonly doubts: number } | undefined;
  readonly inSet: RangeSet | undefined;
  readonly notInSet: RangeSet | undefined;
  readonly nth: number | undefined;
  readonly keys: readonly string[] | undefined;
  readonly fields: FieldChoice | undefined;
  readonly networks: boolean;
  readonly unmaps: boolean;
  readonly unique: boolean;
  readonly maxDistinct: number | undefined;
  readonly range: Required<ByteRange> | undefined;
  readonly encoding: Encoding | undefined;
  /** Whether text in another encoding than the input's own is refused. */
  readonly watchesEncoding: boolean;
  /** Whether anything reads line numbers. Counting them is a second pass over the bytes. */
  readonly countsLines: boolean;
  /** Whether anything reads the `times` of windows. */
  readonly timesLines: boolean;
  readonly period: Period | undefined;
}

export const SCAN_STYLES: readonly string[] = [...STYLES, 'source', 'integer'];
export const SOURCE = 4;
export const INTEGER = 5;
/** A name's rules also read the scheme and what stands around it. */
const NAME_REACH = MAX_URL + 2 * REACH;
const RECORD_REACH = LOOKAHEAD + REACH;

function doubtBits(doubtful: boolean | readonly Doubt[]): number {
  if (!Array.isArray(doubtful)) return doubtful ? EVERY & ~(1 << LONG_RUN) : 1 << SURE;
  return doubtful.reduce((bits, doubt) => bits | (2 << choiceIndex('doubt', doubt, DOUBTS.slice(1))), 1 << SURE);
}

function kindBits({ kind = 'ip', family }: MatchOptions): number {
  const addresses =
    family === undefined ? ADDRESS_KINDS : 1 << (choiceIndex('family', family, [4, 6]) === 0 ? IPV4 : IPV6);
  const bits = [addresses, 1 << DOMAIN_KIND, 1 << EMAIL_KIND, 1 << URL_KIND, 1 << MAC_KIND];
  return kind === 'ip'
    ? addresses
    : [kind].flat().reduce((all, name) => all | bits[choiceIndex('kind', name, WANTED_KINDS)], 0);
}

export function checkCount(option: string, value: number | undefined): number | undefined {
  if (value === undefined || (Number.isSafeInteger(value) && value >= 0) || value === Number.POSITIVE_INFINITY)
    return value;
  throw badOption(`${option} must be a whole number, not ${String(value)}`);
}

function checkNth(nth: number | undefined): number | undefined {
  if (nth === undefined || (Number.isSafeInteger(nth) && nth !== 0)) return nth;
  throw badOption(`nth counts from 1, or from -1 at the line's end, and cannot be ${String(nth)}`);
}

function checkRange(range: ByteRange): Required<ByteRange> {
  const start = checkCount('range.start', range.start) ?? 0;
  const end = checkCount('range.end', range.end) ?? Number.POSITIVE_INFINITY;
  if (end < start) throw badOption(`the range ${start}:${end} ends before it starts`);
  return { start, end };
}

export function planScan(options: ScanOptions & TwoPassOption, countsLines = true): ScanPlan {
  const { style = 'rfc5952', doubtful = false, encoding = 'auto', legacy, decode = false, since, until } = options;
  if (legacy !== undefined) choiceIndex('legacy reading', legacy, LEGACY_READINGS);
  const kinds = kindBits(options);
  const wantsNames = (kinds & ~ADDRESS_KINDS) !== 0;
  const hasOptIn = wantsNames || decode || legacy !== undefined;
  return {
    style: choiceIndex('style', style, SCAN_STYLES),
    kinds,
    rules: 'current',
    showsAllDoubts: false,
    failsClosed: false,
    legacy,
    decode,
    keepsZeros: false,
    ownDomains: undefined,
    hasOptIn,
    reach: Math.max(
      hasOptIn ? MAX_STRETCH * (wantsNames ? NAME_REACH : 2 * REACH) : REACH,
      options.fields !== undefined || options.twoPass ? RECORD_REACH : 0,
    ),
    doubts: doubtBits(doubtful),
    encoding:
      encoding === 'auto' ? undefined : ENCODINGS[choiceIndex('encoding', usualEncodingName(encoding), ENCODINGS)],
    known: undefined,
    notesNumbers: false,
    weighsFile: Boolean(options.twoPass),
    evidence: undefined,
    alsoSet: options.also === undefined ? undefined : rangesOf(options.also, options),
    pattern: undefined,
    inSet: options.in === undefined ? undefined : rangesOf(options.in, options),
    notInSet: options.notIn === undefined ? undefined : rangesOf(options.notIn, options),
    nth: checkNth(options.nth),
    keys: options.keys === undefined ? undefined : planKeys(options.keys),
    fields: options.fields === undefined ? undefined : planFields(options.fields),
    networks: Boolean(options.networks),
    unmaps: Boolean(options.unmap),
    unique: Boolean(options.unique),
    maxDistinct: checkCount('maxDistinct', options.maxDistinct),
    range: options.range ? checkRange(options.range) : undefined,
    watchesEncoding: encoding === 'auto',
    countsLines,
    timesLines: false,
    period: since === undefined && until === undefined ? undefined : planPeriod(since, until),
  };
}

const WEAK_DOUBTS: readonly Doubt[] = ['hostname', 'five-parts', 'word', 'leading-zeros', 'unlikely'];

/** Whoever searches for one address has said that it is one, and that settles each weak doubt about its value. */
export function withPattern(plan: ScanPlan, set: RangeSet): ScanPlan {
  const doubts = doubtBits(WEAK_DOUBTS) & ~plan.doubts;
  return { ...plan, doubts: plan.doubts | doubts, pattern: { set, doubts } };
}

/** A plan that looks for nothing, and only numbers the lines. */
export const linesOnlyPlan = (encoding?: Encoding): ScanPlan => ({ ...planScan({ encoding }), kinds: 0 });

/** How much of a file of `size` bytes lies in the range. */
export function bytesInRange(size: number, range: ScanPlan['range']): number {
  return range ? Math.max(0, Math.min(size, range.end) - range.start) : size;
}

/** Whether the scanner follows the records of a text: for their fields, or for the headers that `twoPass` weighs. */
export const readsRecords = (plan: ScanPlan): boolean => plan.fields !== undefined || plan.weighsFile;

export const readsTimes = (plan: ScanPlan): boolean => plan.timesLines || plan.period !== undefined;

/** A line's time may stand well after its matches. */
export const withTimeReach = (plan: ScanPlan): ScanPlan =>
  readsTimes(plan) && plan.reach < TIME_REACH ? { ...plan, reach: TIME_REACH } : plan;

export const wantsDoubt = ({ doubts }: ScanPlan, doubt: number): boolean => ((doubts >> doubt) & 1) === 1;

/** The kinds that `nth` and `keys` choose among. Like the sets they let names through, unless only names are wanted. */
export const chosenKinds = ({ kinds }: ScanPlan): number => ((kinds & ADDRESS_KINDS) !== 0 ? ADDRESS_KINDS : kinds);

/** For the callers that take every match in its place, and never for a network. */
export const planInPlace = (options: MatchOptions, countsLines: boolean): ScanPlan => ({
  ...planScan(options, countsLines),
  range: undefined,
  period: undefined,
  networks: false,
  unmaps: false,
});
