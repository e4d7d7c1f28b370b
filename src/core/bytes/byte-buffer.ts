import { allocate, copyOf, writeUtf8 } from '#platform';
import { memoryView, text as scannedText } from '../../kernel/memory.js';

/** Up to this length, a loop copies faster than a call into the runtime. */
const SHORT_COPY = 48;
/** The same for the text under scan, which can be read four bytes at a time. */
const SHORT_TEXT_COPY = 256;

const NO_BYTES = allocate(0);
const NO_VIEW = new DataView(NO_BYTES.buffer);

/** A reused, growing run of bytes. Hot code calls `reserve`, writes through `view`, and sets `length` itself. */
export class ByteBuffer {
  bytes: Uint8Array;
  view: DataView;
  length = 0;

  constructor(capacity = 0) {
    this.bytes = capacity > 0 ? allocate(capacity) : NO_BYTES;
    this.view = capacity > 0 ? new DataView(this.bytes.buffer) : NO_VIEW;
  }

  /** Makes room for `extra` more bytes. It may replace `bytes` and `view`. */
  reserve(extra: number): void {
    if (this.length + extra > this.bytes.length) this.grow(this.length + extra);
  }

  private grow(capacity: number): void {
    const bytes = allocate(Math.max(capacity, 2 * this.bytes.length));
    bytes.set(this.contents());
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }

  append(source: Uint8Array, start = 0, end: number = source.length): void {
    this.reserve(end - start);
    const { bytes, view } = this;
    if (source === scannedText && end - start <= SHORT_TEXT_COPY && this.length + end - start + 3 <= bytes.length)
      for (let from = start, to = this.length; from < end; from += 4, to += 4)
        view.setInt32(to, memoryView.getInt32(from, true), true);
    else if (end - start > SHORT_COPY)
      bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), this.length);
    else for (let from = start, to = this.length; from < end; from++, to++) bytes[to] = source[from];
    this.length += end - start;
  }

  appendByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  appendWord(word: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, word, true);
    this.length += 4;
  }

  appendText(text: string): void {
    this.reserve(3 * text.length);
    this.length += writeUtf8(this.bytes, text, this.length);
  }

  /** The contents, valid until the next change. */
  contents(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** Empties the buffer into a copy that the caller owns. */
  take(): Uint8Array {
    const copy = copyOf(this.contents());
    this.length = 0;
    return copy;
  }
}
