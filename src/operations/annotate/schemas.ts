// The fields that an event gains.

import { format } from '../../core/address/format.js';
import { tryParse } from '../../core/address/parse.js';
import { IPV6 } from '../../core/scan/rows.js';
import type { Addition } from './json-merge.js';

export const SCHEMAS = ['ecs', 'ocsf'] as const;
export type Schema = (typeof SCHEMAS)[number];

/** A match in an event. */
export interface Finding {
  readonly kind: number;
  readonly canonical: string;
  /** The offset in the event, as UTF-8. */
  readonly start: number;
  readonly details: object | undefined;
  /** The attribute that holds it. */
  path: string;
}

export function valueIdentity(value: unknown): string {
  const address = typeof value === 'string' ? tryParse(value) : undefined;
  return address === undefined ? String(JSON.stringify(value)) : `"${format(address)}"`;
}

/** ECS's `related` fields, by kind. It has none for URLs, and `hosts` is for any identifier of a host. */
const RELATED_KEYS = ['ip', 'ip', undefined, 'hosts', 'user', undefined, 'hosts'];

function relatedFields(findings: readonly Finding[]): Addition[] {
  const additions: Addition[] = [];
  for (const { kind, canonical } of findings) {
    const key = RELATED_KEYS[kind];
    if (key === undefined) continue;
    let addition = additions.find((candidate) => candidate.key === key);
    if (addition === undefined) {
      addition = { parent: 'related', key, items: new Map(), identify: valueIdentity };
      additions.push(addition);
    }
    const item = kind <= IPV6 ? `"${canonical}"` : JSON.stringify(canonical);
    // A MAC address of eight parts reads as IPv6 too.
    addition.items.set(kind <= IPV6 ? item : valueIdentity(canonical), item);
  }
  return additions;
}

/** OCSF's observable types, by kind. */
const OBSERVABLE_TYPES = [
  { type: 'IP Address', type_id: 2 },
  { type: 'IP Address', type_id: 2 },
  undefined,
  { type: 'Hostname', type_id: 1 },
  { type: 'Email Address', type_id: 5 },
  { type: 'URL String', type_id: 6 },
  { type: 'MAC Address', type_id: 3 },
];

function observableIdentity(item: unknown): string {
  const { name, value } = (item ?? {}) as { name?: unknown; value?: unknown };
  return `${JSON.stringify(name)} ${valueIdentity(value)}`;
}

function observables(findings: readonly Finding[]): Addition[] {
  const items = new Map<string, string>();
  for (const { kind, canonical, path } of findings) {
    const observable = { name: path, ...OBSERVABLE_TYPES[kind], value: canonical };
    if (observable.type && !path.startsWith('observables['))
      items.set(observableIdentity(observable), JSON.stringify(observable));
  }
  return [{ key: 'observables', items, identify: observableIdentity }];
}

/** How the keys start that may hold earlier output. */
export const OWN_KEYS = ['related', 'observables', 'ipsift'];
/** Where earlier output says something about a match. */
const DESCRIBING_PATH =
  /^(?:ipsift\.matches\[\d+\]\.(?:text|canonical|zone|field|asName|path\[\d+\]|tags\[\d+\]\.\w+)|observables\[\d+\]\.name)$/;
/** Where it lists one, in an event or in OTLP. Users list their own there too. */
const LISTING_PATH = /^(?:(?:attributes\.)?related\.(?:ip|hosts|user)(?:\[\d+\])?|observables\[\d+\]\.value)$/;
/** Our dotted keys pass for doubtful domains. */
const DOTTED_KEY = /^(?:related\.(?:ip|hosts|user)|ipsift\.matches)$/;

/** A listed value counts only where the event has it nowhere else, since only then can it not come from us. */
function withoutEarlierOutput(found: readonly Finding[]): readonly Finding[] {
  const findings = found.filter(
    ({ path, canonical }) => !DOTTED_KEY.test(canonical) || path.replace(/^attributes\./, '') !== canonical,
  );
  const isOurs = ({ path }: Finding): boolean => DESCRIBING_PATH.test(path) || LISTING_PATH.test(path);
  if (!findings.some(isOurs)) return findings;
  const known = new Set(
    findings.filter((finding) => !isOurs(finding)).map(({ canonical }) => valueIdentity(canonical)),
  );
  return findings.filter((finding) => {
    if (!LISTING_PATH.test(finding.path)) return !isOurs(finding);
    const identity = valueIdentity(finding.canonical);
    return !known.has(identity) && known.add(identity);
  });
}

/** Annotating moves the text, so a match is known by what it says and by how many alike come before it, not by its place. */
function matchIdentifier(): (match: unknown) => string {
  const counts = new Map<string, number>();
  return (match) => {
    const { canonical, country, asn, tags } = (match ?? {}) as Record<string, unknown>;
    const said = JSON.stringify([canonical, country, asn, tags]);
    const count = counts.get(said) ?? 0;
    counts.set(said, count + 1);
    return said + count;
  };
}

/** An item with these keys is a match that we wrote. */
export const MATCH_KEYS = ['kind', 'canonical', 'outerStart', 'outerEnd'];
const isMatch = (item: unknown): boolean => MATCH_KEYS.every((key) => key in Object(item));

export function additionsFor(schema: Schema, found: readonly Finding[]): Addition[] {
  const findings = withoutEarlierOutput(found);
  if (findings.length === 0) return [];
  const additions = schema === 'ecs' ? relatedFields(findings) : observables(findings);
  if (findings[0].details !== undefined) {
    const identify = matchIdentifier();
    const items = new Map(findings.map(({ details }) => [identify(details), JSON.stringify(details)]));
    additions.push({ parent: 'ipsift', key: 'matches', items, identify: matchIdentifier(), isOurs: isMatch });
  }
  return additions.filter(({ items }) => items.size > 0);
}
