import { faultIndex, faultReason } from '../../kernel/address/faults.js';
import type { Address } from '../address/address.js';
import { AddressSyntaxError } from '../address/address.js';
import { type ParseOptions, readText } from '../address/parse.js';
import { badArgument } from '../errors.js';

/** Why a text is no name. The scanner meets too many of those to pay for an `Error` each. */
export class Refusal {
  readonly index: number;
  readonly reason: string;

  constructor(index: number, reason: string) {
    this.index = index;
    this.reason = reason;
  }

  /** For a text that is part of a longer one. */
  shifted(distance: number): Refusal {
    return new Refusal(this.index + distance, this.reason);
  }
}

export function parseWith<Name>(read: (text: string) => Name | Refusal, text: string, expected: string): Name {
  if (typeof text !== 'string') throw badArgument(`expected a string, not ${typeof text}`);
  const result = read(text);
  if (result instanceof Refusal) throw new AddressSyntaxError(text, result.index, result.reason, expected);
  return Object.freeze(result);
}

/** Refuses the first character of `text` that `pattern` finds. */
export function refuseCharacter(text: string, pattern: RegExp, place: string): Refusal | undefined {
  const found = pattern.exec(text);
  return found ? new Refusal(found.index, `unexpected ${JSON.stringify(found[0])} in ${place}`) : undefined;
}

/** The address that `parse` gives, or its refusal. */
export function readAddress(text: string, options: ParseOptions): Address | Refusal {
  const result = readText(text, options);
  return typeof result === 'number' ? new Refusal(faultIndex(result), faultReason(result)) : result;
}
