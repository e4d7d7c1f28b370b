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
/** The bit of a varint's byte which says that another follows. */
const LONG = 0x80;
const MAX_LENGTH_SIZE = 5;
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

const malformed = (at: number): RequestError =>
  new RequestError(400, `it is no OTLP request for logs in protobuf, near byte ${at}`);

/** Nearly all tags, lengths and numbers have one byte or a fixed size. The library reads all others. */
class ProtobufReader {
  private readonly reader: Reader;
  private readonly tree: Tree;

  constructor(tree: Tree) {
    this.reader = minimal.Reader.create(asBuffer(tree.bytes));
    this.tree = tree;
  }

  readMessage(parent: number, message: number, start: number, end: number, level: number): void {
    if (level > MAX_NESTING) throw tooDeep();
    const { reader, tree } = this;
    const { bytes } = tree;
    const kinds = KINDS[message];
    let at = start;
    while (at < end) {
      const fieldStart = at;
      let tag = bytes[at++];
      if (tag >= LONG) {
        tag = this.varintAt(fieldStart);
        at = reader.pos | 0;
      }
      const kind = tag >>> 3 < kinds.length ? kinds[tag >>> 3] : UNKNOWN;
      if (tag >>> 3 === 0 || (kind !== UNKNOWN && (tag & 7) !== WIRE_TYPES[kind])) throw malformed(at);
      if (!isMessage(kind) && !isText(kind)) {
        if (message === REQUEST) tree.hasUnknownFields = true;
        if (kind === FIXED64 && at + 8 <= end) at += 8;
        else if (kind === VARINT && at < end && bytes[at] < LONG) at++;
        else at = this.skipAt(at, tag & 7);
        continue;
      }
      const head = at;
      let length = at < end ? bytes[at++] : LONG;
      if (length >= LONG) {
        length = this.varintAt(head);
        at = reader.pos | 0;
      }
      if (length < 0 || length > end - at) throw malformed(at);
      const node = tree.add(kind, parent, at, at + length, head);
      if (isMessage(kind)) this.readMessage(node, kind, at, at + length, kind === VALUE ? level + 1 : level);
      at += length;
    }
    if (at !== end) throw malformed(at);
  }

  /** Signed, since one number from 2 ** 31 on would make the engine treat all positions as doubles. */
  private varintAt(at: number): number {
    this.reader.pos = at;
    try {
      return this.reader.uint32() | 0;
    } catch {
      throw malformed(this.reader.pos);
    }
  }

  private skipAt(at: number, wireType: number): number {
    this.reader.pos = at;
    try {
      return this.reader.skipType(wireType).pos | 0;
    } catch {
      throw malformed(this.reader.pos);
    }
  }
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

/** Goes through the edits from the last, and gives each node around one its new length as it leaves that node. */
function write({ nodes, end }: Tree, edits: Edits): Uint8Array {
  const { list } = edits;
  /** For the innermost open node and each around it, the growth behind it. */
  const growths: number[] = [];
  let open = 0;
  edits.startResult((MAX_LENGTH_SIZE * end) / NODE_SIZE);
  for (let edit = edits.listEnd - EDIT_SIZE; ; edit -= EDIT_SIZE) {
    const node = edit < 0 ? 0 : list[edit];
    for (; open > node; open = nodes[open + PARENT]) {
      const length = nodes[open + END] - nodes[open + START] + edits.growth - (growths.pop() as number);
      edits.cut(nodes[open + DETAIL], nodes[open + START]);
      let shift = 7 * (varintSize(length) - 1);
      edits.prepend(length >>> shift);
      for (shift -= 7; shift >= 0; shift -= 7) edits.prepend((length >>> shift) | LONG);
    }
    if (edit < 0) return edits.result();
    for (let outer = node; outer > open; outer = nodes[outer + PARENT]) growths.push(edits.growth);
    open = node;
    edits.apply(edit);
  }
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
    new ProtobufReader(tree).readMessage(tree.add(REQUEST, NONE, 0, length, 0), REQUEST, 0, length, 0);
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
