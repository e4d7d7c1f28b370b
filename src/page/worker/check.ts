// The library's messages name its own options, so the page checks its fields first, under their labels.

import { rangesOf } from '../../core/address/address-set.js';
import { isEmptySet } from '../../core/address/ranges.js';
import { planOwnDomains } from '../../core/scan/opt-in/own-domains.js';
import { maskingReplacer } from '../../operations/rewrite/masking.js';
import type { Choices } from '../choices.js';
import { describeError } from './blobs.js';

function checkField(label: string, check: () => unknown): void {
  try {
    check();
  } catch (error) {
    throw new RangeError(`${label}: ${describeError(error).replace('(mmdb)', 'that only the command takes')}`);
  }
}

function checkBits(bits: number, max: number): void {
  if (!Number.isInteger(bits) || bits < 0 || bits > max) throw new RangeError(`give a whole number from 0 to ${max}`);
}

function checkFilter(filter: string): void {
  if (isEmptySet(rangesOf([filter], {}))) throw new RangeError('it holds no address, so nothing would be hidden');
}

export function checkChoices({ mode, mask, maskChar, filter, domains }: Choices): void {
  if (mode === 'mask') {
    checkField('IPv4 bits to keep', () => checkBits(mask[0], 32));
    checkField('IPv6 bits to keep', () => checkBits(mask[1], 128));
    if (maskChar !== '') checkField('Mask character', () => maskingReplacer(mask, maskChar));
  }
  if (domains !== '') checkField('Your own domains', () => planOwnDomains(domains, true));
  if (filter !== '') checkField('Only addresses in', () => checkFilter(filter));
}
