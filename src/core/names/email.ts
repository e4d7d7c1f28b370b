// E-mail addresses: draft-klensin-name-filters section 3, as far as SMTP (RFC 5321 section 4.1.2) can use them.

import type { Address } from '../address/address.js';
import { format } from '../address/format.js';
import { checkOptionsOf } from '../address/option-names.js';
import { readDomain } from './domain.js';
import { parseWith, Refusal, readAddress, refuseCharacter } from './refusal.js';

export interface Email {
  /** The local part as written, and the domain in canonical form. */
  readonly canonical: string;
  readonly local: string;
  /** A canonical name, or a literal in brackets. */
  readonly domain: string;
  /** Where the domain is a literal. */
  readonly address?: Address;
}

export interface EmailOptions {
  /** Accept the draft's quoting too: a backslash outside quotes, and before any ASCII character. */
  backslash?: boolean;
}

export const MAX_LOCAL = 64;
const MAX_EMAIL = 254;
const QUOTED = /^"(?:[ !#-[\]-~]|\\[ -~])*/;
const NO_ATOM_TEXT = /[^-\w!#$%&'*+/=?^`{|}~.]/;

function checkLocalPart(written: string, { backslash }: EmailOptions): Refusal | undefined {
  if (written === '') return new Refusal(0, 'empty local part');
  if (written.length > MAX_LOCAL) return new Refusal(MAX_LOCAL, `local part of more than ${MAX_LOCAL} characters`);
  const local = backslash ? written.replace(/\\[\0-\x7f]/g, 'xx') : written;
  const quoted = QUOTED.exec(local)?.[0];
  if (quoted !== undefined) {
    return local === `${quoted}"` ? undefined : new Refusal(quoted.length, 'malformed quoted string');
  }
  const badDot = local.search(/^\.|\.\.|\.$/);
  return (
    refuseCharacter(local, NO_ATOM_TEXT, 'the local part') ??
    (badDot < 0 ? undefined : new Refusal(badDot, 'dot at the edge of the local part, or beside another'))
  );
}

/** RFC 5321 section 4.1.3: IPv6 needs its tag, `::` stands for two groups or more, and octets are decimal. */
function readLiteral(literal: string): Address | Refusal {
  const address = readAddress(literal, { brackets: true, legacy: 'decimal' });
  if (address instanceof Refusal) return address;
  if (address.family === 4 && !literal.includes('#')) return address;
  if (!/^\[ipv6:/i.test(literal)) return new Refusal(1, 'expected an IPv4 address, or the tag "IPv6:"');
  if (address.zone !== undefined) return new Refusal(literal.indexOf('%'), 'zone in an address literal');
  const groups = literal.slice('[IPv6:'.length, -1).split(':').filter(Boolean).length + (literal.includes('.') ? 1 : 0);
  return groups === 7 ? new Refusal(literal.lastIndexOf('::'), '"::" for a single group') : address;
}

export function readEmail(text: string, options: EmailOptions = {}): Email | Refusal {
  const tooLong = new Refusal(MAX_EMAIL, `address of more than ${MAX_EMAIL} characters`);
  if (text.length > MAX_EMAIL) return tooLong;
  const at = text.lastIndexOf('@');
  if (at < 0) return new Refusal(text.length, 'expected "@"');
  const local = text.slice(0, at);
  const refusal = checkLocalPart(local, options);
  if (refusal) return refusal;
  if (text[at + 1] === '[') {
    const address = readLiteral(text.slice(at + 1));
    if (address instanceof Refusal) return address.shifted(at + 1);
    const domain = `[${address.family === 6 ? 'IPv6:' : ''}${format(address)}]`;
    return { canonical: `${local}@${domain}`, local, domain, address };
  }
  const name = readDomain(text.slice(at + 1));
  if (name instanceof Refusal) return name.shifted(at + 1);
  if (text.endsWith('.')) return new Refusal(text.length - 1, 'final dot');
  const canonical = `${local}@${name.canonical}`;
  return canonical.length > MAX_EMAIL ? tooLong : { canonical, local, domain: name.canonical };
}

/** Checks the syntax of an e-mail address. Throws an `AddressSyntaxError` if it is none. */
export function parseEmail(text: string, options: EmailOptions = {}): Email {
  checkOptionsOf('parseEmail', options);
  return parseWith((whole) => readEmail(whole, options), text, 'e-mail address');
}
