// A stage behind split2 may turn its lines into bytes. Those never hold a line end, and a text's bytes soon do.

import { copyOf, searchable } from '#platform';
import { joinBytes } from '../core/bytes/arrays.js';
import { SNIFF_LENGTH } from '../core/bytes/encoding.js';
import { formatOf } from '../core/bytes/formats.js';
import { CR, LF } from '../kernel/ascii.js';

/** The scanner waits for as many bytes of a first line, so holding them delays nothing. */
const MAX_HELD = SNIFF_LENGTH;
const NO_BYTES = new Uint8Array(0);

/** The chunks before the first line end. A short first line is held, so that its cuts leave no trace if it does end. */
export class BareChunks {
  /** False once the chunks are known to be pieces of one text. */
  mayBeLines = true;
  /** Whether the source is a stream that passes items on. From any other, a short text or equal chunks are pieces. */
  followsStage = false;
  private held: Uint8Array[] = [];
  private offset = 0;
  private count = 0;

  /** `see` is shown each chunk that may be a line, before `sink` gets it. */
  constructor(
    private readonly see: (chunk: Uint8Array, offset: number) => void,
    private readonly sink: { push(bytes: Uint8Array): void },
  ) {}

  /** Returns what of the chunk is to be scanned now. */
  take(chunk: Uint8Array): Uint8Array {
    if (this.isPiece(chunk)) this.mayBeLines = false;
    // The caller may use its chunk again.
    const kept = this.mayBeLines ? copyOf(chunk) : chunk;
    const start = this.offset;
    this.offset += chunk.length;
    this.count++;
    if (this.mayBeLines && this.offset < MAX_HELD) {
      if (kept.length > 0) this.held.push(kept);
      return NO_BYTES;
    }
    this.release(kept, start);
    return chunk;
  }

  /** No more bytes follow these. */
  end(): void {
    if (!this.mayBeLines) return;
    this.mayBeLines = this.followsStage;
    try {
      this.release(NO_BYTES, this.offset);
    } finally {
      this.mayBeLines = false;
    }
  }

  private isPiece(chunk: Uint8Array): boolean {
    const bytes = searchable(chunk);
    // split2 leaves a lone CR in its line, so that counts only at a text's start.
    if (bytes.includes(LF) || (this.offset < MAX_HELD && bytes.includes(CR))) return true;
    if (this.count === 0) return formatOf(chunk) !== undefined;
    const fillsHeld = this.held.length > 1 && this.offset + chunk.length >= MAX_HELD;
    if (fillsHeld && !this.followsStage && this.held.every(({ length }) => length === this.held[0].length)) return true;
    // Two large chunks of one size are a file's blocks.
    return this.count === 1 && chunk.length === this.offset && chunk.length >= MAX_HELD;
  }

  private release(next: Uint8Array, nextOffset: number): void {
    const held = this.held.splice(0);
    if (this.mayBeLines) {
      let offset = 0;
      for (const chunk of held) {
        this.see(chunk, offset);
        offset += chunk.length;
      }
      if (next.length > 0) this.see(next, nextOffset);
    }
    if (held.length > 0) this.sink.push(joinBytes(held));
  }
}
