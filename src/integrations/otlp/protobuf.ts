// OTLP in protobuf's wire format.

import { isUtf8 } from 'node:buffer';
import minimal, { type Reader, type Writer } from 'protobufjs/minimal.js';
import { asBuffer } from '../../core/platform/node.js';
import { isLineEnd, LF, SPACE, TAB } from '../../kernel/ascii.js';
import { EDIT_SIZE, type Edits } from './edits.js';
import {
  ANNOTATED_FIELD,
  ASIDE,
  FIELDS,
  FIXED32,
  FIXED64,
  isMessage,
  isText,
  messageOf,
  NUMBERS,
  PART,
  REQUEST,
  VALUE,
  VARINT,
  VERSION,
} from './fields.js';
import { LARGE } from './room.js';
import {
  type Attribute,
  type Codec,
  detailOf,
  END,
  type Item,
  MAX_NESTING,
  NODE_SIZE,
  NONE,
  PARENT,
  RequestError,
  START,
  type Tree,
  tooDeep,
} from './tree.js';

const WIRE_VARINT = 0;
const WIRE_FIXED64 = 1;
const WIRE_DELIMITED = 2;
const WIRE_FIXED32 = 5;
const UNKNOWN = 255;
/** The bit of a varint's byte which says that another follows. */
const LONG = 0x80;
const MAX_LENGTH_SIZE = 5;
const READ_WIRE_TYPES = [WIRE_VARINT, WIRE_FIXED64, WIRE_DELIMITED, WIRE_FIXED32];
const tagOf = (field: number, wireType = WIRE_DELIMITED): number => (field << 3) | wireType;

const wireTypeOf = (kind: number): number =>
  kind === VARINT ? WIRE_VARINT : kind === FIXED64 ? WIRE_FIXED64 : kind === FIXED32 ? WIRE_FIXED32 : WIRE_DELIMITED;

/** By the message and a field's number. */
const byNumber = (property: 'kind' | 'message'): Uint8Array[] =>
  FIELDS.map((fields) => {
    const values = new Uint8Array(Math.max(0, ...fields.map(({ number }) => number)) + 1).fill(UNKNOWN);
    for (const field of fields) values[field.number] = field[property];
    return values;
  });
const [KINDS, MESSAGES] = [byNumber('kind'), byNumber('message')];
const UNKNOWN_MESSAGE = messageOf('Unknown');
const WIRE_TYPES = Uint8Array.from({ length: VERSION + 1 }, (_, kind) => wireTypeOf(kind));

/** The characters of an address, also in UTF-16, and more of them than an id or a hash has by chance. */
const ADDRESS_TRACE = /(?:[\da-f.:]\0?){7}|:\0:\0/i;
const isPrintable = (byte: number): boolean => byte >= SPACE || byte === TAB || isLineEnd(byte);

