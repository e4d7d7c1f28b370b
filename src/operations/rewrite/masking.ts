// Keeps the leading bits of an address, and writes zeros or a character for the rest.

import { bitAfter } from '../../core/address/carried.js';
import { formatIPv4, formatIPv6 } from '../../core/address/format.js';
import { isNetmask, maskValue, type PrefixLengths } from '../../core/address/prefix.js';
import { fixedWords } from '../../core/bytes/arrays.js';
import { badOption } from '../../core/errors.js';
import { carriedBy } from '../../core/scan/matches/carried.js';
import { mayBeReversed } from '../../core/scan/matches/reversal.js';
import { endOf, IPV6, kindOf } from '../../core/scan/rows.js';
import { holdsIPv4, IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { EIGHT_GROUPS, RFC5952 } from '../../kernel/address/write.js';
import { KEEP, type Replacer, USE_PLACEHOLDER } from './rewriter.js';
import { appendAddress, isAmongDigits } from './spelling.js';
import { hasValue } from './value-text.js';

const value = fixedWords(VALUE_WORDS);
/** A digit or a separator would make another address, and a quote or a backslash would break JSON. */
const MASK_CHARACTER = /^[^\da-fA-F.:"\\\s\p{C}]$/u;

function checkMask(mask: PrefixLengths, character: string | undefined): PrefixLengths {
  if (![32, 128].every((max, family) => Number.isInteger(mask?.[family]) && mask[family] >= 0 && mask[family] <= max))
    throw badOption('mask must be two prefix lengths, up to 32 and 128');
  if (character !== undefined && (typeof character !== 'string' || !MASK_CHARACTER.test(character)))
    throw badOption('the mask character must be one, such as x or *, and no hex digit, blank, dot, colon, " or \\');
  if (character !== undefined && (mask[0] % 8 !== 0 || mask[1] % 16 !== 0))
    throw badOption('a mask character hides whole octets and groups, so the lengths must be multiples of 8 and of 16');
  return [mask[0], mask[1]];
}

const blankedOut = (text: string, separator: string, kept: number, character: string): string =>
  text
    .split(separator)
    .map((field, index) => (index + 1 <= kept ? field : character))
    .join(separator);

function visiblyMasked(isIPv6: boolean, lengths: PrefixLengths, character: string): string {
  if (!holdsIPv4(value, 0)) return blankedOut(formatIPv6(value, 0, EIGHT_GROUPS), ':', lengths[1] / 16, character);
  return (isIPv6 ? '::ffff:' : '') + blankedOut(formatIPv4(value[IPV4_WORD]), '.', lengths[0] / 8, character);
}

export function maskingReplacer(mask: PrefixLengths, character: string | undefined): Replacer {
  const lengths = checkMask(mask, character);
  return (out, window, row) => {
    const { rows } = window;
    // Masking the end of a reversed address would keep the very part to hide.
    if (!hasValue(rows, row) || mayBeReversed(window, row)) return USE_PLACEHOLDER;
    if (isNetmask(rows, row)) return KEEP;
    if (isAmongDigits(window, row)) return USE_PLACEHOLDER;
    const [carried] = lengths[0] < 32 ? carriedBy(window, row) : [];
    const kept: PrefixLengths = carried ? [lengths[0], Math.min(lengths[1], bitAfter(carried, lengths[0]))] : lengths;
    if (holdsIPv4(rows, row) ? kept[0] === 32 : kept[1] === 128) return KEEP;
    maskValue(rows, row, kept, value);
    if (character === undefined) return appendAddress(out, window, row, value, RFC5952, 'current');
    out.appendText(visiblyMasked(kindOf(rows, row) === IPV6, kept, character));
    return endOf(rows, row);
  };
}
