// Reads an OTLP request in JSON into a tree. Receivers also take a field by its name in protobuf, so that is read too.

import { utf8Text } from '#platform';
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from '../../kernel/ascii.js';
import { escapeBits } from '../../operations/annotate/json-text.js';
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
  VARINT,
} from './tree.js';

interface Member {
  readonly name: string;
  /** The name with its quotes, four bytes at a time. The last four overlap those before. */
  readonly words: readonly number[];
  readonly kind: number;
  readonly isRepeated: boolean;
}

const LOWER_N = 0x6e;
const inCamelCase = (name: string): string => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const wordsOf = (bytes: Buffer): number[] =>
  Array.from({ length: Math.ceil(bytes.length / 4) }, (_, word) =>
    bytes.readInt32LE(Math.min(4 * word, bytes.length - 4)),
  );
const MEMBERS: readonly (readonly Member[])[] = FIELDS.map((fields) =>
  [inCamelCase, String].flatMap((spell) =>
    fields.map(([, name, kind, isRepeated = false]) => ({
      name: spell(name),
      words: wordsOf(Buffer.from(`"${spell(name)}"`)),
      kind,
      isRepeated,
    })),
  ),
);

export class JsonReader extends JsonTokens {
  private readonly tree: Tree;
  private readonly view: DataView;
  private at = 0;

  constructor(tree: Tree) {
    super();
    this.tree = tree;
    this.bytes = tree.bytes;
    this.end = tree.bytes.length;
    this.view = tree.view;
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
    const { bytes } = this;
    // Senders seldom write any space.
    if (bytes[this.at] !== byte) {
      if (bytes[this.at] <= SPACE) this.at = this.skipSpace(this.at);
      if (bytes[this.at] !== byte) return false;
    }
    if (bytes[++this.at] <= SPACE) this.at = this.skipSpace(this.at);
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
    const { bytes, view, at } = this;
    if (bytes[at] !== QUOTE) this.fail();
    const first = at + 4 <= this.end ? view.getInt32(at, true) : 0;
    for (let index = 0; index < members.length; index++) {
      const { words, name } = members[index];
      if (words[0] !== first) continue;
      const last = at + name.length - 2;
      let word = 1;
      while (
        word < words.length &&
        last + 4 <= this.end &&
        words[word] === view.getInt32(Math.min(at + 4 * word, last), true)
      )
        word++;
      if (word < words.length) continue;
      this.at = last + 4;
      return members[index];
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
    let hasKnown = false;
    let hasUnknown = false;
    for (let more = this.opens(OPEN_BRACE, CLOSE_BRACE); more; more = this.goesOn(CLOSE_BRACE)) {
      const member = this.readKey(MEMBERS[kind]);
      if (!this.takes(COLON)) this.fail();
      const start = this.at;
      const firstNode = tree.end;
      this.readValue(member, node, level);
      if (kind === RECORD && member?.kind === PAIR && tree.end === firstNode)
        tree.add(NO_ATTRIBUTES, node, start, this.at, 0);
      if (member === undefined) hasUnknown = true;
      else hasKnown = true;
      if (kind === VALUE && member !== undefined && member.kind >= VARINT) this.checkNumber(start);
    }
    if (hasUnknown && kind === REQUEST) tree.hasUnknownFields = true;
    // A sender's own object in the place of a value would pass unread.
    if (hasUnknown && !hasKnown && kind === VALUE) this.fail();
    tree.nodes[node + END] = this.at;
  }

  /** A number may be written as a string, which is not read. So that can have no colon, and one dot at most. */
  private checkNumber(start: number): void {
    for (let at = start, dots = 0; at < this.at; at++)
      if (this.bytes[at] === COLON || (this.bytes[at] === DOT && ++dots > 1)) this.fail();
  }

  private readValue(member: Member | undefined, parent: number, level: number): void {
    if (member === undefined || this.peek(this.at) === LOWER_N) this.skipValue(level);
    else if (!member.isRepeated) this.readField(member.kind, parent, level);
    else
      for (let more = this.opens(OPEN_BRACKET, CLOSE_BRACKET); more; more = this.goesOn(CLOSE_BRACKET))
        this.readField(member.kind, parent, level);
  }

  private readField(kind: number, parent: number, level: number): void {
    const start = this.at;
    if (isMessage(kind)) this.readMessage(kind, parent, kind === VALUE ? level + 1 : level);
    else if (this.peek(start) !== QUOTE) this.moveTo(isText(kind) ? BAD : this.scalarEnd(start));
    else {
      this.hasEscapes = false;
      this.moveTo(this.stringEnd(this.lastPlainByte(start)));
      if (isText(kind)) this.tree.add(kind, parent, start + 1, this.at - 1, Number(this.hasEscapes));
    }
  }

  /** Skips four bytes at a time what cannot end the string that opens at `quote`. */
  private lastPlainByte(quote: number): number {
    const { view, end } = this;
    let at = quote + 1;
    while (at + 4 <= end && escapeBits(view.getInt32(at, true)) === 0) at += 4;
    return at - 1;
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
