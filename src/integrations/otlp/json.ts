// OTLP in JSON.

import { utf8Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { BACKSLASH, COMMA, hexPair, LOWER_U, QUOTE } from '../../kernel/ascii.js';
import { appendBase64, appendEscaped } from '../../operations/annotate/json-text.js';
import { EDIT_SIZE } from './edits.js';
import { BYTES, NO_ATTRIBUTES, PAIR } from './fields.js';
import { JsonReader } from './json-reader.js';
import { LARGE } from './room.js';
import {
  type Attribute,
  type Codec,
  detailOf,
  END,
  type Item,
  kindOf,
  RequestError,
  START,
  type Tree,
} from './tree.js';

const ESCAPED = new Uint8Array(128).map(
  (_, letter) => '\b\f\n\r\t'.charCodeAt('bfnrt'.indexOf(String.fromCharCode(letter))) || letter,
);
const BASE64 = /^[\w+/\r\n-]*={0,2}\s*$/;
const REJECTED = { logs: 'rejectedLogRecords', traces: 'rejectedSpans', metrics: 'rejectedDataPoints' };
/** So many escapes in a row are made one string. */
const MAX_UNITS = 1024;
const isLowSurrogate = (unit: number): boolean => unit >> 10 === 0xdc00 >> 10;
const shortText = new ByteBuffer();

const LONE_SURROGATE = /(\p{Surrogate})/u;
/** The first byte of one in WTF-8, which spells it as UTF-8 would a character. */
const SURROGATE_LEAD = 0xed;

/** As WTF-8, so that half of a character is not lost. */
function appendUnits(out: ByteBuffer, units: string): void {
  if (!LONE_SURROGATE.test(units)) {
    out.appendText(units);
    return;
  }
  for (const [index, part] of units.split(LONE_SURROGATE).entries()) {
    const unit = part.charCodeAt(0);
    if (index % 2 === 0) out.appendText(part);
    else out.append(Uint8Array.of(SURROGATE_LEAD, 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f)));
  }
}

/** Writes each half of a character as the escape that it was. */
function appendString(out: ByteBuffer, text: Uint8Array, start: number, end: number): void {
  const mark = out.length;
  if (appendEscaped(out, text, start, end)) return;
  let copied = start;
  for (let at = start; at + 2 < end; at++) {
    if (text[at] !== SURROGATE_LEAD || text[at + 1] >> 5 !== 0b101 || text[at + 2] >> 6 !== 0b10) continue;
    if (copied === start) out.length = mark;
    appendEscaped(out, text, copied, at);
    out.appendText(`\\u${(0xd000 | ((text[at + 1] & 0x3f) << 6) | (text[at + 2] & 0x3f)).toString(16)}`);
    copied = at + 3;
  }
  if (copied > start) appendEscaped(out, text, copied, end);
}

/** Byte by byte, since a text may be no valid UTF-8. */
function unescapedText(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const unescaped = end - start > LARGE ? new ByteBuffer(end - start + 3 * MAX_UNITS + 3) : shortText;
  unescaped.length = 0;
  for (let at = start; at < end; ) {
    const from = at;
    while (at < end && bytes[at] !== BACKSLASH) at++;
    unescaped.append(bytes, from, at);
    let units = '';
    for (; at < end && bytes[at] === BACKSLASH && bytes[at + 1] === LOWER_U; at += 6) {
      const unit = (hexPair(bytes, at + 2) << 8) | hexPair(bytes, at + 4);
      if (units.length >= MAX_UNITS && !isLowSurrogate(unit)) break;
      units += String.fromCharCode(unit);
    }
    if (units !== '') appendUnits(unescaped, units);
    else if (at < end) {
      unescaped.appendByte(ESCAPED[bytes[at + 1]]);
      at += 2;
    }
  }
  return unescaped.contents();
}

const pairText = (key: string, value: string): string => `{"key":${JSON.stringify(key)},"value":${value}}`;

