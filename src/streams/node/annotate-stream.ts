import { isBytes } from '../../core/bytes/arrays.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeUnits, sniffEncoding } from '../../core/bytes/encoding.js';
import { LF } from '../../kernel/ascii.js';
import { type AnnotateOptions, Annotator } from '../../operations/annotate/annotator.js';
import { LineAnnotator } from '../../operations/annotate/line-annotator.js';
import { collectBytes, type Stage, type Text } from '../stages.js';
import { StageStream, type StreamOptions, type TransformTo } from './stage-stream.js';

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

function eventBytes(event: unknown, { plan }: Annotator): Uint8Array {
  // split2 leaves a byte order mark on the first line.
  if (!isBytes(event)) return Buffer.from(typeof event === 'string' ? event.replace(/^\ufeff/, '') : toJson(event));
  const encoding = plan.encoding ?? sniffEncoding(event, true) ?? 'utf8';
  if (encoding !== 'utf8') return Buffer.from(decodeUnits(event, encoding).replace(/^\ufeff/, ''));
  return event[0] === 0xef && event[1] === 0xbb && event[2] === 0xbf ? event.subarray(3) : event;
}

function annotateStage(annotator: Annotator): Stage<Uint8Array> {
  const out = new ByteBuffer();
  return {
    pieces: new LineAnnotator(annotator, out),
    line(event) {
      annotator.annotate(out, eventBytes(event, annotator));
      out.appendByte(LF);
    },
    collect: collectBytes(out),
  };
}

class AnnotateStream extends StageStream {
  private hasSeenLineFeed = false;

  /** Where neither the option nor the source tells, strings are lines until one holds a line feed. */
  protected override isLine(item: Text): boolean {
    if (typeof item !== 'string') return !isBytes(item) || super.isLine(item);
    if (this.reader.lines !== undefined) return super.isLine(item);
    this.hasSeenLineFeed ||= item.includes('\n');
    return !this.hasSeenLineFeed;
  }
}

/** A Transform from bytes, lines or objects to JSON lines that name their addresses. */
export function createAnnotateStream(options: AnnotateOptions & StreamOptions = {}): TransformTo<Buffer> {
  return new AnnotateStream(annotateStage(new Annotator(options)), options, { writableObjectMode: true });
}
