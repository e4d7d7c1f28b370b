// Gives each record of an OTLP request the addresses in it, its scope and its resource, as attributes.

import { utf8Text } from '#platform';
import { asBuffer } from '../../core/platform/node.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { ROW_SIZE, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import type { Annotator } from '../../operations/annotate/annotator.js';
import { additionsFor, type Finding, MATCH_KEYS, valueIdentity } from '../../operations/annotate/schemas.js';
import { type RowVisitor, scanText, type TextPlace } from '../../operations/values/texts.js';
import { type AnnotationLimits, bytesPerFinding, tooLarge } from './annotation-limits.js';
import type { Edits } from './edits.js';
import {
  ARRAY,
  ASIDE,
  EVENT,
  LINK,
  MEMBER,
  PAIR,
  PAIRS,
  RECORD,
  RESOURCE,
  SCOPE,
  STATUS,
  STRING,
  VALUE,
} from './fields.js';
import { forEachChunk, forEachText, ownerOf, scanTexts, surroundings, type TextChunk } from './texts.js';
import {
  type Attribute,
  type Codec,
  END,
  type Item,
  isInRecord,
  keyNodeOf,
  kindOf,
  NODE_SIZE,
  NONE,
  PARENT,
  START,
  type Tree,
} from './tree.js';

const MAX_PATH = 256;
/** Up to this many findings of one record, repeats cost less than looking for them. */
const FEW = 16;
/** So many items of attributes are kept for the records to come. */
const MAX_KEPT_ITEMS = 8192;
const PREFIXES: Readonly<Record<number, string>> = {
  [RESOURCE]: 'resource.',
  [SCOPE]: 'scope.',
  [EVENT]: 'events.',
  [LINK]: 'links.',
};
const MATCHES = 'ipsift.matches';
const NO_FINDINGS: readonly Finding[] = [];
/** The attributes that we write. They are not read, so that a second relay adds nothing to them. */
const OWN_PATH = /^attributes\.(?:observables|ipsift\.matches)(?:$|\.)/;

const textOf = (tree: Tree, codec: Codec, node: number): string =>
  node === NONE ? '' : utf8Text(codec.textOf(tree, node));

/** Such as `body`, `attributes.client.address` or `resource.attributes.host.ip`. */
function pathOf(tree: Tree, codec: Codec, text: number): string {
  const { keys, holder, part } = surroundings(tree, codec, text);
  const prefix = PREFIXES[part] ?? PREFIXES[kindOf(tree.nodes, ownerOf(tree, text))] ?? '';
  const name = holder === PAIR ? 'attributes' : holder === VALUE ? 'body' : part === STATUS ? 'status.message' : 'name';
  return (prefix + (holder === MEMBER ? keys : [name, ...keys]).join('.')).slice(0, MAX_PATH);
}

/** The findings that are not written yet. */
class Found {
  /** By the node of a record, or by the group of a scope or a resource. */
  readonly byOwner = new Map<number, Finding[]>();
  matches = 0;
  private bytesHeld = 0;
  private owner = NONE;
  private distinct: Set<string> | undefined;
  /** Only its path tells a finding in earlier output, which for plain addresses matters only in the matches. */
  private needsPaths: boolean | undefined;

  constructor(
    private readonly tree: Tree,
    private readonly codec: Codec,
    private readonly annotator: Annotator,
    private readonly limits: AnnotationLimits,
  ) {}

  /** Searches the texts in records, or all others. Between two scans, `onPause` is told the last text that is done. */
  search(inRecords: boolean, onPause?: (node: number) => void): void {
    const { tree, codec, annotator } = this;
    const { nodes } = tree;
    const isWanted = (node: number): boolean => isInRecord(nodes, node) === inRecords && kindOf(nodes, node) !== ASIDE;
    if (annotator.plan.fields !== undefined) {
      const plan = { ...annotator.plan, encoding: 'utf8', watchesEncoding: false } as const;
      const searchText = (node: number, text: Uint8Array, place: TextPlace): void => {
        scanText(plan, text, place, (...match) => this.note(node, ...match));
        onPause?.(node);
      };
      forEachText(tree, codec, searchText, isWanted);
      return;
    }
    const searchChunk = ({ text, places, placesEnd }: TextChunk): void => {
      let place = 0;
      const inText = (offset: number): number => offset - places[place + 1];
      const take = (window: Window): void => {
        for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
          const start = offsetOf(window, startOf(window.rows, row));
          while (place < placesEnd && places[place + 2] <= start) place += 3;
          if (place === placesEnd || start < places[place + 1]) continue;
          this.note(places[place], window, row, inText);
        }
      };
      scanTexts(annotator.plan, text, take);
      onPause?.(places[placesEnd - 3]);
    };
    forEachChunk(tree, codec, searchChunk, isWanted);
  }

  take(record: number): readonly Finding[] {
    const findings = this.byOwner.get(record);
    if (findings === undefined) return NO_FINDINGS;
    this.byOwner.delete(record);
    this.bytesHeld -= findings.length * bytesPerFinding(findings[0].details !== undefined);
    return findings;
  }

  private note(node: number, ...match: Parameters<RowVisitor>): void {
    const { tree, annotator } = this;
    let owner = ownerOf(tree, node);
    if (kindOf(tree.nodes, owner) < RESOURCE) return;
    if (kindOf(tree.nodes, owner) !== RECORD) owner = tree.nodes[owner + PARENT];
    let finding = annotator.finding(...match);
    this.needsPaths ??= !annotator.needsOnlyAddresses || asBuffer(tree.bytes).includes(MATCHES);
    if (this.needsPaths) {
      const path = pathOf(tree, this.codec, node);
      if (OWN_PATH.test(path)) return;
      finding = { ...finding, path, details: finding.details && { path, ...finding.details } };
    }
    this.matches++;
    const findings = this.byOwner.get(owner);
    if (findings === undefined) this.byOwner.set(owner, [finding]);
    else if (findings.length < FEW || finding.details || this.isNew(owner, finding)) findings.push(finding);
    else return;
    this.bytesHeld += bytesPerFinding(finding.details !== undefined);
    if (this.bytesHeld > this.limits.maxHeld) throw tooLarge();
  }

  private isNew(owner: number, { canonical, path }: Finding): boolean {
    if (owner !== this.owner || this.distinct === undefined) [this.owner, this.distinct] = [owner, new Set()];
    const { size } = this.distinct;
    return this.distinct.add(this.annotator.schema === 'ocsf' ? `${canonical} ${path}` : canonical).size > size;
  }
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

