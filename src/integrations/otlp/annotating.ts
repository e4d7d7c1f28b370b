// Gives each record of an OTLP request the addresses in it, its scope and its resource, as attributes.

import { utf8Text } from '#platform';
import { offsetOf } from '../../core/scan/matches/match.js';
import { ROW_SIZE, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import type { Annotator } from '../../operations/annotate/annotator.js';
import { additionsFor, type Finding, valueIdentity } from '../../operations/annotate/schemas.js';
import { type RowVisitor, scanText } from '../../operations/values/texts.js';
import type { Edits } from './edits.js';
import { forEachChunk, forEachText, isOwner, scanTexts, surroundings } from './texts.js';
import {
  ARRAY,
  type Attribute,
  type Codec,
  END,
  type Item,
  KEY_NODE,
  KIND,
  NODE_SIZE,
  NONE,
  PAIR,
  PARENT,
  RECORD,
  RequestError,
  SCOPE,
  START,
  STRING,
  type Tree,
  VALUE,
} from './tree.js';

const MAX_PATH = 256;
/** About what one takes in memory. */
const BYTES_PER_FINDING = 64;
const tooLarge = (): RequestError => new RequestError(413, 'its annotations would be too large');
const NO_FINDINGS: readonly Finding[] = [];
/** The attributes that we write. They are not read, so that a second relay adds nothing to them. */
const OWN_PATH = /^attributes\.(?:observables|ipsift\.matches)(?:$|\.)/;

const textOf = (tree: Tree, codec: Codec, node: number): string =>
  node === NONE ? '' : utf8Text(codec.textOf(tree, node));

/** Such as `body`, `attributes.client.address` or `resource.attributes.host.ip`. */
function pathOf(tree: Tree, codec: Codec, text: number): string {
  const { keys, owner, member } = surroundings(tree, codec, text);
  const kind = tree.nodes[owner + KIND];
  const prefix = kind === RECORD ? '' : kind === SCOPE ? 'scope.' : 'resource.';
  return [prefix + (member === PAIR ? 'attributes' : member === VALUE ? 'body' : 'name'), ...keys]
    .join('.')
    .slice(0, MAX_PATH);
}

/** By the node of a record, or by the one that holds a scope or a resource. */
function findingsIn(tree: Tree, codec: Codec, annotator: Annotator, limit: number): Map<number, Finding[]> {
  const { nodes } = tree;
  const found = new Map<number, Finding[]>();
  let count = 0;
  const note = (node: number, ...match: Parameters<RowVisitor>): void => {
    let finding = annotator.finding(...match);
    if (annotator.schema === 'ocsf' || finding.details) {
      const path = pathOf(tree, codec, node);
      if (OWN_PATH.test(path)) return;
      finding = { ...finding, path, details: finding.details && { path, ...finding.details } };
    }
    if (++count * BYTES_PER_FINDING > limit) throw tooLarge();
    let owner = node;
    while (!isOwner(nodes[owner + KIND])) owner = nodes[owner + PARENT];
    if (nodes[owner + KIND] !== RECORD) owner = nodes[owner + PARENT];
    if (found.get(owner)?.push(finding) === undefined) found.set(owner, [finding]);
  };
  if (annotator.plan.fields !== undefined) {
    const plan = { ...annotator.plan, encoding: 'utf8', watchesEncoding: false } as const;
    forEachText(tree, codec, (node, text, place) => scanText(plan, text, place, (...match) => note(node, ...match)));
    return found;
  }
  forEachChunk(tree, codec, ({ text, places, placesEnd }) => {
    let place = 0;
    const inText = (offset: number): number => offset - places[place + 1];
    const take = (window: Window): void => {
      for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
        const start = offsetOf(window, startOf(window.rows, row));
        while (place < placesEnd && places[place + 2] <= start) place += 3;
        if (place === placesEnd || start < places[place + 1]) continue;
        note(places[place], window, row, inText);
      }
    };
    scanTexts(annotator.plan, text, take);
  });
  return found;
}

/** Most items are plain strings, for which the parser is slow to start. */
const parsed = (json: string): Item => (json[0] === '"' && !json.includes('\\') ? json.slice(1, -1) : JSON.parse(json));

function attributesFor(annotator: Annotator, findings: readonly Finding[]): Attribute[] {
  return additionsFor(annotator.schema, findings).map(({ parent, key, items }) => ({
    key: parent === undefined ? key : `${parent}.${key}`,
    kept: [],
    encoded: undefined,
    items: Array.from(items.values(), parsed),
  }));
}

/** Records with the same findings get the same attributes. */
function identityOf({ schema }: Annotator, findings: readonly Finding[]): string {
  // Joined strings are slow keys.
  if (findings.length === 1 && schema === 'ecs' && !findings[0].details) return findings[0].canonical;
  let identity = '';
  for (const { canonical, path, details } of findings)
    identity += `${canonical}\n${details ? JSON.stringify(details) : path}\n`;
  return identity;
}

