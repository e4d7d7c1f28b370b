// Lays the texts of a request out as lines, so that one scan serves hundreds of them. A value stands after its key:
//
//   service.version: 1.2.3.4 ⏎⏎ client.address: 192.0.2.1 ⏎⏎ the body ⏎⏎
//
// The empty line keeps a `=` at the end of one text from joining it to the next, as in quoted-printable.

import { utf8Text } from '#platform';
import type { ScanPlan } from '../../core/scan/options.js';
import type { WindowSink } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { COLON, LF, SPACE } from '../../kernel/ascii.js';
import { MAX_CONTEXT, type TextPlace } from '../../operations/values/texts.js';
import { BYTES, isText, KEY, MEMBER, PAIR, RECORD, STRING, VALUE } from './fields.js';
import { type Codec, END, keyNodeOf, kindOf, NODE_SIZE, NONE, PARENT, START, type Tree } from './tree.js';

const CHUNK_SIZE = 128 * 1024;
/** A field's name is made for each text in it, so a longer key would multiply the work. */
const MAX_KEY = 1024;
const LINE_BREAK = LF | (LF << 8);
const JOINER = COLON | (SPACE << 8);

/** Some texts, and for each three numbers in `places`: its node, its start and its end. */
export interface TextChunk {
  readonly text: Uint8Array;
  readonly places: readonly number[];
  readonly placesEnd: number;
}

/** Chooses the texts to read, by their nodes. */
export type Wanted = (node: number) => boolean;

const places: number[] = [];
let placesEnd = 0;

/** Appends a text and two bytes after it. It goes behind the request, since `copyWithin` is the cheapest copy. */
function appendLine(tree: Tree, codec: Codec, node: number, ending: number): void {
  const { scratch, nodes } = tree;
  const start = nodes[node + START];
  const end = nodes[node + END];
  if (codec.isVerbatim(tree, node)) {
    scratch.reserve(end - start);
    scratch.bytes.copyWithin(scratch.length, start, end);
    scratch.length += end - start;
  } else scratch.append(codec.textOf(tree, node));
  scratch.reserve(2);
  scratch.view.setUint16(scratch.length, ending, true);
  scratch.length += 2;
}

/** Lays out texts from `firstNode` on until the chunk is full. Returns the node to go on with. */
function fillChunk(tree: Tree, codec: Codec, firstNode: number, isWanted?: Wanted): number {
  const { nodes, scratch, end } = tree;
  const base = scratch.length;
  let node = firstNode;
  let place = 0;
  for (let last = NONE; node < end; node += NODE_SIZE) {
    const kind = kindOf(nodes, node);
    if (!isText(kind) || isWanted?.(node) === false) continue;
    const key = kind === STRING || kind === BYTES ? tree.keyOf(node) : NONE;
    if (key !== NONE && key === last) scratch.view.setUint16(scratch.length - 2, JOINER, true);
    else if (scratch.length - base >= CHUNK_SIZE) break;
    else if (key !== NONE && nodes[key + END] - nodes[key + START] <= MAX_CONTEXT) appendLine(tree, codec, key, JOINER);
    places[place++] = node;
    places[place++] = scratch.length - base;
    appendLine(tree, codec, node, LINE_BREAK);
    places[place++] = scratch.length - base - 2;
    last = kind === KEY ? node : NONE;
  }
  placesEnd = place;
  return node;
}

/** Calls `take` for each chunk, which is valid only during the call. */
export function forEachChunk(tree: Tree, codec: Codec, take: (chunk: TextChunk) => void, isWanted?: Wanted): void {
  const { scratch, bytes } = tree;
  for (let node = 0; node < tree.end; ) {
    node = fillChunk(tree, codec, node, isWanted);
    const text = scratch.bytes.subarray(bytes.length, scratch.length);
    scratch.length = bytes.length;
    if (placesEnd > 0) take({ text, places, placesEnd });
  }
}

/** The innermost record, scope or resource around a node, or else its group or the request. */
export function ownerOf({ nodes }: Tree, node: number): number {
  let owner = node;
  while (kindOf(nodes, owner) > RECORD) owner = nodes[owner + PARENT];
  return owner;
}

/** What lies between a text and its owner. */
export interface Surroundings {
  /** From the outside in. */
  readonly keys: string[];
  /** `PAIR` in an attribute, `VALUE` in a body, `MEMBER` under an unknown key, and else `NONE`. */
  readonly holder: number;
  /** The kind of the outermost, such as `EVENT`. */
  readonly part: number;
}

export function surroundings(tree: Tree, codec: Codec, text: number): Surroundings {
  const { nodes } = tree;
  const keys: string[] = [];
  let [holder, part] = [NONE, NONE];
  for (let node = text; kindOf(nodes, node) > RECORD; node = nodes[node + PARENT]) {
    part = kindOf(nodes, node);
    if (part === PAIR || part === MEMBER || part === VALUE) holder = part;
    const key = keyNodeOf(nodes, node);
    if (part === PAIR || part === MEMBER)
      keys.unshift(key === NONE ? '' : utf8Text(codec.textOf(tree, key).subarray(0, MAX_KEY)));
  }
  return { keys, holder, part };
}

/** For a plan with fields, where each text is scanned alone. A field is an attribute's key, or `body`. */
export function forEachText(
  tree: Tree,
  codec: Codec,
  take: (node: number, text: Uint8Array, place: TextPlace) => void,
  isWanted?: Wanted,
): void {
  for (let node = 0; node < tree.end; node += NODE_SIZE) {
    const kind = kindOf(tree.nodes, node);
    if (!isText(kind) || isWanted?.(node) === false) continue;
    const { keys, holder } = surroundings(tree, codec, node);
    const isKey = kind === KEY;
    if (isKey) keys.pop();
    const field = (holder === VALUE ? ['body', ...keys] : holder === PAIR ? keys : []).join('.');
    take(node, codec.textOf(tree, node), { field, key: isKey ? undefined : keys.at(-1), isKey });
  }
}

/** It does not watch the encoding, since one value in another must not cost its batch. */
export function scanTexts(plan: ScanPlan, text: Uint8Array, take: WindowSink): void {
  new WindowScanner({ ...plan, watchesEncoding: false }, take, { encoding: 'utf8' }).end(text);
}
