// A request, the new bytes and the result lie in one buffer, since `copyWithin` is the cheapest way to move a short run.
// The result is written from its end, so that the length of a part is known before the place for it comes.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';

export const EDIT_SIZE = 5;
/** Up to this length, a loop is faster than a call into the runtime. */
const SHORT_MOVE = 24;

/** New bytes for ranges of a request, in order. Each range lies in a node, and in none of those inside that. */
export class Edits {
  readonly out = new ByteBuffer();
  /** Five numbers for each: the node, the range in the request, and that of its new bytes in `out`. */
  readonly list: number[] = [];
  listEnd = 0;
  private taken = 0;
  private readonly scratch = new ByteBuffer();
  /** The request is dealt with from `kept` on, and what came of that lies from `first` to `last`. */
  private kept = 0;
  private first = 0;
  private last = 0;

  /** Starts anew. Returns a buffer with the request, which is valid until the next call. */
  open(chunks: readonly Uint8Array[]): ByteBuffer {
    const { scratch } = this;
    this.out.length = this.taken = this.listEnd = scratch.length = 0;
    scratch.reserve(chunks.reduce((sum, { length }) => sum + length, 0));
    for (const chunk of chunks) scratch.append(chunk);
    return scratch;
  }

  /** The new bytes are those that were appended to `out` since the last edit. */
  add(node: number, start: number, end: number): void {
    const { list, listEnd } = this;
    list[listEnd] = node;
    list[listEnd + 1] = start;
    list[listEnd + 2] = end;
    list[listEnd + 3] = this.taken;
    list[listEnd + 4] = this.taken = this.out.length;
    this.listEnd += EDIT_SIZE;
  }

  /** By how much the part of the request that is dealt with has grown. */
  get growth(): number {
    return this.last - this.first - (this.scratch.length - this.kept);
  }

  /** `spare` is the most bytes that `prepend` will be given. */
  startResult(spare: number): void {
    const { scratch, out } = this;
    scratch.reserve(scratch.length + 2 * out.length + spare);
    scratch.bytes.set(out.contents(), scratch.length);
    this.kept = scratch.length;
    this.first = this.last = 2 * (scratch.length + out.length) + spare;
  }

  /** Keeps the request back to `end`, and leaves it out from there back to `start`. */
  cut(start: number, end: number): void {
    this.move(end, this.kept);
    this.kept = start;
  }

  prepend(byte: number): void {
    this.scratch.bytes[--this.first] = byte;
  }

  apply(edit: number): void {
    const { list, scratch } = this;
    this.cut(list[edit + 1], list[edit + 2]);
    this.move(scratch.length + list[edit + 3], scratch.length + list[edit + 4]);
  }

  result(): Uint8Array {
    this.cut(0, 0);
    return this.scratch.bytes.subarray(this.first, this.last);
  }

  private move(start: number, end: number): void {
    const { bytes } = this.scratch;
    this.first -= end - start;
    if (end - start > SHORT_MOVE) bytes.copyWithin(this.first, start, end);
    else for (let from = start, to = this.first; from < end; from++, to++) bytes[to] = bytes[from];
  }
}
