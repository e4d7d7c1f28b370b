import { byteSet, NOT_ASCII, SLASH } from '../../../kernel/ascii.js';
import { DOMAIN_KIND, MAC_KIND, URL_KIND } from '../../../kernel/rows.js';
import { readDomain } from '../../names/domain.js';
import { readEmail } from '../../names/email.js';
import { Refusal } from '../../names/refusal.js';
import { canonicalUrl } from '../../names/url.js';
import { escapeAt, refang, withoutDisguises } from './defang.js';
import { withoutZeros } from './escaped-zeros.js';

function canonicalMac(written: string): string {
  const digits = (written.includes('\\') ? withoutDisguises(written, escapeAt) : written)
    .split(/%3a|%2e|\W/i)
    .map((group) => group.padStart(2, '0'));
  return digits
    .join('')
    .toLowerCase()
    .replace(/..(?!$)/g, '$&:');
}

/** The canonical form of a name that was found in text. */
export function canonicalName(kind: number, written: string, isDefanged: boolean): string {
  const narrow = withoutZeros(written);
  if (kind === MAC_KIND) return canonicalMac(narrow);
  const name = isDefanged ? refang(narrow) : narrow;
  if (kind === URL_KIND) return canonicalUrl(name);
  // In text a local part may have letters that `readEmail` refuses, so only the domain is put to it.
  const at = name.lastIndexOf('@');
  const parsed = kind === DOMAIN_KIND ? readDomain(name) : readEmail(`x${name.slice(at)}`);
  if (parsed instanceof Refusal) return name;
  return kind === DOMAIN_KIND ? parsed.canonical : name.slice(0, at) + parsed.canonical.slice(1);
}

const SETTLED = byteSet('abcdefghijklmnopqrstuvwxyz0123456789-.:/@');

/** Whether a name with no disguise is its own canonical form, as most are: ASCII, and plain lower case up to any path. */
export function isCanonicalName(text: Uint8Array, start: number, end: number): boolean {
  let at = start;
  for (let slashes = 0; at < end && slashes < 3; at++) {
    if (SETTLED[text[at]] === 0) return false;
    if (text[at] === SLASH) slashes++;
  }
  while (at < end && text[at] < NOT_ASCII) at++;
  return at === end;
}
