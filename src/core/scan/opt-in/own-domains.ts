// The option `domain`: the user's own domains and every name under them, whatever they end in. docs/rules.md, "Own domains".

import { latin1Text } from '#platform';
import { DOT, HYPHEN, hasText, UNDERSCORE } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { DOMAIN_KIND } from '../../../kernel/rows.js';
import { escapeEndsAt } from '../../../kernel/rules/words.js';
import { quote } from '../../address/address.js';
import { badOption, optionName } from '../../errors.js';
import { asciiLabel, readDomain } from '../../names/domain.js';
import { Refusal } from '../../names/refusal.js';
import { nameEnd, nameStart } from './domains.js';
import { stemEnd } from './file-extensions.js';
import { bareRow, type Row } from './found.js';
import { changesScript, LETTER_OR_DIGIT } from './name-edges.js';
import { isTopLevelDomain } from './top-level.js';
import { plainText, type View } from './view.js';

/** Plain data, so that it can go to a worker thread. */
export interface OwnDomains {
  /** In lower-case ASCII. */
  readonly names: ReadonlySet<string>;
  /** Finds where one may stand in a view. */
  readonly pattern: RegExp;
  /** Whether `kind` has not asked for all other domains too. */
  readonly areAll: boolean;
}

/** These end a file's name more often than a host's, when a whole domain comes before them. */
const FILE_ENDINGS = /^\.(?:zip|sh|md|py|rs|so|pid|key|db|zone)$/i;
const PROVIDERS = /^\.(?:s3[-.]|cdn\.|edgekey\.|edgesuite\.|akadns\.|storage\.|[^.]+\.fastly\.net$)/i;
const UPPER_K = 0x4b;
/** In a view, a letter past ASCII is one of two bytes. */
const FOREIGN_LABEL = '[-a-z\\d]{0,62}[\\x81\\x82][-a-z\\d\\x81\\x82]{0,62}';

function canonicalOf(written: string): string {
  // One label alone, such as `corp`, is a suffix.
  const domain = readDomain(`x.${written.replace(/^\*?\./, '')}`);
  if (domain instanceof Refusal)
    throw badOption(`${optionName('domain')} takes names such as example.com, not ${quote(written)}`);
  return domain.canonical.slice(2);
}

function patternOf(name: string): string {
  const labels = name.split('.').map((label) => (label.startsWith('xn--') ? `(?:${label}|${FOREIGN_LABEL})` : label));
  return labels.length === 1 ? `(?<=[^\\W_]\\.|[\\x81\\x82]\\.)${labels[0]}` : labels.join('\\.');
}

export function planOwnDomains(given: string | readonly string[], areAll: boolean): OwnDomains {
  const lists: unknown[] = [given].flat();
  if (lists.some((list) => typeof list !== 'string'))
    throw badOption(`${optionName('domain')} must be a string or an array of strings`, TypeError);
  const names = lists
    .join()
    .trim()
    .split(/\s*,\s*|\s+/)
    .map(canonicalOf);
  // Of `acme.com` and `acme.com.au`, the longer must be tried first.
  const patterns = names.toSorted((a, b) => b.length - a.length).map(patternOf);
  return { names: new Set(names), pattern: new RegExp(`(?:${patterns.join('|')})(?![a-z\\d\\x81])`, 'gi'), areAll };
}

/** An escape of quoted-printable, or one that is percent-encoded twice. */
const followsLongEscape = (at: number): boolean => /(?:=3D|=20|%25[2-5][\dA-F])$/i.test(latin1Text(text, at - 5, at));

const followsWord = (at: number): boolean =>
  LETTER_OR_DIGIT[text[at - 1]] === 1 && !changesScript(at) && !escapeEndsAt(at) && !followsLongEscape(at);

/** Where the labels before the own domain at `start` begin. A service's name starts with an underscore, but so does emphasis. */
function hostStart(start: number, end: number): number {
  if (text[start - 1] !== DOT || text[start - 2] === DOT) return start;
  const first = Math.min(start, nameStart(start - 1));
  if (first + 2 < start && followsLongEscape(first + 2)) return first + 2;
  return text[first - 1] === UNDERSCORE && text[end] !== UNDERSCORE && first < start ? first - 1 : first;
}

/** Whether the name goes on to become another's, as `acme.com.au` does. Providers name a customer's host by its whole name. */
function endsElsewhere(view: View, end: number, runEnd: number, isHost: boolean): boolean {
  const rest = plainText(view, end, runEnd);
  const labels = rest.split('.');
  if (!/^[-.]/.test(rest) || labels.length < 2 || FILE_ENDINGS.test(rest) || PROVIDERS.test(rest)) return false;
  return isTopLevelDomain(labels[labels.length - 1]) && !(isHost && labels.length > 2);
}

/** The name that ends with the own domain in [start, end), unless that is a part of another word or name. */
function nameEndingIn(view: View, start: number, end: number): Row | undefined {
  // BIND names a key's file `Kacme.com.+013+1.key`.
  const isKeyFile = text[start - 1] === UPPER_K && !followsWord(start - 1) && hasText(text, end, '.+0');
  if (followsWord(start) && !isKeyFile) return undefined;
  const runEnd = Math.max(end, nameEnd(start));
  // `not-acme.com` is another's domain, but `access-acme.com.log` is a file of the user's.
  const isFile = stemEnd(start, runEnd) < runEnd || FILE_ENDINGS.test(latin1Text(text, end, runEnd));
  if (text[start - 1] === HYPHEN && followsWord(start - 1) && !isFile) return undefined;
  const first = hostStart(start, end);
  return endsElsewhere(view, end, runEnd, first < start) ? undefined : bareRow(DOMAIN_KIND, first, end);
}

export function findOwnDomains(view: View, { names, pattern }: OwnDomains): Row[] {
  const found: Row[] = [];
  for (const { 0: seen, index } of latin1Text(text, view.start, view.end).matchAll(pattern)) {
    const [start, end] = [view.start + index, view.start + index + seen.length];
    const isForeign = /[\x81\x82]/.test(seen);
    if (isForeign && !names.has(plainText(view, start, end).split('.').map(asciiLabel).join('.'))) continue;
    const row = nameEndingIn(view, start, end);
    if (row !== undefined) found.push(row);
  }
  return found;
}
