// Reads an OTLP request in JSON into a tree. Receivers also take a field by its name in protobuf, so that is read too.

import { utf8Text } from '#platform';
import { CLOSE_BRACE, CLOSE_BRACKET, COLON, DOT, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../../kernel/ascii.js';
import {
  ASIDE,
  FIELDS,
  type Field,
  isMessage,
  isText,
  KEY,
  MEMBER,
  messageOf,
  NO_ATTRIBUTES,
  PAIR,
  PAIRS,
  RECORD,
  REQUEST,
  STRING,
  VALUE,
  VERSION,
} from './fields.js';
import { JsonCursor } from './json-cursor.js';
import { END, kindOf, MAX_NESTING, NONE, RequestError, type Tree, tooDeep } from './tree.js';

interface Member extends Field {
  /** The name with its quotes, four bytes at a time. The last four overlap those before. */
  readonly words: readonly number[];
}

const LOWER_N = 0x6e;
const inCamelCase = (name: string): string => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const wordsOf = (bytes: Buffer): number[] =>
  Array.from({ length: Math.ceil(bytes.length / 4) }, (_, word) =>
    bytes.readInt32LE(Math.min(4 * word, bytes.length - 4)),
  );
const MEMBERS: readonly (readonly Member[])[] = FIELDS.map((fields) =>
  [inCamelCase, String].flatMap((spell) =>
    fields.map(({ number, name, kind, message, isRepeated }) => ({
      number,
      name: spell(name),
      words: wordsOf(Buffer.from(`"${spell(name)}"`)),
      kind,
      message,
      isRepeated,
    })),
  ),
);

export class JsonReader extends JsonCursor {
  private readonly tree: Tree;

  constructor(tree: Tree) {
    super(tree.bytes);
    this.tree = tree;
  }

  read(): void {
    this.readMessage(REQUEST, MEMBERS[messageOf(this.tree.signal)], NONE, 0);
    if (this.skipSpace(this.at) !== this.end) this.fail();
  }

  protected fail(): never {
    throw new RequestError(400, `it is no OTLP request for ${this.tree.signal} in JSON, near byte ${this.at}`);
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
    this.passString();
    const name = this.hasEscapes ? JSON.parse(utf8Text(bytes, at, this.at)) : undefined;
    return members.find((member) => member.name === name);
  }

  private readMessage(kind: number, members: readonly Member[], parent: number, level: number): void {
    if (level > MAX_NESTING) throw tooDeep();
    const { tree } = this;
    const node = tree.add(kind, parent, this.at, NONE, 0);
    for (let more = this.opens(OPEN_BRACE, CLOSE_BRACE); more; more = this.goesOn(CLOSE_BRACE)) {
      const keyStart = this.at;
      const member = this.readKey(members);
      if (member === undefined) {
        this.readUnknownMember(node, keyStart, level);
        if (kind === REQUEST) tree.hasUnknownFields = true;
        continue;
      }
      if (!this.takes(COLON)) this.fail();
      const start = this.at;
      const firstNode = tree.end;
      this.readValue(member, node, level);
      if (kind === RECORD && member.kind === PAIR && tree.end === firstNode)
        tree.add(NO_ATTRIBUTES, node, start, this.at, 0);
    }
    tree.nodes[node + END] = this.at;
  }

  private readValue(member: Member, parent: number, level: number): void {
    if (this.peek(this.at) === LOWER_N) this.moveTo(this.scalarEnd(this.at));
    else if (!member.isRepeated) this.readField(member, parent, level);
    else
      for (let more = this.opens(OPEN_BRACKET, CLOSE_BRACKET); more; more = this.goesOn(CLOSE_BRACKET))
        this.readField(member, parent, level);
  }

  private readField({ kind, message }: Member, parent: number, level: number): void {
    const start = this.at;
    if (isMessage(kind)) this.readMessage(kind, MEMBERS[message], parent, kind === VALUE ? level + 1 : level);
    else if (this.peek(start) === QUOTE) {
      this.passString();
      if (isText(kind)) this.addText(kind, parent, start);
      else if (kind !== VERSION && this.mayHoldAddress(start)) {
        if (kindOf(this.tree.nodes, parent) === VALUE) this.fail();
        this.addText(ASIDE, parent, start);
      }
    } else if (isText(kind)) this.fail();
    else this.moveTo(this.scalarEnd(start));
  }

  /** The string that was just passed. */
  private addText(kind: number, parent: number, start: number): void {
    this.tree.add(kind, parent, start + 1, this.at - 1, Number(this.hasEscapes));
  }

  /** For the string that was just passed. A number or an id has no colon, and one dot at most. */
  private mayHoldAddress(start: number): boolean {
    const { bytes, at: end } = this;
    for (let at = start, dots = 0; at < end; at++)
      if (bytes[at] === COLON || (bytes[at] === DOT && ++dots > 1)) return true;
    return this.hasEscapes;
  }

  /** Its key was just passed. */
  private readUnknownMember(parent: number, keyStart: number, level: number): void {
    const member = this.tree.add(MEMBER, parent, keyStart, NONE, 0);
    this.addText(KEY, member, keyStart);
    if (!this.takes(COLON)) this.fail();
    this.readUnknownValue(member, level);
    this.tree.nodes[member + END] = this.at;
  }

  private readUnknownValue(member: number, level: number): void {
    if (level > MAX_NESTING) throw tooDeep();
    const start = this.at;
    const first = this.peek(start);
    if (first === OPEN_BRACE) this.readMessage(PAIRS, [], member, level + 1);
    else if (first === OPEN_BRACKET)
      for (let more = this.opens(OPEN_BRACKET, CLOSE_BRACKET); more; more = this.goesOn(CLOSE_BRACKET))
        this.readUnknownValue(member, level + 1);
    else if (first === QUOTE) {
      this.passString();
      this.addText(STRING, member, start);
    } else this.moveTo(this.scalarEnd(start));
  }
}
