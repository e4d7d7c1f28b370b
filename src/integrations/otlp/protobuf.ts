// OTLP in protobuf's wire format.

import minimal, { type Reader, type Writer } from 'protobufjs/minimal.js';
import { asBuffer } from '../../core/platform/node.js';
import { EDIT_SIZE, type Edits } from './edits.js';
import {
  type Attribute,
  type Codec,
  DETAIL,
  END,
  FIELDS,
  FIXED32,
  FIXED64,
  type Item,
  isMessage,
  isText,
  MAX_NESTING,
  NODE_SIZE,
  NONE,
  OPAQUE,
  PARENT,
  REQUEST,
  RequestError,
  START,
  type Tree,
  tooDeep,
  VALUE,
  VARINT,
} from './tree.js';

const WIRE_VARINT = 0;
const WIRE_FIXED64 = 1;
const WIRE_DELIMITED = 2;
const WIRE_FIXED32 = 5;
const UNKNOWN = 255;
const tagOf = (field: number, wireType = WIRE_DELIMITED): number => (field << 3) | wireType;

const wireTypeOf = (kind: number): number =>
  kind === VARINT ? WIRE_VARINT : kind === FIXED64 ? WIRE_FIXED64 : kind === FIXED32 ? WIRE_FIXED32 : WIRE_DELIMITED;

/** By the kind of message and a field's number. */
const KINDS = FIELDS.map((fields) => {
  const kinds = new Uint8Array(Math.max(...fields.map(([number]) => number)) + 1).fill(UNKNOWN);
  for (const [number, , kind] of fields) kinds[number] = kind;
  return kinds;
});

const WIRE_TYPES = Uint8Array.from({ length: OPAQUE + 1 }, (_, kind) => wireTypeOf(kind));

const malformed = ({ pos }: Reader): RequestError =>
  new RequestError(400, `it is no OTLP request for logs in protobuf, near byte ${pos}`);

function readMessage(reader: Reader, tree: Tree, parent: number, message: number, end: number, level: number): void {
  if (level > MAX_NESTING) throw tooDeep();
  const kinds = KINDS[message];
  while (reader.pos < end) {
    const tag = reader.uint32();
    const kind = tag >>> 3 < kinds.length ? kinds[tag >>> 3] : UNKNOWN;
    if (tag < 8 || (kind !== UNKNOWN && (tag & 7) !== WIRE_TYPES[kind])) throw malformed(reader);
    if (!isMessage(kind) && !isText(kind)) {
      if (message === REQUEST) tree.hasUnknownFields = true;
      reader.skipType(tag & 7);
      continue;
    }
    const head = reader.pos;
    const fieldEnd = reader.uint32() + reader.pos;
    if (fieldEnd > end) throw malformed(reader);
    const node = tree.add(kind, parent, reader.pos, fieldEnd, head);
    if (isText(kind)) reader.pos = fieldEnd;
    else readMessage(reader, tree, node, kind, fieldEnd, kind === VALUE ? level + 1 : level);
  }
  if (reader.pos !== end) throw malformed(reader);
}

function writePair(writer: Writer, key: string, writeValue: () => void): void {
  writer.uint32(tagOf(1)).string(key).uint32(tagOf(2)).fork();
  writeValue();
  writer.ldelim();
}

function writeArray(writer: Writer, kept: readonly Uint8Array[], items: readonly Item[]): void {
  writer.uint32(tagOf(5)).fork();
  for (const bytes of kept) writer.uint32(tagOf(1)).bytes(bytes);
  for (const item of items) {
    writeItem(writer.uint32(tagOf(1)).fork(), item);
    writer.ldelim();
  }
  writer.ldelim();
}

function writeItem(writer: Writer, item: Item): void {
  if (typeof item === 'string') writer.uint32(tagOf(1)).string(item);
  else if (typeof item === 'boolean') writer.uint32(tagOf(2, WIRE_VARINT)).bool(item);
  else if (typeof item === 'number') writer.uint32(tagOf(3, WIRE_VARINT)).int64(item);
  else if (Array.isArray(item)) writeArray(writer, [], item);
  else {
    writer.uint32(tagOf(6)).fork();
    for (const [key, value] of Object.entries(item)) {
      writePair(writer.uint32(tagOf(1)).fork(), key, () => writeItem(writer, value));
      writer.ldelim();
    }
    writer.ldelim();
  }
}

const bytesOf = ({ bytes, nodes }: Tree, node: number): Uint8Array =>
  bytes.subarray(nodes[node + START], nodes[node + END]);

function writeAttribute(writer: Writer, tree: Tree, { key, kept, items }: Attribute): Writer {
  const keptBytes = kept.map((node) => bytesOf(tree, node));
  writePair(writer, key, () => writeArray(writer, keptBytes, items));
  return writer;
}

