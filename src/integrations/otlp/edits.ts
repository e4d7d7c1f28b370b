import { ByteBuffer } from '../../core/bytes/byte-buffer.js';

export const EDIT_SIZE = 5;

/** Holds a request, the new bytes and the result, since `copyWithin` is the cheapest way to move a short run. */
const scratch = new ByteBuffer();

/** New bytes for ranges of a request, in order. Each range lies in a node, and in none of those inside that. */
export class Edits {
  readonly out = new ByteBuffer();
  /** Five numbers for each: the node, the range in the request, and that of its new bytes in `out`. */
  list: number[] = [];
  private taken = 0;

  /** The new bytes are those that were appended to `out` since the last edit. */
  add(node: number, start: number, end: number): void {
    this.list.push(node, start, end, this.taken, this.out.length);
    this.taken = this.out.length;
  }

  clear(): void {
    this.out.length = this.taken = 0;
    this.list = [];
  }

  applyTo(request: Uint8Array): Uint8Array {
    const { list, out } = this;
    const start = request.length + out.length;
    scratch.length = 0;
    scratch.reserve(2 * start);
    const { bytes } = scratch;
    bytes.set(request);
    bytes.set(out.contents(), request.length);
    let [end, copied] = [start, 0];
    const move = (from: number, to: number): void => {
      if (to - from > 8) bytes.copyWithin(end, from, to);
      else for (let at = from; at < to; at++) bytes[end + at - from] = bytes[at];
      end += to - from;
    };
    for (let edit = 0; edit < list.length; edit += EDIT_SIZE) {
      move(copied, list[edit + 1]);
      move(request.length + list[edit + 3], request.length + list[edit + 4]);
      copied = list[edit + 2];
    }
    move(copied, request.length);
    return Buffer.from(bytes.subarray(start, end));
  }
}
