// From a caller's options to the way of hiding addresses, or of turning them back.

import { utf8Bytes } from '#platform';
import type { PrefixLengths } from '../../core/address/prefix.js';
import { isEmptySet } from '../../core/address/ranges.js';
import { badOption } from '../../core/errors.js';
import { LABELS, TOKEN_SERIES } from '../../core/scan/numbers-in-text.js';
import { planOwnDomains } from '../../core/scan/opt-in/own-domains.js';
import { type Doubt, type MatchOptions, planInPlace, type ScanPlan } from '../../core/scan/options.js';
import { CHANCE, endOf, kindOf, PARTIAL } from '../../core/scan/rows.js';
import { hashing } from './hashing.js';
import { readKey } from './key.js';
import { maskingReplacer } from './masking.js';
import { numbering, restorationByMap } from './numbering.js';
import { Numbers } from './numbers.js';
import { pseudonymising, restorationByKey } from './pseudonyms.js';
import type { Replacer, Rewriting } from './rewriter.js';

/** One of `text`, `numbered`, `standIn`, `mask` and `key`. By default `doubtful` lists the doubts that are probably addresses. */
export interface RedactOptions extends MatchOptions {
  /** Also hide these domains and every name under them, whatever they end in. A string may list several, with commas. */
  domain?: string | readonly string[];
  /** The default is `[IP]`. */
  text?: string;
  /** Write `[IP-1]`, `[IP-2]`… by value. A redactor keeps its numbers from call to call. */
  numbered?: boolean;
  /** The same, but write the numbers as addresses from `198.18.0.1` and `2001:db8::1` on. */
  standIn?: boolean;
  /** The path of a file that keeps those numbers from run to run. It is made if it is missing. */
  map?: string;
  /** The most values that `numbered` or `standIn` remembers before it throws. The default is 50 million. */
  maxDistinct?: number;
  /** Keep so many leading bits of IPv4 and of IPv6. */
  mask?: PrefixLengths;
  /** Write this for each octet or group that `mask` hides, as in `203.0.x.x`. */
  maskChar?: string;
  /** Make pseudonyms with this key: 32 bytes, or the text of a key file. */
  key?: Uint8Array | string;
  /** Make one-way tokens with `key`, in the place of pseudonyms. */
  hash?: boolean;
}

/** A leak costs more than a false alarm. */
const REDACTED_DOUBTS: readonly Doubt[] = ['hostname', 'five-parts', 'word', 'leading-zeros', 'unlikely', 'long-run'];

/** Numbers go by first appearance, so one thread must give them all. */
export const givesNumbers = (options: object & Pick<RedactOptions, 'numbered' | 'standIn' | 'kind'>): boolean =>
  Boolean(options.numbered || options.standIn);

function planReplacing(options: MatchOptions): ScanPlan {
  const plan = planInPlace({ ...options, doubtful: options.doubtful ?? REDACTED_DOUBTS }, false);
  // What only chance or a part ties to an address is no match in its own right, so `doubtful: true` does not cover it.
  const doubts = options.doubtful === true ? ~((1 << CHANCE) | (1 << PARTIAL)) : plan.doubts;
  return { ...plan, doubts, unique: false, fields: plan.fields && { ...plan.fields, takesBroken: true } };
}

function textReplacer(text: string | undefined): Replacer {
  const texts = TOKEN_SERIES.map((series) => utf8Bytes(text ?? `[${LABELS[series]}]`));
  return (out, { rows }, row) => {
    out.append(texts[kindOf(rows, row)]);
    return endOf(rows, row);
  };
}

function checkMode(options: RedactOptions): void {
  const { text, mask, key, numbered, standIn } = options;
  if (
    [text, mask, key, numbered || undefined, standIn || undefined].filter((choice) => choice !== undefined).length > 1
  )
    throw badOption('choose one of a text, numbers, stand-ins, a mask, a hash and a pseudonym');
  if (options.hash && key === undefined) throw badOption('a hash needs a key');
  if (options.maskChar !== undefined && mask === undefined) throw badOption('a mask character needs a mask');
  if (options.map !== undefined && !givesNumbers(options))
    throw badOption('a map keeps numbers, so it goes only with numbered tokens or stand-ins');
}

/** `readsTwice` turns the disguises on, for a plan that will get `known` values from a first reading. */
export function redaction(options: RedactOptions, readsTwice = false): Rewriting {
  checkMode(options);
  const { mask, key } = options;
  // More matches on a line would change which one is the Nth.
  const decode = options.decode || (readsTwice && options.nth === undefined);
  const notesNumbers = givesNumbers(options);
  const kinds = [options.kind ?? 'ip'].flat();
  const ownDomains =
    options.domain === undefined ? undefined : planOwnDomains(options.domain, !kinds.includes('domain'));
  const kind = ownDomains ? [...kinds, 'domain' as const] : options.kind;
  const plan = {
    ...planReplacing({ ...options, decode, kind }),
    ownDomains,
    failsClosed: true,
    watchesEncoding: true,
    notesNumbers,
  };
  if (plan.kinds === 0) throw badOption('kind is empty, so it would hide nothing');
  if (plan.inSet !== undefined && isEmptySet(plan.inSet))
    throw badOption('the set of in is empty, so it would hide nothing');
  if (plan.inSet !== undefined) plan.inSet.choosesHidden = true;
  if (notesNumbers) return { plan, ...numbering(new Numbers(plan.maxDistinct, options.map), Boolean(options.standIn)) };
  const placeholder = textReplacer(options.text);
  if (mask !== undefined) return { plan, replacer: maskingReplacer(mask, options.maskChar), placeholder };
  if (key === undefined) return { plan, replacer: placeholder, placeholder };
  return options.hash ? { plan, ...hashing(readKey(key)) } : { ...pseudonymising(readKey(key), plan), placeholder };
}

export type RestoreOptions = MatchOptions &
  ({ key: Uint8Array | string; map?: undefined } | { map: string; key?: undefined });

const FILTERS = ['in', 'notIn', 'nth', 'keys', 'fields', 'family'] as const;

export function restoration(options: RestoreOptions): Rewriting {
  const plan = planReplacing(options);
  if ('hash' in options && options.hash) throw badOption('a hash cannot be turned back');
  if (options.map === undefined) return restorationByKey(readKey(options.key), plan);
  if (options.key !== undefined) throw badOption('choose one of a key and a map');
  if (FILTERS.some((filter) => options[filter] !== undefined))
    throw badOption('a map turns back all that it lists, and takes no filter');
  return restorationByMap(options.map, plan.encoding);
}