const varintSize = (value: number): number => ((38 - Math.clz32(value | 1)) / 7) | 0;

/** The new length of each node that changes, and else `NONE`. A length that needs one more byte changes the node around it too. */
function newLengths({ nodes, end }: Tree, { list }: Edits): Int32Array {
  const lengths = new Int32Array(end / NODE_SIZE).fill(NONE);
  const grow = (node: number, by: number): void => {
    const length = lengths[node / NODE_SIZE];
    lengths[node / NODE_SIZE] = (length === NONE ? nodes[node + END] - nodes[node + START] : length) + by;
  };
  for (let edit = 0; edit < list.length; edit += EDIT_SIZE)
    grow(list[edit], list[edit + 4] - list[edit + 3] - (list[edit + 2] - list[edit + 1]));
  for (let index = lengths.length - 1, node = end - NODE_SIZE; index > 0; index--, node -= NODE_SIZE)
    if (lengths[index] !== NONE)
      grow(
        nodes[node + PARENT],
        varintSize(lengths[index]) + lengths[index] - (nodes[node + END] - nodes[node + DETAIL]),
      );
  return lengths;
}

/** Puts an edit for each new length among the others. */
function write(tree: Tree, edits: Edits): Uint8Array {
  const { nodes } = tree;
  const { list, out } = edits;
  const lengths = newLengths(tree, edits);
  const all: number[] = [];
  let next = 0;
  const takeUpTo = (place: number): void => {
    for (; next < list.length && list[next + 1] <= place; next += EDIT_SIZE)
      all.push(list[next], list[next + 1], list[next + 2], list[next + 3], list[next + 4]);
  };
  for (let index = 1, node = NODE_SIZE; index < lengths.length; index++, node += NODE_SIZE) {
    if (lengths[index] === NONE) continue;
    takeUpTo(nodes[node + DETAIL]);
    const mark = out.length;
    let length = lengths[index];
    for (; length > 0x7f; length >>>= 7) out.appendByte(length | 0x80);
    out.appendByte(length);
    all.push(node, nodes[node + DETAIL], nodes[node + START], mark, out.length);
  }
  takeUpTo(tree.bytes.length);
  edits.list = all;
  return edits.applyTo(tree.bytes);
}

/** Gives the last value of a field with that tag. */
function fieldOf<Value>(bytes: Uint8Array, wanted: number, read: (reader: Reader) => Value): Value | undefined {
  let value: Value | undefined;
  for (const reader = minimal.Reader.create(asBuffer(bytes)); reader.pos < reader.len; ) {
    const tag = reader.uint32();
    if (tag === wanted) value = read(reader);
    else reader.skipType(tag & 7);
  }
  return value;
}

export const protobuf: Codec = {
  type: 'application/x-protobuf',
  read(tree) {
    const { length } = tree.bytes;
    const reader = minimal.Reader.create(asBuffer(tree.bytes));
    try {
      readMessage(reader, tree, tree.add(REQUEST, NONE, 0, length, 0), REQUEST, length, 0);
    } catch (error) {
      throw error instanceof RequestError ? error : malformed(reader);
    }
  },
  isVerbatim: () => true,
  textOf: bytesOf,
  appendText: (out, _kind, text, start, end) => out.append(text, start, end),
  replaceAttribute(edits, tree, pair, attribute) {
    edits.out.append(writeAttribute(minimal.Writer.create(), tree, attribute).finish());
    edits.add(pair, tree.nodes[pair + START], tree.nodes[pair + END]);
  },
  addAttributes(edits, tree, record, attributes) {
    for (const attribute of attributes) {
      attribute.encoded ??= writeAttribute(minimal.Writer.create().uint32(tagOf(6)).fork(), tree, attribute)
        .ldelim()
        .finish();
      edits.out.append(attribute.encoded);
    }
    edits.add(record, tree.nodes[record + END], tree.nodes[record + END]);
  },
  write,
  readReply(reply) {
    try {
      const partial = fieldOf(reply, tagOf(1), (reader) => reader.bytes());
      return (
        partial && {
          rejected: Number(fieldOf(partial, tagOf(1, WIRE_VARINT), (reader) => String(reader.int64())) ?? 0),
          message: fieldOf(partial, tagOf(2), (reader) => Buffer.from(reader.bytes()).toString()) ?? '',
        }
      );
    } catch {
      return undefined;
    }
  },
  reply(partial) {
    if (partial === undefined) return new Uint8Array(0);
    const writer = minimal.Writer.create().uint32(tagOf(1)).fork();
    if (partial.rejected !== 0) writer.uint32(tagOf(1, WIRE_VARINT)).int64(partial.rejected);
    if (partial.message !== '') writer.uint32(tagOf(2)).string(partial.message);
    return writer.ldelim().finish();
  },
  failure: (message) => minimal.Writer.create().uint32(tagOf(2)).string(message).finish(),
};
