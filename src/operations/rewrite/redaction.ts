// What to put in an address's place to hide it.

import { utf8Bytes } from '#platform';
import { bitAfter } from '../../core/address/carried.js';
import { checkOptionNames } from '../../core/address/option-names.js';
import { isNetmask, maskValue, type PrefixLengths } from '../../core/address/prefix.js';
import { isEmptySet } from '../../core/address/ranges.js';
import { fixedWords } from '../../core/bytes/arrays.js';
import { OVERLAP_REACH } from '../../core/scan/find-matches.js';
import { carriedBy } from '../../core/scan/matches/carried.js';
import { mayBeReversed } from '../../core/scan/matches/reversal.js';
import { type Doubt, type MatchOptions, planInPlace, type ScanPlan } from '../../core/scan/options.js';
import {
  doubtOf,
  endOf,
  formOf,
  HEX_FORM,
  IPV6,
  isInVersion1,
  kindOf,
  LONG_RUN,
  startOf,
} from '../../core/scan/rows.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { isHex } from '../../kernel/ascii.js';
import { PrefixCipher } from './ipcrypt.js';
import { readKey } from './key.js';
import { numberingReplacer } from './numbering.js';
import type { Rewriting } from './rewriter.js';
import { KEEP, type Replacer, USE_PLACEHOLDER } from './rewriter.js';
import { appendAddress, isRestorable } from './spelling.js';
import { ValueMapper } from './value-mapper.js';

/** One of `text`, `numbered`, `mask` and `key`. By default `doubtful` lists the doubts that are probably addresses. */
export interface RedactOptions extends MatchOptions {
  /** The default is `[IP]`. */
  text?: string;
  /** Write `[IP-1]`, `[IP-2]`… by value. A redactor keeps its numbers from call to call. */
  numbered?: boolean;
  /** The most values that `numbered` remembers before it throws. The default is 50 million. */
  maxDistinct?: number;
  /** Keep so many leading bits of IPv4 and of IPv6. */
  mask?: PrefixLengths;
  /** Make pseudonyms with this key: 32 bytes, or the text of a key file. */
  key?: Uint8Array | string;
}

/** A leak costs more than a false alarm. */
const REDACTED_DOUBTS: readonly Doubt[] = ['hostname', 'five-parts', 'word', 'leading-zeros', 'unlikely', 'long-run'];
/** By kind. */
const LABELS = ['IP', 'IP', 'IP', 'DOMAIN', 'EMAIL', 'URL'];
const value = fixedWords(VALUE_WORDS);

function planReplacing(options: MatchOptions): ScanPlan {
  checkOptionNames(options);
  const plan = planInPlace({ ...options, doubtful: options.doubtful ?? REDACTED_DOUBTS }, false);
  return { ...plan, doubts: plan.doubts | (options.doubtful === true ? 1 << LONG_RUN : 0), unique: false };
}

function textReplacer(text: string | undefined): Replacer {
  const texts = LABELS.map((label) => utf8Bytes(text ?? `[${label}]`));
  return (out, { rows }, row) => {
    out.append(texts[kindOf(rows, row)]);
    return endOf(rows, row);
  };
}

function checkMask(mask: PrefixLengths): PrefixLengths {
  if ([32, 128].every((max, family) => Number.isInteger(mask[family]) && mask[family] >= 0 && mask[family] <= max))
    return [mask[0], mask[1]];
  throw new RangeError('mask must be two prefix lengths, up to 32 and 128');
}

function maskingReplacer(lengths: PrefixLengths): Replacer {
  return (out, window, row) => {
    const { rows } = window;
    // Masking the end of a reversed address would keep the very part to hide.
    if (kindOf(rows, row) > IPV6 || mayBeReversed(window, row)) return USE_PLACEHOLDER;
    if (doubtOf(rows, row) === LONG_RUN) return USE_PLACEHOLDER;
    if (isNetmask(rows, row)) return KEEP;
    // An address among other digits could not be told from them.
    if (formOf(rows, row) === HEX_FORM && isHex(window.text[startOf(rows, row) - 1])) return USE_PLACEHOLDER;
    const [carried] = lengths[0] < 32 ? carriedBy(window, row) : [];
    maskValue(rows, row, carried ? [lengths[0], Math.min(lengths[1], bitAfter(carried, lengths[0]))] : lengths, value);
    return appendAddress(out, window, row, value, RFC5952, 'current');
  };
}

/** A pseudonym is written only where `restore` will turn it back: docs/formats.md. */
function pseudonymReplacer(pseudonyms: ValueMapper, plan: ScanPlan): Replacer {
  return (out, window, row) => {
    const { rows } = window;
    if (kindOf(rows, row) > IPV6 || !isInVersion1(rows, row)) return USE_PLACEHOLDER;
    pseudonyms.copyResult(row, value);
    const mark = out.length;
    const end = appendAddress(out, window, row, value, RFC5952, 'version 1');
    return isRestorable(out, mark, window, row, value, plan) ? end : USE_PLACEHOLDER;
  };
}

/** `readsTwice` turns the disguises on, for a plan that will get `known` values from a first reading. */
export function redaction(options: RedactOptions, readsTwice = false): Rewriting {
  const { text, mask, key, numbered } = options;
  if ([text, mask, key, numbered || undefined].filter((choice) => choice !== undefined).length > 1) {
    throw new RangeError('choose one of a text, numbers, a mask and a pseudonym');
  }
  // More matches on a line would change which one is the Nth.
  const decode = options.decode || (readsTwice && options.nth === undefined);
  const plan: ScanPlan = { ...planReplacing({ ...options, decode }), failsClosed: true, watchesEncoding: true };
  if (plan.kinds === 0) throw new RangeError('kind is empty, so it would hide nothing');
  if (plan.inSet !== undefined && isEmptySet(plan.inSet))
    throw new RangeError('the set of in is empty, so it would hide nothing');
  const placeholder = numbered ? numberingReplacer(LABELS, plan.maxDistinct) : textReplacer(text);
  if (mask !== undefined) return { plan, replacer: maskingReplacer(checkMask(mask)), placeholder };
  if (key === undefined) return { plan, replacer: placeholder, placeholder };
  const bothRules: ScanPlan = { ...plan, rules: 'both', reach: plan.reach + OVERLAP_REACH };
  const cipher = new PrefixCipher(readKey(key));
  const mapper = new ValueMapper((values, count) => cipher.encrypt(values, count));
  return { plan: bothRules, mapper, replacer: pseudonymReplacer(mapper, plan), placeholder };
}

export type RestoreOptions = MatchOptions & { key: Uint8Array | string };

export function restoration(options: RestoreOptions): Rewriting {
  const cipher = new PrefixCipher(readKey(options.key));
  const mapper = new ValueMapper((values, count) => cipher.decrypt(values, count));
  const replacer: Replacer = (out, window, row) => {
    if (kindOf(window.rows, row) > IPV6) return KEEP;
    mapper.copyResult(row, value);
    return appendAddress(out, window, row, value, RFC5952, 'version 1');
  };
  return { plan: { ...planReplacing(options), rules: 'version 1', watchesEncoding: false }, mapper, replacer };
}
