// Domain names: draft-klensin-name-filters section 2, with the lengths of RFC 1035 section 2.3.4.

import { domainToAscii } from '#platform';
import { parseWith, Refusal, refuseCharacter } from './refusal.js';

export interface Domain {
  /** In lower-case ASCII, without a final dot. */
  readonly canonical: string;
  readonly labels: readonly string[];
}

export const MAX_DOMAIN = 253;
const MAX_LABEL = 63;
/** IDNA also takes the ideographic and full-width full stops. */
const DOTS = /[.\u3002\uff0e\uff61]/;
const NOT_ASCII = /[^\0-\x7f]/;

/** The label in lower-case ASCII; empty if IDNA refuses it. */
export function asciiLabel(label: string): string {
  // The added label keeps a number from being read as an IPv4 address.
  return NOT_ASCII.test(label) ? domainToAscii(`${label}.x`).slice(0, -2) : label.toLowerCase();
}

function readLabel(label: string): string | Refusal {
  if (label === '') return new Refusal(0, 'empty label');
  const refusal = refuseCharacter(label, /[^-a-zA-Z\d\x80-\uffff]/, 'a label');
  if (refusal) return refusal;
  if (label.startsWith('-')) return new Refusal(0, 'label that starts with a hyphen');
  if (label.endsWith('-')) return new Refusal(label.length - 1, 'label that ends with a hyphen');
  const ascii = asciiLabel(label);
  if (ascii.length > MAX_LABEL) return new Refusal(0, `label of more than ${MAX_LABEL} characters`);
  return /^[a-z\d]([-a-z\d]*[a-z\d])?$/.test(ascii) ? ascii : new Refusal(0, 'label that IDNA does not allow');
}

export function readDomain(text: string): Domain | Refusal {
  const tooLong = new Refusal(MAX_DOMAIN, `name of more than ${MAX_DOMAIN} characters`);
  if (text.length > 2 * MAX_DOMAIN) return tooLong;
  const written = text.split(DOTS);
  if (written.length > 1 && written.at(-1) === '') written.pop();
  const labels: string[] = [];
  let lastStart = 0;
  let start = 0;
  for (const label of written) {
    const ascii = readLabel(label);
    if (ascii instanceof Refusal) return ascii.shifted(start);
    labels.push(ascii);
    lastStart = start;
    start += label.length + 1;
  }
  const canonical = labels.join('.');
  if (canonical.length > MAX_DOMAIN) return tooLong;
  if (labels.length < 2) return new Refusal(start - 1, 'expected a dot and another label');
  return /^\d+$/.test(labels[labels.length - 1])
    ? new Refusal(lastStart, 'last label of digits only')
    : { canonical, labels };
}

/** Checks the syntax of a domain name. Throws an `AddressSyntaxError` if it is none. */
export const parseDomain = (text: string): Domain => parseWith(readDomain, text, 'domain name');

/** Whether `readDomain` takes the text. Most names need no closer look than the pattern's. */
export const isDomain = (text: string): boolean =>
  (text.length <= MAX_LABEL && /^(?:[a-z\d]+(?:-+[a-z\d]+)*\.)+[a-z]+$/.test(text)) ||
  !(readDomain(text) instanceof Refusal);
