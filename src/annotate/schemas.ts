// The fields that an event gains.

import { format } from '../address/format.js';
import { tryParse } from '../address/parse.js';
import { IPV6 } from '../scan/rows.js';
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

function valueIdentity(value: unknown): string {
  const address = typeof value === 'string' ? tryParse(value) : undefined;
  return address === undefined ? String(JSON.stringify(value)) : `"${format(address)}"`;
}

function relatedFields(findings: readonly Finding[]): Addition[] {
  const items = new Map<string, string>();
  for (const { kind, canonical } of findings) {
    const item = `"${canonical}"`;
    if (kind <= IPV6) items.set(item, item);
  }
  return [{ parent: 'related', key: 'ip', items, identify: valueIdentity }];
}

/** OCSF's observable types, by kind. */
const OBSERVABLE_TYPES = [{ type: 'IP Address', type_id: 2 }, { type: 'IP Address', type_id: 2 }, undefined];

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
