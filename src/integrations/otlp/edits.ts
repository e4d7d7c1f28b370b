// The result is written from its end, so that the length of a part is known before the place for it comes. It takes the
// place of the new bytes, which only move up. Behind it lies a copy of a small request, since `copyWithin` is the cheapest
// way to move a short run.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { grown, LARGE, reserveOutput } from './room.js';

export const EDIT_SIZE = 4;
/** Two edits in one node with no more than this between them become one. */
const SHORT_GAP = 32;
/** Up to this length, a loop is faster than a call into the runtime. */
const SHORT_MOVE = 24;

/** New bytes for ranges of a request, in order. Each range lies in a node, and in none of those inside that. */
export class Edits {
  readonly out = new ByteBuffer();
  /** Four numbers for each: the node, the range in the request, and where its new bytes end in `out`. */
  list: Int32Array = new Int32Array(1024 * EDIT_SIZE);
  listEnd = 0;
  private readonly scratch = new ByteBuffer();
  /** The request is dealt with from `kept` on, and what came of that lies from `first` to `last`. */
  private kept = 0;
  private first = 0;
  private last = 0;

  /** Starts anew. Returns a buffer with the request, which is valid until the next call. */
  open(chunks: readonly Uint8Array[]): ByteBuffer {
    const { scratch } = this;
    const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    this.out.length = this.listEnd = scratch.length = 0;
    // The request's texts are laid out behind it.
    reserveOutput(scratch, length);
    reserveOutput(this.out, length);
    for (const chunk of chunks) scratch.append(chunk);
    return scratch;
  }

  /** The new bytes are those that were appended to `out` since the last edit. */
  add(node: number, start: number, end: number): void {
    // No field has fewer than two bytes.
    if (this.listEnd === this.list.length) this.list = grown(this.list, (this.scratch.length >> 1) * EDIT_SIZE);
    const { list, listEnd } = this;
    list[listEnd] = node;
    list[listEnd + 1] = start;
    list[listEnd + 2] = end;
    list[listEnd + 3] = this.out.length;
    this.listEnd += EDIT_SIZE;
  }

  /** Takes the last edit back if it ends shortly before `start`, and keeps what it wrote. Returns where the next one starts. */
  joinAt(node: number, start: number): number {
    const { list } = this;
    const edit = this.listEnd - EDIT_SIZE;
    if (edit < 0 || list[edit] !== node || start - list[edit + 2] > SHORT_GAP) return start;
    this.out.append(this.scratch.bytes, list[edit + 2], start);
    this.listEnd = edit;
    return list[edit + 1];
  }

  /** By how much the part of the request that is dealt with has grown. */
  get growth(): number {
    return this.last - this.first - (this.scratch.length - this.kept);
  }

  /** `spare` is the most bytes by which the lengths that are prepended can outgrow the old ones. */
  startResult(spare: number): void {
    const { scratch, out, list } = this;
    let keptLength = scratch.length;
    for (let edit = 0; edit < this.listEnd; edit += EDIT_SIZE) keptLength -= list[edit + 2] - list[edit + 1];
    this.kept = scratch.length;
    this.first = this.last = out.length + keptLength + spare;
    const copy = scratch.bytes.subarray(0, scratch.length > LARGE ? 0 : scratch.length);
    out.reserve(keptLength + spare + copy.length);
    out.bytes.set(copy, this.last);
  }

  /** Keeps the request back to `end`, and leaves it out from there back to `start`. */
  cut(start: number, end: number): void {
    const { scratch, kept } = this;
    if (scratch.length <= LARGE) this.move(this.last + end, this.last + kept);
    else if (kept - end <= SHORT_MOVE) for (let from = kept; from > end; ) this.prepend(scratch.bytes[--from]);
    else {
      this.first -= kept - end;
      this.out.bytes.set(scratch.bytes.subarray(end, kept), this.first);
    }
    this.kept = start;
  }

  prepend(byte: number): void {
    this.out.bytes[--this.first] = byte;
  }

  apply(edit: number): void {
    const { list } = this;
    this.cut(list[edit + 1], list[edit + 2]);
    this.move(edit === 0 ? 0 : list[edit - 1], list[edit + 3]);
  }

  result(): Uint8Array {
    this.cut(0, 0);
    return this.out.bytes.subarray(this.first, this.last);
  }

  private move(start: number, end: number): void {
    const { bytes } = this.out;
    let to = this.first;
    this.first -= end - start;
    if (end - start > SHORT_MOVE) bytes.copyWithin(this.first, start, end);
    else for (let from = end; from > start; ) bytes[--to] = bytes[--from];
  }
}