function recordsOf({ nodes, end }: Tree): number[] {
  const records: number[] = [];
  for (let node = 0; node < end; node += NODE_SIZE) if (nodes[node + KIND] === RECORD) records.push(node);
  return records;
}

function pairWith(tree: Tree, codec: Codec, record: number, key: string): number {
  const { nodes } = tree;
  let found = NONE;
  for (let pair = record, end = tree.after(record); pair < end; pair += NODE_SIZE) {
    const node = nodes[pair + KEY_NODE];
    if (node === NONE || nodes[pair + PARENT] !== record) continue;
    const mayMatch = nodes[node + END] - nodes[node + START] === key.length || !codec.isVerbatim(tree, node);
    if (mayMatch && textOf(tree, codec, node) === key) found = pair;
  }
  return found;
}

/** The pair's items stay, and a value that is no array becomes the first. An item is there already if its address is. */
function merged(tree: Tree, codec: Codec, pair: number, { key, items }: Attribute): Attribute {
  const present = new Set<string>();
  for (let node = pair, end = tree.after(pair); node < end; node += NODE_SIZE)
    if (tree.nodes[node + KIND] === STRING) present.add(valueIdentity(textOf(tree, codec, node)));
  const addressOf = (item: Item): unknown =>
    typeof item === 'object' ? (Object(item).value ?? Object(item).canonical) : item;
  const kept = tree.childrenOf(pair, VALUE).flatMap((value) => {
    const [array] = tree.childrenOf(value, ARRAY);
    return array === undefined ? [value] : tree.childrenOf(array, VALUE);
  });
  return { key, kept, items: items.filter((item) => !present.has(valueIdentity(addressOf(item)))) };
}

function mergeAttributes(edits: Edits, tree: Tree, codec: Codec, record: number, attributes: Attribute[]): void {
  const pairs = attributes.map(({ key }) => pairWith(tree, codec, record, key));
  for (const pair of pairs.filter((pair) => pair !== NONE).sort((a, b) => a - b)) {
    const attribute = merged(tree, codec, pair, attributes[pairs.indexOf(pair)]);
    if (attribute.items.length > 0) codec.replaceAttribute(edits, tree, pair, attribute);
  }
  const fresh = attributes.filter((_, index) => pairs[index] === NONE);
  if (fresh.length > 0) codec.addAttributes(edits, tree, record, fresh);
}

/** The findings of a scope and its resource, and by the identity of a record's own, the attributes for both. */
interface Inherited {
  readonly findings: readonly Finding[];
  readonly attributesByOwn: Map<string, Attribute[]>;
}

function annotateRecord(tree: Tree, codec: Codec, edits: Edits, record: number, attributes: Attribute[]): void {
  let isFresh = true;
  for (const { key } of attributes) isFresh &&= pairWith(tree, codec, record, key) === NONE;
  if (isFresh) codec.addAttributes(edits, tree, record, attributes);
  else mergeAttributes(edits, tree, codec, record, attributes);
}

/** Returns the number of matches. The additions may have up to `limit` bytes. */
export function annotateRequest(tree: Tree, codec: Codec, edits: Edits, annotator: Annotator, limit: number): number {
  const { nodes } = tree;
  const found = findingsIn(tree, codec, annotator, limit);
  let [matches, work, scope, isAnyInherited] = [0, 0, NONE, false];
  for (const [owner, { length }] of found) {
    matches += length;
    isAnyInherited ||= nodes[owner + KIND] !== RECORD;
  }
  const common: Inherited = { findings: NO_FINDINGS, attributesByOwn: new Map() };
  let shared = common;
  for (const record of isAnyInherited ? recordsOf(tree) : found.keys()) {
    if (nodes[record + PARENT] !== scope) {
      scope = nodes[record + PARENT];
      const findings = [scope, nodes[scope + PARENT]].flatMap((node) => found.get(node) ?? NO_FINDINGS);
      shared = findings.length === 0 ? common : { findings, attributesByOwn: new Map() };
    }
    const own = found.get(record) ?? NO_FINDINGS;
    const identity = identityOf(annotator, own);
    let attributes = shared.attributesByOwn.get(identity);
    if (attributes === undefined) {
      attributes = attributesFor(annotator, own.concat(shared.findings));
      shared.attributesByOwn.set(identity, attributes);
    }
    if (attributes.length === 0) continue;
    annotateRecord(tree, codec, edits, record, attributes);
    work += shared.findings.length;
    if (Math.max(edits.out.length, work) > limit) throw tooLarge();
  }
  return matches;
}
