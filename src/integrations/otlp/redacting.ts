// Redacts the texts of an OTLP request.

import { latin1Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { formatOf } from '../../core/bytes/formats.js';
import { asBuffer } from '../../core/platform/node.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import type { Window } from '../../core/scan/window.js';
import { Rewriter, type Rewriting } from '../../operations/rewrite/rewriter.js';
import { KeysApart } from '../../operations/values/keys-apart.js';
import { NO_FIELD, rewriteText, type TextPlace, WITHHELD } from '../../operations/values/texts.js';
import type { Edits } from './edits.js';
import { forEachChunk, forEachText, scanTexts, type TextChunk } from './texts.js';
import { BYTES, type Codec, END, KEY, KEY_NODE, KIND, NONE, PAIR, PARENT, START, type Tree } from './tree.js';

export interface Redacted {
  matches: number;
  withheld: number;
}

const [rewritten, replacements, changed] = [new ByteBuffer(), new ByteBuffer(), new ByteBuffer()];

class RequestRedactor {
  readonly counts: Redacted = { matches: 0, withheld: 0 };
  private readonly tree: Tree;
  private readonly codec: Codec;
  private readonly edits: Edits;
  private readonly rewriting: Rewriting;
  private readonly counting: Rewriting;
  /** By the node of a list of pairs. */
  private readonly keysByList = new Map<number, KeysApart>();

  constructor(tree: Tree, codec: Codec, edits: Edits, rewriting: Rewriting) {
    this.tree = tree;
    this.codec = codec;
    this.edits = edits;
    this.rewriting = rewriting;
    this.counting = { ...rewriting, onReplace: () => void this.counts.matches++ };
  }

  take(chunk: TextChunk): void {
    const { places, placesEnd } = chunk;
    const text = asBuffer(chunk.text);
    const { nodes } = this.tree;
    const redactedAlone = this.redactNonUtf8(chunk, text);
    const found = this.replacementsIn(text);
    if (found.length === 0 && redactedAlone.size === 0) return;
    const { tree, codec, edits } = this;
    for (let place = 0, next = 0; place < placesEnd; place += 3) {
      const node = places[place];
      const start = places[place + 1];
      const end = places[place + 2];
      // What lies in the copy of a key is passed over.
      while (next < found.length && found[next + 1] <= start) next += 4;
      const alone = redactedAlone.size > 0 ? redactedAlone.get(node) : undefined;
      if (!alone && (next === found.length || found[next] >= end)) continue;
      const kind = nodes[node + KIND];
      // Mostly each match can be an edit of its own, and the text around it need not be copied.
      const isInPlace = !alone && kind !== KEY && codec.isVerbatim(tree, node);
      const shift = nodes[node + START] - start;
      changed.length = 0;
      if (alone) changed.append(alone);
      else {
        let copied = start;
        for (let at = next; at < found.length && found[at] < end; at += 4, this.counts.matches++) {
          const from = Math.max(copied, found[at]);
          const to = Math.max(copied, Math.min(end, found[at + 1]));
          if (isInPlace) {
            codec.appendText(edits.out, kind, replacements.bytes, found[at + 2], found[at + 3]);
            edits.add(node, from + shift, to + shift);
          } else {
            changed.append(text, copied, from);
            changed.append(replacements.bytes, found[at + 2], found[at + 3]);
          }
          copied = to;
        }
        if (isInPlace) continue;
        changed.append(text, copied, end);
        if (kind === KEY && text.subarray(start, end).equals(changed.contents())) continue;
      }
      this.replaceText(node);
    }
  }

  takeText(node: number, text: Uint8Array, place: TextPlace): void {
    const redacted = this.redactAlone(text, place);
    if (asBuffer(text).equals(redacted)) return;
    changed.length = 0;
    changed.append(redacted);
    this.replaceText(node);
  }

  /** With what `changed` holds. */
  private replaceText(node: number): void {
    const { nodes } = this.tree;
    if (nodes[node + KIND] === KEY) this.keepKeyApart(node);
    this.codec.appendText(this.edits.out, nodes[node + KIND], changed.bytes, 0, changed.length);
    this.edits.add(node, nodes[node + START], nodes[node + END]);
  }

  /** Redacts the texts that may be no UTF-8, and blanks them in the chunk. Returns those that change, by their nodes. */
  private redactNonUtf8({ places, placesEnd }: TextChunk, text: Buffer): Map<number, Uint8Array> {
    const { nodes } = this.tree;
    const redactedAlone = new Map<number, Uint8Array>();
    for (let place = 0, zero = text.indexOf(0); place < placesEnd; place += 3) {
      const node = places[place];
      const start = places[place + 1];
      const end = places[place + 2];
      if (zero >= 0 && zero < start) zero = text.indexOf(0, start);
      const mayBeUtf16 = zero >= 0 && zero < end;
      if (!mayBeUtf16 && (nodes[node + KIND] !== BYTES || !formatOf(text.subarray(start, end)))) continue;
      const redacted = this.redactAlone(text.subarray(start, end), NO_FIELD);
      if (!text.subarray(start, end).equals(redacted)) redactedAlone.set(node, redacted);
      text.fill(' ', start, end);
    }
    return redactedAlone;
  }

  /** As a whole input, so that its encoding and its format are recognised. */
  private redactAlone(value: Uint8Array, place: TextPlace): Uint8Array {
    const redacted = rewriteText(this.counting, value, place);
    if (redacted === WITHHELD) this.counts.withheld++;
    return redacted;
  }

  /** Four numbers for each: its range in the text, and that of its bytes in `replacements`. */
  private replacementsIn(text: Uint8Array): number[] {
    const found: number[] = [];
    replacements.length = 0;
    const onReplace: Rewriting['onReplace'] = (window, start, end, replacement) => {
      const mark = replacements.length;
      replacements.append(replacement);
      found.push(offsetOf(window, start), offsetOf(window, end), mark, replacements.length);
    };
    const rewriter = new Rewriter({ ...this.rewriting, onReplace }, rewritten);
    const take = (window: Window): void => {
      rewritten.length = 0;
      rewriter.take(window);
    };
    scanTexts(this.rewriting.plan, text, take);
    return found;
  }

  private keepKeyApart(key: number): void {
    const { tree, codec } = this;
    const list = tree.nodes[tree.nodes[key + PARENT] + PARENT];
    const asText = (bytes: Uint8Array): string => latin1Text(bytes, 0, bytes.length);
    let keys = this.keysByList.get(list);
    if (keys === undefined) {
      const nodes = tree.childrenOf(list, PAIR).map((pair) => tree.nodes[pair + KEY_NODE]);
      keys = new KeysApart(nodes.filter((node) => node !== NONE).map((node) => asText(codec.textOf(tree, node))));
      this.keysByList.set(list, keys);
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
