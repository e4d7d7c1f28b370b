import { CODES } from '../errors.js';

/** An IPv4 or IPv6 address. */
export interface IpAddress {
  readonly family: 4 | 6;
  /** 4 or 16 bytes, in network order. */
  readonly bytes: Uint8Array;
  /** The IPv6 zone, percent-decoded. */
  readonly zone?: string;
}

/** An IPvFuture literal such as `[v7.x]`. No standard gives it a value, so `bytes` is empty. */
export interface FutureAddress {
  readonly family: 'future';
  readonly bytes: Uint8Array;
  readonly zone?: undefined;
  /** In lower case, without the brackets. */
  readonly text: string;
}

export type Address = IpAddress | FutureAddress;

/** Why a text was refused. `index` counts UTF-16 code units from 0. */
export class AddressSyntaxError extends SyntaxError {
  override readonly name: string = 'AddressSyntaxError';
  readonly code: string = CODES.badAddress;
  readonly input: string;
  readonly index: number;
  readonly reason: string;

  constructor(input: string, index: number, reason: string, expected = 'address') {
    super(`invalid ${expected} ${quote(input)}: ${reason} at index ${index}`);
    this.input = input;
    this.index = index;
    this.reason = reason;
  }
}

const MAX_QUOTED_LENGTH = 80;

/** Users' text, made safe and short for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}