/** OTLP has no groups, whose texts would pass unread. */
const isReadable = (tag: number): boolean => tag >>> 3 !== 0 && READ_WIRE_TYPES.includes(tag & 7);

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
      if (kind === UNKNOWN) {
        if (parent === 0) tree.hasUnknownFields = true;
        if (!isReadable(tag)) throw this.malformed(at);
        if ((tag & 7) !== WIRE_DELIMITED) {
          at = this.skipAt(at, tag & 7);
          continue;
        }
      } else if ((tag & 7) !== WIRE_TYPES[kind] && (kind !== NUMBERS || !isReadable(tag))) throw this.malformed(at);
      else if (!isMessage(kind) && !isText(kind)) {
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
      if (length < 0 || length > end - at) throw this.malformed(at);
      if (kind === UNKNOWN) this.readUnknown(parent, at, at + length, at - head, level);
      else {
        const node = tree.add(kind, parent, at, at + length, at - head);
        if (isMessage(kind))
          this.readMessage(node, MESSAGES[message][tag >>> 3], at, at + length, kind === VALUE ? level + 1 : level);
      }
      at += length;
    }
    if (at !== end) throw this.malformed(at);
  }

  /** Only its bytes tell whether such a field is a message, a text, or else an id or numbers, which must stay as they are. */
  private readUnknown(parent: number, start: number, end: number, lengthSize: number, level: number): void {
    const { tree } = this;
    const bytes = asBuffer(tree.bytes.subarray(start, end));
    const isPlain = bytes.every(isPrintable) && isUtf8(bytes);
    // Many a text parses as a message, such as `192.0.2.1`. But a line feed is the tag of a message's first field.
    if ((!isPlain || bytes[0] === LF) && level < MAX_NESTING && this.parses(start, end))
      this.readMessage(tree.add(PART, parent, start, end, lengthSize), UNKNOWN_MESSAGE, start, end, level + 1);
    else if (isPlain || ADDRESS_TRACE.test(bytes.toString('latin1'))) tree.add(ASIDE, parent, start, end, lengthSize);
  }

  private parses(start: number, end: number): boolean {
    const { reader } = this;
    try {
      for (reader.pos = start; reader.pos < end; ) {
        const tag = reader.uint32();
        if (!isReadable(tag)) return false;
        reader.skipType(tag & 7);
      }
      return reader.pos === end;
    } catch {
      return false;
    }
  }

  private malformed(at: number): RequestError {
    return new RequestError(400, `it is no OTLP request for ${this.tree.signal} in protobuf, near byte ${at}`);
  }

  /** Signed, since one number from 2 ** 31 on would make the engine treat all positions as doubles. */
  private varintAt(at: number): number {
    this.reader.pos = at;
    try {
      return this.reader.uint32() | 0;
    } catch {
      throw this.malformed(this.reader.pos);
    }
  }

  private skipAt(at: number, wireType: number): number {
    this.reader.pos = at;
    try {
      return this.reader.skipType(wireType).pos | 0;
    } catch {
      throw this.malformed(this.reader.pos);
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

/** The most by which all lengths can grow. At each depth, a length takes a further byte for no fewer than `LONG` bytes. */
function spareFor({ nodes, end, bytes }: Tree, { out }: Edits): number {
  const forEachNode = ((MAX_LENGTH_SIZE - 1) * end) / NODE_SIZE;
  if (forEachNode <= LARGE) return forEachNode;
  const path = [0];
  let depth = 0;
  for (let node = NODE_SIZE; node < end; node += NODE_SIZE) {
    while (path[path.length - 1] !== nodes[node + PARENT]) path.pop();
    depth = Math.max(depth, path.push(node) - 1);
  }
  return Math.min(forEachNode, depth * Math.ceil((bytes.length + out.length + forEachNode) / LONG));
}

/** Goes through the edits from the last, and gives each node around one its new length as it leaves that node. */
function write(tree: Tree, edits: Edits): Uint8Array {
  const { nodes } = tree;
  const { list } = edits;
  /** For the innermost open node and each around it, the growth behind it. */
  const growths: number[] = [];
  let open = 0;
  edits.startResult(spareFor(tree, edits));
  for (let edit = edits.listEnd - EDIT_SIZE; ; edit -= EDIT_SIZE) {
    const node = edit < 0 ? 0 : list[edit];
    for (; open > node; open = nodes[open + PARENT]) {
      const length = nodes[open + END] - nodes[open + START] + edits.growth - (growths.pop() as number);
      edits.cut(nodes[open + START] - detailOf(nodes, open), nodes[open + START]);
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
    new ProtobufReader(tree).readMessage(tree.add(REQUEST, NONE, 0, length, 0), messageOf(tree.signal), 0, length, 0);
  },
  isVerbatim: () => true,
  textOf: bytesOf,
  appendText: (out, _kind, text, start, end) => out.append(text, start, end),
  replaceAttribute(edits, tree, pair, attribute) {
    edits.out.append(writeAttribute(minimal.Writer.create(), tree, attribute).finish());
    edits.add(pair, tree.nodes[pair + START], tree.nodes[pair + END]);
  },
  addAttributes(edits, tree, record, attributes) {
    const tag = tagOf(ANNOTATED_FIELD[tree.signal] as number);
    for (const attribute of attributes) {
      attribute.encoded ??= writeAttribute(minimal.Writer.create().uint32(tag).fork(), tree, attribute)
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
