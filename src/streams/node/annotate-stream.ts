import type { Transform, TransformCallback } from 'node:stream';
import { type AnnotateOptions, Annotator } from '../../annotate/annotator.js';
import { LineAnnotator } from '../../annotate/line-annotator.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { LF } from '../../kernel/ascii.js';
import { byteStage } from '../stages.js';
import { SinkStream } from './sink-stream.js';

/** `JSON.stringify`, but a BigInt is written as its digits. */
function toJson(event: unknown): string {
  let mark = '';
  const json = JSON.stringify(event, (_key, value: unknown) => {
    if (typeof value !== 'bigint') return value;
    mark ||= `bigint${Math.random().toString(36).slice(2)}`;
    return mark + value;
  });
  return mark ? json.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1') : json;
}

class AnnotateStream extends SinkStream {
  private readonly annotator: Annotator;
  private readonly out: ByteBuffer;
  /** Strings are lines, until one with a line feed shows them to be pieces of a text. */
  private takesText = false;

  constructor(annotator: Annotator, out: ByteBuffer) {
    super(byteStage(new LineAnnotator(annotator, out), out), { writableObjectMode: true });
    this.annotator = annotator;
    this.out = out;
  }

  override _transform(item: unknown, encoding: BufferEncoding, done: TransformCallback): void {
    this.takesText ||= typeof item === 'string' && item.includes('\n');
    if (item instanceof Uint8Array) super._transform(item, encoding, done);
    else if (typeof item === 'string' && this.takesText) super._transform(Buffer.from(item), encoding, done);
    else
      this.finishStep(
        this.step(() => this.takeEvent(item)),
        done,
      );
  }

  private takeEvent(item: unknown): void {
    // split2 leaves a byte order mark on the first line.
    this.annotator.annotate(
      this.out,
      Buffer.from(typeof item === 'string' ? item.replace(/^\ufeff/, '') : toJson(item)),
    );
    this.out.appendByte(LF);
  }
}

/** A Transform from bytes, lines or objects to JSON lines that name their addresses. */
export function createAnnotateStream(options: AnnotateOptions = {}): Transform {
  return new AnnotateStream(new Annotator(options), new ByteBuffer());
}
