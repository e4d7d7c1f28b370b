// The values of a threat feed: those with an address inside, and indicators of other kinds.

import { isEntry, looksLikeEntry, VERSION_NAME } from './fields.js';

/** What is said about an entry may name another address. */
export const REMARK_NAME = /comment|descr|remark|message|reason|note/i;
/** A URL under such a name leads to the publisher. */
const REFERENCE_NAME = /terms|licen[sc]e|reference|homepage|documentation|^(?:self|next|prev(?:ious)?)$/i;
/** A column or key that holds indicators of any kind. */
export const INDICATOR_NAME = /^(?:(?:indicator|ioc|observable)s?(?:[ _-]?value)?|value|pattern)$/i;
/** MISP's types `ip-src|port` and `ip-dst|port`. */
export const PORT_TYPE = /^ip[\w-]*\|port$/i;

/** Most values have none of the marks of a URL, a pair or a pattern. */
const MAY_WRAP = /[|\\[]|\/(?!\d+$)|:\d+\//;
/** A URL, or a path on a Windows share. The group is the host. */
const URL_HOST = /^(?:[a-z][a-z\d+.-]*:\/\/(?:[^\s/?#]*@)?|\\\\)(\[[^\s\]/]*:[^\s\]/]*\]|[^\s/\\?#:,;|]+)/i;
/** A URL with no scheme. Its path must not pass for a damaged prefix length. */
const BARE_URL_HOST = /^([^\s/:,;|]+|\[[\da-f:.]+\])(?::\d{1,5}\/|\/(?=\S*?(?:[a-z]{3}|[./][a-z])))\S*$/i;
const NUMERIC_HOST = /^\[|^\d+(?:[[({]?\.[\])}]?\d*)+$/;
const STIX_PATTERN = /^[( ]*\[[( ]*[a-z][a-z\d-]+:[a-z_]+[\w.'[\]*-]* *(?:[!=<>]|[A-Z]{2})/;
/** STIX 2.1, section 9.6. The groups are the object's path, the operator, and one string or a set. */
const STIX_COMPARISON =
  /(?<![\w-])([a-z][a-z\d-]+:[\w.'[\]*-]{1,200})\s*(!?=|(?:NOT\s+)?(?:=|[A-Z]{2,10}))\s*('(?:[^'\\]|\\.)*'|\([^()]*\))/g;
const STIX_ADDRESS = /ipv[46]-addr:value/g;
const NAME = /^(?:[^\s@]+@)?(?:\*?\.)?(?:[\p{L}\d_-]+\.)+(?:\p{L}{2,}|xn--[a-z\d-]+)\.?(?::\d{1,5})?(?:\/\S*)?$/iu;
/** These have the shape of a name: an address with letters for its last octet, and a header such as `source.ip`. */
const NO_NAME = /^(?:\d+\.){3}\w+$|\.(?:ip(?:v[46])?|addr(?:ess)?|cidr|prefix|value|indicator|start|first|from)$/i;
const HASH_OR_CVE = /^(?:[\da-f]{32,128}|CVE-\d{4}-\d+)$/i;
const PORT = /^\d{1,5}$/;

/** Whether something in a text has the shape of an address, whole or damaged. */
export const mayHoldAddress = (text: string): boolean =>
  /\d\.\w{1,4}\.\d|[\da-f]::|:[\da-f]{1,4}:[\da-f]{1,4}:/i.test(text);

/** Whether the addresses inside the values of a column or key are entries. */
export const mayHoldIndicators = (name: string): boolean =>
  !REMARK_NAME.test(name) && !REFERENCE_NAME.test(name) && !VERSION_NAME.test(name);

const isMeant = (text: string): boolean => isEntry(text) || looksLikeEntry(text);

function entriesInUrl(value: string): string[] {
  const host = URL_HOST.exec(value)?.[1];
  if (host !== undefined) return NUMERIC_HOST.test(host) || (isMeant(host) && !isOtherIndicator(host)) ? [host] : [];
  const bareHost = BARE_URL_HOST.exec(value)?.[1];
  return bareHost !== undefined && isMeant(bareHost) && !isOtherIndicator(bareHost) ? [bareHost] : [];
}

function entriesInPattern(pattern: string): string[] {
  let unread = pattern.match(STIX_ADDRESS)?.length ?? 0;
  const entries = Array.from(pattern.matchAll(STIX_COMPARISON)).flatMap(([, path, operator, operand]) => {
    const isAddress = path.search(STIX_ADDRESS) === 0;
    if (isAddress) unread--;
    if (!path.endsWith('value') || /^(?:!|NOT)/.test(operator)) return [];
    const values = Array.from(operand.matchAll(/'([^']*)'/g), ([, value]) => value);
    return values.flatMap((value) => (isAddress || isEntry(value) ? [value] : entriesInPart(value)));
  });
  // A comparison that is cut short makes the pattern a damaged entry.
  return unread > 0 ? [pattern] : entries;
}

function entriesInPart(part: string): string[] {
  const inUrl = entriesInUrl(part);
  return inUrl.length === 0 && (isMeant(part) || NUMERIC_HOST.test(part)) && !isOtherIndicator(part) ? [part] : inUrl;
}

/** Whether a number after an address could as well be its prefix length, its last octet or a count of addresses. */
const mayBeExtent = (value: number): boolean => value < 256 || value % 256 === 0;

/**
 * The entries, whole or damaged, in a URL's host, in a STIX pattern, or in a pair such as MISP's `domain|ip` and
 * `ip|port`. `hasPort` says that the feed calls the number of such a pair a port.
 */
export function entriesInside(value: string, hasPort = false): string[] {
  if (!MAY_WRAP.test(value) || isEntry(value)) return [];
  if (STIX_PATTERN.test(value)) return entriesInPattern(value);
  const [first, second, third] = value.split('|', 3).map((part) => part.trim());
  if (second === undefined || third !== undefined) return entriesInUrl(value);
  if (PORT.test(second)) return hasPort || !mayBeExtent(Number(second)) ? entriesInPart(first) : entriesInUrl(first);
  const isPair =
    isOtherIndicator(first) || isOtherIndicator(second) || (/^[a-z][\w-]*$/i.test(first) && isEntry(second));
  return isPair ? [first, second].flatMap(entriesInPart) : entriesInUrl(value);
}

function isOtherPart(part: string): boolean {
  const text = part.replaceAll('[.]', '.');
  const host = URL_HOST.exec(text)?.[1];
  if (host !== undefined) return !mayHoldAddress(host) || isOtherPart(host);
  return HASH_OR_CVE.test(text) || (NAME.test(text) && !NO_NAME.test(text));
}

/** Whether a value is a domain, a URL, an e-mail address, a hash or the like, with no entry in it. */
export function isOtherIndicator(value: string): boolean {
  if (STIX_PATTERN.test(value)) return entriesInPattern(value).length === 0;
  const [first, ...rest] = value.split('|');
  return isOtherPart(first) && rest.every((part) => PORT.test(part) || isOtherPart(part));
}