function itemText(item: Item): string {
  if (typeof item === 'string') return `{"stringValue":${JSON.stringify(item)}}`;
  if (typeof item === 'boolean') return `{"boolValue":${item}}`;
  if (typeof item === 'number') return `{"intValue":"${item}"}`;
  if (Array.isArray(item)) return `{"arrayValue":{"values":[${item.map(itemText).join()}]}}`;
  return `{"kvlistValue":{"values":[${Object.entries(item)
    .map(([key, value]) => pairText(key, itemText(value)))
    .join()}]}}`;
}

function encoded({ bytes, nodes }: Tree, { key, kept, items }: Attribute): Uint8Array {
  const old = kept.flatMap((node) => [bytes.subarray(nodes[node + START], nodes[node + END]), Buffer.from(',')]);
  const [opening, rest] = [`{"key":"${key}","value":{"arrayValue":{"values":[`, `${items.map(itemText).join()}]}}}`];
  return old.length === 0
    ? Buffer.from(opening + rest)
    : Buffer.concat([Buffer.from(opening), ...old, Buffer.from(rest)]);
}

export const json: Codec = {
  type: 'application/json',
  read: (tree) => new JsonReader(tree).read(),
  isVerbatim: ({ nodes }, node) => detailOf(nodes, node) === 0 && kindOf(nodes, node) !== BYTES,
  textOf({ bytes, nodes }, node) {
    const text = unescapedText(bytes, nodes[node + START], nodes[node + END]);
    if (kindOf(nodes, node) !== BYTES) return text;
    const base64 = utf8Text(text);
    if (!BASE64.test(base64)) throw new RequestError(400, `the bytes at byte ${nodes[node + START]} are no Base64`);
    return Buffer.from(base64, 'base64');
  },
  appendText(out, kind, text, start, end) {
    if (kind === BYTES) appendBase64(out, text.subarray(start, end));
    else appendString(out, text, start, end);
  },
  replaceAttribute(edits, tree, pair, attribute) {
    edits.out.append(encoded(tree, attribute));
    edits.add(pair, tree.nodes[pair + START], tree.nodes[pair + END]);
  },
  addAttributes(edits, tree, record, attributes) {
    const { nodes } = tree;
    const last = tree.childrenOf(record, PAIR).at(-1);
    const empty = last === undefined ? tree.childrenOf(record, NO_ATTRIBUTES).at(-1) : undefined;
    if (last === undefined) edits.out.appendText(empty === undefined ? '"attributes":[' : '[');
    for (const attribute of attributes) {
      if (last !== undefined || attribute !== attributes[0]) edits.out.appendByte(COMMA);
      attribute.encoded ??= encoded(tree, attribute);
      edits.out.append(attribute.encoded);
    }
    if (last !== undefined) return edits.add(record, nodes[last + END], nodes[last + END]);
    const hasMembers = tree.bytes.subarray(nodes[record + START], nodes[record + END]).includes(QUOTE);
    edits.out.appendText(empty === undefined && hasMembers ? '],' : ']');
    if (empty === undefined) edits.add(record, nodes[record + START] + 1, nodes[record + START] + 1);
    else edits.add(record, nodes[empty + START], nodes[empty + END]);
  },
  write(_tree, edits) {
    edits.startResult(0);
    for (let edit = edits.listEnd - EDIT_SIZE; edit >= 0; edit -= EDIT_SIZE) edits.apply(edit);
    return edits.result();
  },
  readReply(reply) {
    try {
      const fields = JSON.parse(utf8Text(reply) || '{}');
      const partial = fields.partialSuccess ?? fields.partial_success;
      if (!partial) return undefined;
      const [, rejected] = Object.entries(partial).find(([name]) => name.startsWith('rejected')) ?? [];
      return {
        rejected: Number(rejected) || 0,
        message: String(partial.errorMessage ?? partial.error_message ?? ''),
      };
    } catch {
      return undefined;
    }
  },
  reply(partial, signal = 'logs') {
    const partialSuccess = partial && { [REJECTED[signal]]: String(partial.rejected), errorMessage: partial.message };
    return Buffer.from(JSON.stringify({ partialSuccess }));
  },
  failure: (message) => Buffer.from(JSON.stringify({ message })),
};
