// Where the parts of an OTLP request lie in its bytes, in either format. No values are made of it, so
// unknown fields, ids and 64-bit numbers are never at risk.

import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { Edits } from './edits.js';
import { ARRAY, KEY, RECORD, type Signal, VALUE } from './fields.js';
import { grown } from './room.js';

/** A request that is refused for good. The message may hold nothing of its content. */
export class RequestError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const MAX_NESTING = 64;
export const tooDeep = (): RequestError => new RequestError(400, `values are nested over ${MAX_NESTING} levels`);

/** A node is the index of its first slot. Nodes are in the order of the bytes, so each comes before those inside it. */
export const NODE_SIZE = 4;
/** Several small numbers share this slot, since the nodes of a dense request outweigh its bytes. */
const HEAD = 0;
export const PARENT = 1;
export const START = 2;
export const END = 3;
export const NONE = -1;

const KIND_MASK = 31;
const IN_RECORD = 32;
const DETAIL_SHIFT = 6;
const DETAIL_MASK = 15;
const KEY_SHIFT = 10;
const MAX_KEY_DISTANCE = 2 ** (32 - KEY_SHIFT) - 1;

export const kindOf = (nodes: Int32Array, node: number): number => nodes[node + HEAD] & KIND_MASK;
export const isInRecord = (nodes: Int32Array, node: number): boolean => (nodes[node + HEAD] & IN_RECORD) !== 0;
/** In protobuf, the size of the length before it. In JSON, whether a text has escapes. */
export const detailOf = (nodes: Int32Array, node: number): number => (nodes[node + HEAD] >> DETAIL_SHIFT) & DETAIL_MASK;

/** For a pair, the node of its key. */
export function keyNodeOf(nodes: Int32Array, node: number): number {
  const distance = nodes[node + HEAD] >>> KEY_SHIFT;
  return distance === 0 ? NONE : node + distance * NODE_SIZE;
}

/** A request may have so many nodes, or one for every few bytes if that is more. */
const MAX_NODES = 8_000_000;
const BYTES_PER_NODE = 3;

export class Tree {
  /** Holds the request. Texts are laid out behind that, to be scanned. */
  readonly scratch: ByteBuffer;
  readonly bytes: Uint8Array;
  readonly signal: Signal;
  private readonly maxNodes: number;
  nodes: Int32Array;
  /** The index after the last node. */
  end = 0;
  records = 0;
  /** At the top of the request. */
  hasUnknownFields = false;

  /** `spare` is the memory of a tree that is done with. */
  constructor(scratch: ByteBuffer, signal: Signal, spare: Int32Array = new Int32Array(1024 * NODE_SIZE)) {
    this.scratch = scratch;
    this.bytes = scratch.contents();
    this.signal = signal;
    this.maxNodes = Math.max(MAX_NODES, Math.floor(scratch.length / BYTES_PER_NODE));
    this.nodes = spare;
  }

  add(kind: number, parent: number, start: number, end: number, detail: number): number {
    const node = this.end;
    if (node >= this.maxNodes * NODE_SIZE) throw new RequestError(413, `it has over ${this.maxNodes} fields`);
    if (node === this.nodes.length)
      this.nodes = grown(this.nodes, Math.min(this.maxNodes, this.bytes.length >> 1) * NODE_SIZE);
    const { nodes } = this;
    const inRecord = kind === RECORD ? IN_RECORD : parent === NONE ? 0 : nodes[parent + HEAD] & IN_RECORD;
    nodes[node + HEAD] = kind | inRecord | (detail << DETAIL_SHIFT);
    nodes[node + PARENT] = parent;
    nodes[node + START] = start;
    nodes[node + END] = end;
    if (kind === KEY) this.setKey(parent, (node - parent) / NODE_SIZE);
    if (kind === RECORD) this.records++;
    this.end += NODE_SIZE;
    return node;
  }

  /** The node after all that lie inside this one. */
  after(node: number): number {
    let next = node + NODE_SIZE;
    while (next < this.end && this.nodes[next + PARENT] >= node) next += NODE_SIZE;
    return next;
  }

  childrenOf(node: number, kind: number): number[] {
    const { nodes } = this;
    const children: number[] = [];
    for (let next = node + NODE_SIZE; next < this.end && nodes[next + PARENT] >= node; next += NODE_SIZE)
      if (nodes[next + PARENT] === node && kindOf(nodes, next) === kind) children.push(next);
    return children;
  }

  /** The key of the nearest pair around a value. */
  keyOf(node: number): number {
    const { nodes } = this;
    let outer = nodes[node + PARENT];
    while (kindOf(nodes, outer) === VALUE || kindOf(nodes, outer) === ARRAY) outer = nodes[outer + PARENT];
    return keyNodeOf(nodes, outer);
  }

  private setKey(pair: number, distance: number): void {
    if (distance > MAX_KEY_DISTANCE)
      throw new RequestError(413, `a value before its key has over ${MAX_KEY_DISTANCE} fields`);
    this.nodes[pair + HEAD] = (this.nodes[pair + HEAD] & ((1 << KEY_SHIFT) - 1)) | (distance << KEY_SHIFT);
  }
}

export type Item = string | number | boolean | readonly Item[] | { readonly [key: string]: Item };

/** An attribute whose value is an array. `kept` are nodes of values that come first, as they are. */
export interface Attribute {
  readonly key: string;
  readonly kept: readonly number[];
  readonly items: readonly Item[];
  /** For the codec, since many records get the same attribute. */
  encoded?: Uint8Array;
}

export interface PartialSuccess {
  readonly rejected: number;
  readonly message: string;
}

/** One of OTLP's two encodings. */
export interface Codec {
  readonly type: string;
  read(tree: Tree): void;
  /** Whether a text's bytes in the request are the text itself. */
  isVerbatim(tree: Tree, node: number): boolean;
  textOf(tree: Tree, node: number): Uint8Array;
  appendText(out: ByteBuffer, kind: number, text: Uint8Array, start: number, end: number): void;
  replaceAttribute(edits: Edits, tree: Tree, pair: number, attribute: Attribute): void;
  addAttributes(edits: Edits, tree: Tree, record: number, attributes: readonly Attribute[]): void;
  /** The result lies in `edits.out`. */
  write(tree: Tree, edits: Edits): Uint8Array;
  /** Nothing where the reply tells of none, or cannot be read. */
  readReply(reply: Uint8Array): PartialSuccess | undefined;
  reply(partial: PartialSuccess | undefined, signal?: Signal): Uint8Array;
  /** A google.rpc.Status. */
  failure(message: string): Uint8Array;
}
