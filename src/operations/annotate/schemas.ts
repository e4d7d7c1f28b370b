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
    addition.items.set(item, item);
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

export function additionsFor(schema: Schema, findings: readonly Finding[]): Addition[] {
  if (findings.length === 0) return [];
  const additions = schema === 'ecs' ? relatedFields(findings) : observables(findings);
  if (findings[0].details !== undefined) {
    const items = new Map(findings.map(({ details }) => JSON.stringify(details)).map((item) => [item, item]));
    additions.push({ parent: 'ipsift', key: 'matches', items, identify: (item) => JSON.stringify(item) });
  }
  return additions.filter(({ items }) => items.size > 0);
}
