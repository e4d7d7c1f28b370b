// Redacts the texts of an OTLP request.

import { latin1Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { formatOf } from '../../core/bytes/formats.js';
import { asBuffer } from '../../core/platform/node.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { RefusalError, type Window } from '../../core/scan/window.js';
import { rewriteWhole } from '../../operations/rewrite/rewrite.js';
import { Rewriter, type Rewriting } from '../../operations/rewrite/rewriter.js';
import type { Edits } from './edits.js';
import { forEachChunk, scanTexts, type TextChunk } from './texts.js';
import { BYTES, type Codec, END, KEY, KEY_NODE, KIND, NONE, PAIR, PARENT, START, type Tree } from './tree.js';

/** In the place of a value that cannot be searched, such as gzip. Refusing it would lose the whole batch. */
const WITHHELD = Buffer.from('[withheld: not text]');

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
  /** By the node of a list of pairs, the keys in it, each with the last number that was put after it. */
  private readonly keysByList = new Map<number, Map<string, number>>();

  constructor(tree: Tree, codec: Codec, edits: Edits, rewriting: Rewriting) {
    this.tree = tree;
    this.codec = codec;
    this.edits = edits;
    this.rewriting = rewriting;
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
      if (kind === KEY) this.keepKeyApart(node);
      codec.appendText(edits.out, kind, changed.bytes, 0, changed.length);
      edits.add(node, nodes[node + START], nodes[node + END]);
    }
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
      const redacted = this.redactAlone(text.subarray(start, end));
      if (!text.subarray(start, end).equals(redacted)) redactedAlone.set(node, redacted);
      text.fill(' ', start, end);
    }
    return redactedAlone;
  }

  /** As a whole input, so that its encoding and its format are recognised. */
  private redactAlone(value: Uint8Array): Uint8Array {
    try {
      return rewriteWhole(this.rewriting, value) as Uint8Array;
    } catch (error) {
      if (!(error instanceof RefusalError)) throw error;
      this.counts.withheld++;
      return WITHHELD;
    }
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

  /** A receiver would drop one of two pairs with the same key, so a later one gets `~2`, `~3` and so on. */
  private keepKeyApart(key: number): void {
    const { tree, codec } = this;
    const list = tree.nodes[tree.nodes[key + PARENT] + PARENT];
    const asText = (bytes: Uint8Array): string => latin1Text(bytes, 0, bytes.length);
    let keys = this.keysByList.get(list);
    if (keys === undefined) {
      const nodes = tree.childrenOf(list, PAIR).map((pair) => tree.nodes[pair + KEY_NODE]);
      keys = new Map(nodes.filter((node) => node !== NONE).map((node) => [asText(codec.textOf(tree, node)), 1]));
      this.keysByList.set(list, keys);
    }
    const wanted = asText(changed.contents());
    let [number, suffix] = [keys.get(wanted) ?? 1, ''];
    while (keys.has(wanted + suffix)) suffix = `~${++number}`;
    keys.set(wanted + suffix, 1).set(wanted, number);
    changed.appendText(suffix);
  }
}

export function redactRequest(tree: Tree, codec: Codec, edits: Edits, rewriting: Rewriting): Redacted {
  const redactor = new RequestRedactor(tree, codec, edits, rewriting);
  forEachChunk(tree, codec, (chunk) => redactor.take(chunk));
  return redactor.counts;
}