function pairWith(tree: Tree, codec: Codec, record: number, key: string): number {
  const { nodes } = tree;
  let found = NONE;
  for (let pair = record, end = tree.after(record); pair < end; pair += NODE_SIZE) {
    const node = keyNodeOf(nodes, pair);
    if (node === NONE || nodes[pair + PARENT] !== record || kindOf(nodes, pair) !== PAIR) continue;
    const mayMatch = nodes[node + END] - nodes[node + START] === key.length || !codec.isVerbatim(tree, node);
    if (mayMatch && textOf(tree, codec, node) === key) found = pair;
  }
  return found;
}

function isMatch(tree: Tree, codec: Codec, value: number): boolean {
  const pairs = tree.childrenOf(value, PAIRS).flatMap((list) => tree.childrenOf(list, PAIR));
  const keys = pairs.map((pair) => textOf(tree, codec, keyNodeOf(tree.nodes, pair)));
  return MATCH_KEYS.every((key) => keys.includes(key));
}

/**
 * The pair's items stay, but for our earlier matches, and a value that is no array becomes the first.
 * Any other item is there already if its address is.
 */
function merged(tree: Tree, codec: Codec, pair: number, { key, items }: Attribute): Attribute {
  const kept = tree.childrenOf(pair, VALUE).flatMap((value) => {
    const [array] = tree.childrenOf(value, ARRAY);
    return array === undefined ? [value] : tree.childrenOf(array, VALUE);
  });
  if (key === MATCHES) return { key, kept: kept.filter((value) => !isMatch(tree, codec, value)), items };
  const present = new Set<string>();
  for (let node = pair, end = tree.after(pair); node < end; node += NODE_SIZE)
    if (kindOf(tree.nodes, node) === STRING) present.add(valueIdentity(textOf(tree, codec, node)));
  const addressOf = (item: Item): unknown => (typeof item === 'object' ? Object(item).value : item);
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

function annotateRecord(tree: Tree, codec: Codec, edits: Edits, record: number, attributes: Attribute[]): void {
  let isFresh = true;
  for (const { key } of attributes) isFresh &&= pairWith(tree, codec, record, key) === NONE;
  if (isFresh) codec.addAttributes(edits, tree, record, attributes);
  else mergeAttributes(edits, tree, codec, record, attributes);
}

/** Returns the number of matches. Records are annotated as the search goes on, so that few findings are held. */
export function annotateRequest(
  tree: Tree,
  codec: Codec,
  edits: Edits,
  annotator: Annotator,
  limits: AnnotationLimits,
): number {
  const { nodes } = tree;
  const found = new Found(tree, codec, annotator, limits);
  /** By the identity of a record's own findings, the attributes for those and the inherited ones. */
  const attributesByOwn = new Map<string, Attribute[]>();
  let [next, group, inherited, keptItems, work] = [0, NONE, NO_FINDINGS, 0, 0];
  const annotate = (record: number): void => {
    const wasInherited = inherited;
    if (nodes[record + PARENT] !== group) {
      group = nodes[record + PARENT];
      const findings = [group, nodes[group + PARENT]].flatMap((node) => found.byOwner.get(node) ?? NO_FINDINGS);
      inherited = findings.length === 0 ? NO_FINDINGS : findings;
    }
    if (inherited !== wasInherited || keptItems > MAX_KEPT_ITEMS) {
      attributesByOwn.clear();
      keptItems = 0;
    }
    const own = found.take(record);
    if (own.length + inherited.length === 0) return;
    const identity = identityOf(annotator, own);
    let attributes = attributesByOwn.get(identity);
    if (attributes === undefined) {
      attributes = attributesFor(annotator, own.concat(inherited));
      // The first entry is not counted, or many inherited findings would be encoded anew for each record.
      if (attributesByOwn.size > 0) keptItems += own.length + inherited.length;
      attributesByOwn.set(identity, attributes);
    }
    if (attributes.length === 0) return;
    annotateRecord(tree, codec, edits, record, attributes);
    work += inherited.length;
    if (Math.max(edits.out.length, work) > limits.maxGrowth) throw tooLarge();
  };
  const annotateBefore = (end: number): void => {
    for (; next < end; next += NODE_SIZE) if (kindOf(nodes, next) === RECORD) annotate(next);
  };
  // A scope or a resource may come after its records.
  found.search(false);
  found.search(true, (node) => annotateBefore(ownerOf(tree, node)));
  annotateBefore(tree.end);
  return found.matches;
}
