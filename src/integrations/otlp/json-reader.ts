// Reads an OTLP request in JSON into a tree. Receivers also take a field by its name in protobuf, so that is read too.

import { utf8Text } from '#platform';
import { CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../../kernel/ascii.js';
import { BAD, JsonTokens } from '../../operations/annotate/json-tokens.js';
import {
  END,
  FIELDS,
  isMessage,
  isText,
  MAX_NESTING,
  NO_ATTRIBUTES,
  NONE,
  PAIR,
  RECORD,
  REQUEST,
  RequestError,
  type Tree,
  tooDeep,
  VALUE,
} from './tree.js';

interface Member {
  readonly name: string;
  /** The name with its closing quote. */
  readonly written: Uint8Array;
  readonly kind: number;
  readonly isRepeated: boolean;
}

const LOWER_N = 0x6e;
const inCamelCase = (name: string): string => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const MEMBERS: readonly (readonly Member[])[] = FIELDS.map((fields) =>
  [inCamelCase, String].flatMap((spell) =>
    fields.map(([, name, kind, isRepeated = false]) => ({
      name: spell(name),
      written: Uint8Array.from(Buffer.from(`${spell(name)}"`)),
      kind,
      isRepeated,
    })),
  ),
);

export class JsonReader extends JsonTokens {
  private readonly tree: Tree;
  private at = 0;

  constructor(tree: Tree) {
    super();
    this.tree = tree;
    this.bytes = tree.bytes;
    this.end = tree.bytes.length;
  }

  read(): void {
    const { bytes } = this;
    const hasByteOrderMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    this.at = this.skipSpace(hasByteOrderMark ? 3 : 0);
    this.readMessage(REQUEST, NONE, 0);
    if (this.skipSpace(this.at) !== this.end) this.fail();
  }

  private fail(): never {
    throw new RequestError(400, `it is no OTLP request for logs in JSON, near byte ${this.at}`);
  }

  private moveTo(end: number): void {
    if (end === BAD) this.fail();
    this.at = end;
  }

  /** Takes the byte if it comes next, and any space after it. */
  private takes(byte: number): boolean {
    this.at = this.skipSpace(this.at);
    if (this.peek(this.at) !== byte) return false;
    this.at = this.skipSpace(this.at + 1);
    return true;
  }

  /** Whether a first item follows the opening of an array or an object. */
  private opens(opening: number, closing: number): boolean {
    if (!this.takes(opening)) this.fail();
    return this.peek(this.at) !== closing || this.close(closing);
  }

  private goesOn(closing: number): boolean {
    return this.takes(COMMA) || this.close(closing);
  }

  private close(closing: number): false {
    if (this.peek(this.at) !== closing) this.fail();
    this.at++;
    return false;
  }

  private readKey(members: readonly Member[]): Member | undefined {
    const { bytes, at } = this;
    if (bytes[at] !== QUOTE) this.fail();
    for (const member of members) {
      const { written } = member;
      let length = 0;
      while (length < written.length && bytes[at + 1 + length] === written[length]) length++;
      if (length < written.length) continue;
      this.at += 1 + length;
      return member;
    }
    this.hasEscapes = false;
    this.moveTo(this.stringEnd(at));
    const name = this.hasEscapes ? JSON.parse(utf8Text(bytes, at, this.at)) : undefined;
    return members.find((member) => member.name === name);
  }

  private readMessage(kind: number, parent: number, level: number): void {
    if (level > MAX_NESTING) throw tooDeep();
    const { tree } = this;
    const node = tree.add(kind, parent, this.at, NONE, 0);
    for (let more = this.opens(OPEN_BRACE, CLOSE_BRACE); more; more = this.goesOn(CLOSE_BRACE)) {
      const member = this.readKey(MEMBERS[kind]);
      if (!this.takes(COLON)) this.fail();
      const [start, firstNode] = [this.at, tree.end];
      if (member === undefined || this.peek(start) === LOWER_N) this.skipValue(level);
      else if (!member.isRepeated) this.readField(member.kind, node, level);
      else
        for (let item = this.opens(OPEN_BRACKET, CLOSE_BRACKET); item; item = this.goesOn(CLOSE_BRACKET))
          this.readField(member.kind, node, level);
      if (kind === RECORD && member?.kind === PAIR && tree.end === firstNode)
        tree.add(NO_ATTRIBUTES, node, start, this.at, 0);
      if (member === undefined && kind === REQUEST) tree.hasUnknownFields = true;
    }
    tree.nodes[node + END] = this.at;
  }

  private readField(kind: number, parent: number, level: number): void {
    const start = this.at;
    if (isMessage(kind)) this.readMessage(kind, parent, kind === VALUE ? level + 1 : level);
    else if (this.peek(start) !== QUOTE) this.moveTo(isText(kind) ? BAD : this.scalarEnd(start));
    else {
      this.hasEscapes = false;
      this.moveTo(this.stringEnd(start));
      if (isText(kind)) this.tree.add(kind, parent, start + 1, this.at - 1, Number(this.hasEscapes));
    }
  }

  private skipValue(level: number): void {
    if (level > MAX_NESTING) throw tooDeep();
    const first = this.peek(this.at);
    if (first !== OPEN_BRACE && first !== OPEN_BRACKET) {
      this.moveTo(first === QUOTE ? this.stringEnd(this.at) : this.scalarEnd(this.at));
      return;
    }
    const closing = first === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET;
    for (let more = this.opens(first, closing); more; more = this.goesOn(closing)) {
      if (first === OPEN_BRACE) {
        this.readKey([]);
        if (!this.takes(COLON)) this.fail();
      }
      this.skipValue(level + 1);
    }
  }
}
