// Redacts the texts of an OTLP request.

import { latin1Text, utf8Bytes, utf8Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { formatOf } from '../../core/bytes/formats.js';
import { asBuffer } from '../../core/platform/node.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { scanWhole } from '../../core/scan/whole.js';
import type { Window } from '../../core/scan/window.js';
import { rewritingScanner } from '../../operations/rewrite/rewrite.js';
import { Rewriter, type Rewriting } from '../../operations/rewrite/rewriter.js';
import { KeysApart } from '../../operations/values/keys-apart.js';
import { contextOf, planFor, rewriteText, type TextPlace, WITHHELD } from '../../operations/values/texts.js';
import { ESCAPED_ZERO, redactWideText } from '../../operations/values/wide-text.js';
import type { Edits } from './edits.js';
import { BYTES, KEY } from './fields.js';
import { MAX_KEYS } from './room.js';
import { forEachChunk, forEachText, scanTexts, type TextChunk } from './texts.js';
import { type Codec, END, keyNodeOf, kindOf, NONE, PARENT, RequestError, START, type Tree } from './tree.js';

export interface Redacted {
  matches: number;
  withheld: number;
}

/** A longer text is written as it is redacted, since it may have millions of matches. */
const LONG_TEXT = 128 * 1024;
const AS_VALUE = { encoding: 'utf8', isOneLine: true } as const;
const [rewritten, replacements, changed] = [new ByteBuffer(), new ByteBuffer(), new ByteBuffer()];

const hasZero = (text: Buffer): boolean => text.includes(0) || text.includes(ESCAPED_ZERO);

class RequestRedactor {
  readonly counts: Redacted = { matches: 0, withheld: 0 };
  private readonly tree: Tree;
  private readonly codec: Codec;
  private readonly edits: Edits;
  private readonly rewriting: Rewriting;
  private readonly counting: Rewriting;
  /** The lists of pairs around the latest changed key, from the outside in. */
  private readonly lists: { readonly node: number; readonly kind: number; readonly keys: KeysApart }[] = [];

  constructor(tree: Tree, codec: Codec, edits: Edits, rewriting: Rewriting) {
    this.tree = tree;
    this.codec = codec;
    this.edits = edits;
    this.rewriting = rewriting;
    this.counting = { ...rewriting, onReplace: () => void this.counts.matches++ };
  }

  /** A text that is long, or may be no UTF-8, is redacted alone. */
  take(chunk: TextChunk): void {
    const { places, placesEnd } = chunk;
    const text = asBuffer(chunk.text);
    const { nodes } = this.tree;
    const mayBeWide = hasZero(text);
    let first = 0;
    for (let place = 0; place < placesEnd; place += 3) {
      const node = places[place];
      const start = places[place + 1];
      const end = places[place + 2];
      const isAlone =
        end - start > LONG_TEXT ||
        (mayBeWide && hasZero(text.subarray(start, end))) ||
        (kindOf(nodes, node) === BYTES && formatOf(text.subarray(start, end)) !== undefined);
      if (!isAlone) continue;
      this.takeTogether(text, places, first, place, start);
      const keyNode = kindOf(nodes, node) === KEY ? NONE : this.tree.keyOf(node);
      const key = keyNode === NONE ? undefined : utf8Text(this.codec.textOf(this.tree, keyNode));
      this.takeText(node, text.subarray(start, end), { field: '', key });
      first = place + 3;
    }
    this.takeTogether(text, places, first, placesEnd, text.length);
  }

  takeText(node: number, value: Uint8Array, place: TextPlace): void {
    const text = asBuffer(value);
    // Bytes are as they were written, so their format or encoding can be told. A string's UTF-16 is seldom whole.
    const isBytes = kindOf(this.tree.nodes, node) === BYTES;
    const isWhole = text.length <= LONG_TEXT && !(isBytes ? text.includes(ESCAPED_ZERO) : hasZero(text));
    if (isWhole || (formatOf(text) !== undefined && (isBytes || text.includes(0)))) this.takeWhole(node, text, place);
    else this.takeInPieces(node, text, place);
  }

  /** Redacts the texts of these places with one scan, which ends at `textEnd`. */
  private takeTogether(
    text: Buffer,
    places: readonly number[],
    first: number,
    placesEnd: number,
    textEnd: number,
  ): void {
    if (first === placesEnd) return;
    const { tree, codec, edits } = this;
    const { nodes } = tree;
    const found = this.replacementsIn(text, first === 0 ? 0 : places[first - 1], textEnd);
    for (let place = first, next = 0; place < placesEnd && next < found.length; place += 3) {
      const node = places[place];
      const start = places[place + 1];
      const end = places[place + 2];
      // What lies in the copy of a key is passed over.
      while (next < found.length && found[next + 1] <= start) next += 4;
      if (next === found.length || found[next] >= end) continue;
      const kind = kindOf(nodes, node);
      // Mostly each match can be an edit of its own, and the text around it need not be copied.
      const isInPlace = kind !== KEY && codec.isVerbatim(tree, node);
      const shift = nodes[node + START] - start;
      changed.length = 0;
      let copied = start;
      for (let at = next; at < found.length && found[at] < end; at += 4, this.counts.matches++) {
        const from = Math.max(copied, found[at]);
        const to = Math.max(copied, Math.min(end, found[at + 1]));
        if (isInPlace) {
          const editStart = edits.joinAt(node, from + shift);
          codec.appendText(edits.out, kind, replacements.bytes, found[at + 2], found[at + 3]);
          edits.add(node, editStart, to + shift);
        } else {
          changed.append(text, copied, from);
          changed.append(replacements.bytes, found[at + 2], found[at + 3]);
        }
        copied = to;
      }
      if (isInPlace) continue;
      changed.append(text, copied, end);
      if (kind !== KEY || !text.subarray(start, end).equals(changed.contents())) this.replaceText(node);
    }
  }

  /** As a whole input, so that its encoding and its format are recognised. */
  private takeWhole(node: number, text: Buffer, place: TextPlace): void {
    const redacted = rewriteText(this.counting, text as Uint8Array, place);
    if (redacted === WITHHELD) this.counts.withheld++;
    if (text.equals(redacted)) return;
    changed.length = 0;
    changed.append(redacted);
    this.replaceText(node);
  }

  private takeInPieces(node: number, text: Buffer, place: TextPlace): void {
    const plan = planFor(this.rewriting.plan, text, place);
    if (plan === undefined) return;
    const { codec, counts } = this;
    const { out } = this.edits;
    const [mark, matches] = [out.length, counts.matches];
    const rewriting = { ...this.counting, plan: { ...plan, watchesEncoding: false } };
    changed.length = 0;
    const scanner = rewritingScanner(rewriting, changed, AS_VALUE, undefined, { name: '', syntax: 'text' });
    const context = utf8Bytes(contextOf(place.key));
    let contextLength = context.length;
    // A key may be a match itself, such as a domain.
    scanWhole(rewriting.plan, context, ({ rowsEnd }) => {
      if (rowsEnd > 0) contextLength = 0;
    });
    const drop = (length: number): void => {
      changed.bytes.copyWithin(0, length, changed.length);
      changed.length -= length;
      contextLength = 0;
    };
    if (contextLength > 0) scanner.push(context);
    redactWideText(rewriting, text, true, (piece) => {
      scanner.push(piece);
      if (changed.length <= LONG_TEXT) return;
      drop(contextLength);
      // Base64 goes by threes, and a string by characters.
      let length = changed.length - (changed.length % 3);
      if (kindOf(this.tree.nodes, node) !== BYTES)
        for (length = changed.length - 1; length > changed.length - 4 && changed.bytes[length] >> 6 === 0b10; )
          length--;
      codec.appendText(out, kindOf(this.tree.nodes, node), changed.bytes, 0, length);
      drop(length);
    });
    scanner.end();
    drop(contextLength);
    const isSame = counts.matches === matches || (out.length === mark && text.equals(changed.contents()));
    if (isSame) out.length = mark;
    else this.replaceText(node);
  }

  /** With what `changed` holds, after any part that is written already. */
  private replaceText(node: number): void {
    const { nodes } = this.tree;
    if (kindOf(nodes, node) === KEY) this.keepKeyApart(node);
    this.codec.appendText(this.edits.out, kindOf(nodes, node), changed.bytes, 0, changed.length);
    this.edits.add(node, nodes[node + START], nodes[node + END]);
  }

  /** Four numbers for each: its range in the text, and that of its bytes in `replacements`. */
  private replacementsIn(text: Uint8Array, from: number, to: number): number[] {
    const found: number[] = [];
    replacements.length = 0;
    const onReplace: Rewriting['onReplace'] = (window, start, end, replacement) => {
      const mark = replacements.length;
      replacements.append(replacement);
      found.push(from + offsetOf(window, start), from + offsetOf(window, end), mark, replacements.length);
    };
    const rewriter = new Rewriter({ ...this.rewriting, onReplace }, rewritten);
    const take = (window: Window): void => {
      rewritten.length = 0;
      rewriter.take(window);
    };
    scanTexts(this.rewriting.plan, text.subarray(from, to), take);
    return found;
  }

  private keepKeyApart(key: number): void {
    const { tree, codec, lists } = this;
    const { nodes } = tree;
    const pair = nodes[key + PARENT];
    const [node, kind] = [nodes[pair + PARENT], kindOf(nodes, pair)];
    const asText = (bytes: Uint8Array): string => latin1Text(bytes, 0, bytes.length);
    while (lists.length > 0 && nodes[lists[lists.length - 1].node + END] <= nodes[key + START]) lists.pop();
    let keys = lists.find((list) => list.node === node && list.kind === kind)?.keys;
    if (keys === undefined) {
      const pairs = tree.childrenOf(node, kind);
      if (pairs.length > MAX_KEYS) throw new RequestError(413, `a key with an address is one of over ${MAX_KEYS}`);
      const others = pairs.map((other) => keyNodeOf(nodes, other)).filter((other) => other !== NONE);
      keys = new KeysApart(others.map((other) => asText(codec.textOf(tree, other))));
      lists.push({ node, kind, keys });
    }
    changed.appendText(keys.suffixFor(asText(changed.contents())));
  }
}

export function redactRequest(tree: Tree, codec: Codec, edits: Edits, rewriting: Rewriting): Redacted {
  const redactor = new RequestRedactor(tree, codec, edits, rewriting);
  if (rewriting.plan.fields === undefined) forEachChunk(tree, codec, (chunk) => redactor.take(chunk));
  else forEachText(tree, codec, (node, text, place) => redactor.takeText(node, text, place));
  return redactor.counts;
}
