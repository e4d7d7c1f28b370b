// URLs: the generic syntax of RFC 3986 section 3, with the zones of RFC 6874 and internationalised host names.

import { utf8Bytes } from '#platform';
import type { Address } from '../address/address.js';
import { format } from '../address/format.js';
import { tryParse } from '../address/parse.js';
import { asciiLabel } from './domain.js';
import { parseWith, Refusal, readAddress, refuseCharacter } from './refusal.js';

/** A part that the URL lacks is absent. Parts are as written, except for the scheme and the host. */
export interface Url {
  readonly canonical: string;
  readonly scheme: string;
  readonly userinfo?: string;
  /** In canonical form; a literal has its brackets and zone. */
  readonly host?: string;
  /** Where the host is an address in standard syntax. */
  readonly address?: Address;
  readonly port?: number;
  readonly path: string;
  readonly query?: string;
  readonly fragment?: string;
}

const PARTS =
  /^(?<scheme>[^:/?#]*):(?:\/\/(?:(?<userinfo>[^/?#@]*)@)?(?<host>\[[^\]/?#]*\]?[^:/?#]*|[^:/?#]*)(?::(?<port>[^/?#]*))?)?(?<path>[^?#]*)(?:\?(?<query>[^#]*))?(?:#(?<fragment>.*))?$/ds;

/** Finds what is not unreserved, a sub-delimiter, a percent escape or one of `more`. */
const forbidding = (more: string): RegExp => new RegExp(`%(?![\\da-fA-F]{2})|[^-\\w.~!$&'()*+,;=%${more}]`);
const FORBIDDEN: Readonly<Record<string, RegExp>> = {
  scheme: /^[^a-zA-Z]|[^-a-zA-Z\d+.]/,
  userinfo: forbidding(':'),
  host: forbidding('\\xa1-\\uffff'),
  port: /\D/,
  path: forbidding(':@/'),
  query: forbidding(':@/?'),
  fragment: forbidding(':@/?'),
};

function canonicalHost(host: string): string {
  const address = host.startsWith('[') ? tryParse(host) : undefined;
  if (address !== undefined) return format(address, 'uri');
  const labels = host.split('.').map((label) => asciiLabel(label) || label);
  return labels.join('.').replace(/%[\da-f]{2}/g, (pair) => pair.toUpperCase());
}

/** Scheme and host in canonical form, and all else as written but in ASCII. It takes any text that has a scheme. */
export function canonicalUrl(text: string): string {
  const parts = PARTS.exec(text);
  const { scheme = '', host } = parts?.groups ?? {};
  const [start, end] = parts?.indices?.groups?.host ?? [text.length, text.length];
  const url = scheme.toLowerCase() + text.slice(scheme.length, start) + canonicalHost(host ?? '') + text.slice(end);
  return url.replace(/[^\0-\x7f]+/g, (characters) =>
    Array.from(utf8Bytes(characters), (byte) => `%${byte.toString(16).toUpperCase()}`).join(''),
  );
}

function checkHost(host: string): Refusal | undefined {
  if (!host.startsWith('[')) {
    const isRefused = host.split('.').some((label) => label !== '' && asciiLabel(label) === '');
    return (
      refuseCharacter(host, FORBIDDEN.host, 'the host') ??
      (isRefused ? new Refusal(0, 'host that IDNA does not allow') : undefined)
    );
  }
  const address = readAddress(host, {});
  if (address instanceof Refusal) return address;
  if (address.family === 4 || /^\[ipv6:/i.test(host)) return new Refusal(1, 'expected an IPv6 address or IPvFuture');
  return address.zone === undefined || /^[^%]*%25[^\]]/.test(host)
    ? undefined
    : new Refusal(host.indexOf('%'), 'expected "%25" and a zone');
}

function readUrl(text: string): Url | Refusal {
  const parts = PARTS.exec(text);
  if (!parts?.groups?.scheme) return new Refusal(0, 'expected a scheme and ":"');
  const given = Object.entries(parts.groups).filter(([, part]) => part !== undefined);
  for (const [name, part] of given) {
    let refusal = name === 'host' ? checkHost(part) : refuseCharacter(part, FORBIDDEN[name], `the ${name}`);
    if (name === 'port' && Number(part) > 65535) refusal ??= new Refusal(0, 'port over 65535');
    if (refusal) return refusal.shifted(parts.indices?.groups?.[name]?.[0] ?? 0);
  }
  const { scheme, host, port, path, ...rest } = Object.fromEntries(given);
  const address = host ? tryParse(host) : undefined;
  return {
    canonical: canonicalUrl(text),
    scheme: scheme.toLowerCase(),
    ...(host !== undefined && { host: canonicalHost(host) }),
    ...(address && { address }),
    ...(port && { port: Number(port) }),
    path,
    ...rest,
  };
}

/** Checks the syntax of a URL. Throws an `AddressSyntaxError` if it is none. */
export const parseUrl = (text: string): Url => parseWith(readUrl, text, 'URL');

/** The URL without its zone, which has a meaning on this host only (RFC 6874 section 4). */
export function stripZone(url: string): string {
  return parseUrl(url).address?.zone === undefined ? url : url.replace(/(\[[^%\]]*)%[^\]]*/, '$1');
}
