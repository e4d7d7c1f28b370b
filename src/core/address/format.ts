import { latin1Text, utf8Bytes } from '#platform';
import { readBareZone } from '../../kernel/address/literals.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { MAX_ADDRESS_BYTES, RFC5952, URI, writeIPv4, writeIPv6 } from '../../kernel/address/write.js';
import { badArgument, badOption } from '../errors.js';
import { type Address, quote } from './address.js';
import { bytesToValue } from './value-bytes.js';
import { encodeZone } from './zone-text.js';

export type Style = 'rfc5952' | 'draft' | 'expanded' | 'uri';
/** In the order of the style numbers in write.ts. */
export const STYLES: readonly Style[] = ['rfc5952', 'draft', 'expanded', 'uri'];

/** The index of `value` among the choices of an option; a `RangeError` that lists them if it is none. */
export function choiceIndex(option: string, value: unknown, choices: readonly unknown[]): number {
  const index = choices.indexOf(value);
  if (index < 0) throw badOption(`unknown ${option} ${quote(String(value))}: use one of ${choices.join(', ')}`);
  return index;
}

const scratch = new Uint8Array(new ArrayBuffer(MAX_ADDRESS_BYTES));
const scratchView = new DataView(scratch.buffer);
const value = new Int32Array(VALUE_WORDS);

export function formatIPv4(ipv4: number): string {
  return latin1Text(scratch, 0, writeIPv4(scratchView, 0, ipv4));
}

/** Only the `URI` style shows the zone. */
export function formatIPv6(words: Int32Array, at: number, style: number = RFC5952, zone?: string): string {
  const text = latin1Text(scratch, 0, writeIPv6(scratchView, 0, words, at, style));
  return style === URI && zone ? `${text.slice(0, -1)}%25${encodeZone(zone)}]` : text;
}

/** An address as a decimal number: of 32 bits for IPv4, and else of all 128. */
export function formatInteger(words: Int32Array, at: number, isIPv4: boolean): string {
  if (isIPv4) return String(words[at + VALUE_WORDS - 1] >>> 0);
  let number = 0n;
  for (let word = 0; word < VALUE_WORDS; word++) number = (number << 32n) | BigInt(words[at + word] >>> 0);
  return String(number);
}

/** Sets `words[at]` to the value of an address that a caller gave. */
export function addressToValue(address: Address, words: Int32Array, at: number): void {
  if (address?.bytes?.length !== (address?.family === 4 ? 4 : 16)) {
    throw badArgument('expected an IPv4 or IPv6 address, as parse() gives it');
  }
  bytesToValue(address.bytes, words, at);
}

/** The address as text that `parse` reads back as the same address, zone included. */
export function format(address: Address, style: Style = 'rfc5952'): string {
  const styleNumber = choiceIndex('style', style, STYLES);
  if (address?.family === 'future') return `[${address.text}]`;
  addressToValue(address, value, 0);
  if (address.family === 4) return formatIPv4(value[3]);
  const { zone } = address;
  if (!zone) return formatIPv6(value, 0, styleNumber);
  // Only a URI can carry a zone that needs percent-encoding.
  const fitsBare = styleNumber !== URI && readBareZone(utf8Bytes(`${zone} `), 0) === utf8Bytes(zone).length;
  return fitsBare ? `${formatIPv6(value, 0, styleNumber)}%${zone}` : formatIPv6(value, 0, URI, zone);
}
