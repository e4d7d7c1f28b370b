// Where the parts of an OTLP request for logs lie in its bytes, in either format. No values are made of it, so
// unknown fields, ids and 64-bit numbers are never at risk. The fields are those of opentelemetry-proto.

import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { Edits } from './edits.js';

/** A request that is refused for good. The message may hold nothing of its content. */
export class RequestError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const SIGNALS = ['logs', 'traces', 'metrics'] as const;
export type Signal = (typeof SIGNALS)[number];

export const MAX_NESTING = 64;
export const tooDeep = (): RequestError => new RequestError(400, `values are nested over ${MAX_NESTING} levels`);

// The kinds of nodes: messages, then texts, then fields that are not read.
export const REQUEST = 0;
export const RESOURCE_LOGS = 1;
export const RESOURCE = 2;
export const ENTITY = 3;
export const SCOPE_LOGS = 4;
export const SCOPE = 5;
export const RECORD = 6;
export const PAIR = 7;
export const VALUE = 8;
export const ARRAY = 9;
export const PAIRS = 10;
export const KEY = 11;
export const STRING = 12;
export const BYTES = 13;
/** A text that is no value, such as a scope's name. */
export const NAME = 14;
export const VARINT = 15;
export const FIXED32 = 16;
export const FIXED64 = 17;
export const OPAQUE = 18;
/** In JSON, the value of a record's `attributes` where that has none. */
export const NO_ATTRIBUTES = 19;

export const isMessage = (kind: number): boolean => kind < KEY;
export const isText = (kind: number): boolean => kind >= KEY && kind <= NAME;

export type Field = readonly [number: number, name: string, kind: number, isRepeated?: true];

/** By the kind of message. Old senders still write the fields that were named after `instrumentation_library`. */
// biome-ignore format: a table
export const FIELDS: readonly (readonly Field[])[] = [
  [[1, 'resource_logs', RESOURCE_LOGS, true]],
  [[1, 'resource', RESOURCE], [2, 'scope_logs', SCOPE_LOGS, true], [3, 'schema_url', OPAQUE], [1000, 'instrumentation_library_logs', SCOPE_LOGS, true]],
  [[1, 'attributes', PAIR, true], [2, 'dropped_attributes_count', VARINT], [3, 'entity_refs', ENTITY, true]],
  [[3, 'id_keys', NAME, true], [4, 'description_keys', NAME, true]],
  [[1, 'scope', SCOPE], [2, 'log_records', RECORD, true], [3, 'schema_url', OPAQUE], [1, 'instrumentation_library', SCOPE], [2, 'logs', RECORD, true]],
  [[1, 'name', NAME], [2, 'version', OPAQUE], [3, 'attributes', PAIR, true], [4, 'dropped_attributes_count', VARINT]],
  [[1, 'time_unix_nano', FIXED64], [11, 'observed_time_unix_nano', FIXED64], [2, 'severity_number', VARINT], [3, 'severity_text', NAME],
   [5, 'body', VALUE], [6, 'attributes', PAIR, true], [7, 'dropped_attributes_count', VARINT], [8, 'flags', FIXED32],
   [9, 'trace_id', OPAQUE], [10, 'span_id', OPAQUE], [12, 'event_name', NAME], [4, 'name', NAME]],
  [[1, 'key', KEY], [2, 'value', VALUE]],
  [[1, 'string_value', STRING], [2, 'bool_value', VARINT], [3, 'int_value', VARINT], [4, 'double_value', FIXED64],
   [5, 'array_value', ARRAY], [6, 'kvlist_value', PAIRS], [7, 'bytes_value', BYTES]],
  [[1, 'values', VALUE, true]],
  [[1, 'values', PAIR, true]],
];

/** A node is the index of its first slot. Nodes are in the order of the bytes, so each comes before those inside it. */
export const NODE_SIZE = 6;
export const KIND = 0;
export const PARENT = 1;
export const START = 2;
export const END = 3;
/** In protobuf, where the length before it starts. In JSON, whether a text has escapes. */
export const DETAIL = 4;
/** For a pair, the node of its key. */
export const KEY_NODE = 5;
export const NONE = -1;
const MAX_NODES = 8_000_000;

export class Tree {
  /** Holds the request. Texts are laid out behind that, to be scanned. */
  readonly scratch: ByteBuffer;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  nodes: Int32Array;
  /** The index after the last node. */
  end = 0;
  records = 0;
  /** At the top of the request. */
  hasUnknownFields = false;

  /** `spare` is the memory of a tree that is done with. */
  constructor(scratch: ByteBuffer, spare: Int32Array = new Int32Array(1024 * NODE_SIZE)) {
    this.scratch = scratch;
    this.bytes = scratch.contents();
    this.view = scratch.view;
    this.nodes = spare;
  }

  add(kind: number, parent: number, start: number, end: number, detail: number): number {
    const node = this.end;
    if (node >= MAX_NODES * NODE_SIZE) throw new RequestError(413, `it has over ${MAX_NODES} fields`);
    if (node === this.nodes.length) this.grow();
    const { nodes } = this;
    nodes[node + KIND] = kind;
    nodes[node + PARENT] = parent;
    nodes[node + START] = start;
    nodes[node + END] = end;
    nodes[node + DETAIL] = detail;
    nodes[node + KEY_NODE] = NONE;
    if (kind === KEY) nodes[parent + KEY_NODE] = node;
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
      if (nodes[next + PARENT] === node && nodes[next + KIND] === kind) children.push(next);
    return children;
  }

  /** The key of the nearest pair around a value. */
  keyOf(node: number): number {
    const { nodes } = this;
    let outer = nodes[node + PARENT];
    while (nodes[outer + KIND] === VALUE || nodes[outer + KIND] === ARRAY) outer = nodes[outer + PARENT];
    return nodes[outer + KEY_NODE];
  }

  private grow(): void {
    const nodes = new Int32Array(Math.min(2 * this.end, MAX_NODES * NODE_SIZE));
    nodes.set(this.nodes);
    this.nodes = nodes;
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
  /** The result is valid until the next request. */
  write(tree: Tree, edits: Edits): Uint8Array;
  /** Nothing where the reply tells of none, or cannot be read. */
  readReply(reply: Uint8Array): PartialSuccess | undefined;
  reply(partial: PartialSuccess | undefined, signal?: Signal): Uint8Array;
  /** A google.rpc.Status. */
  failure(message: string): Uint8Array;
}
