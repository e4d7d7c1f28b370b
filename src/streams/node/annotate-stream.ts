import type { Readable } from 'node:stream';
import { checkOptionsOf } from '../../core/address/option-names.js';
import { isBytes } from '../../core/bytes/arrays.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeUnits, sniffEncoding } from '../../core/bytes/encoding.js';
import { LF } from '../../kernel/ascii.js';
import { type AnnotateOptions, Annotator } from '../../operations/annotate/annotator.js';
import { LineAnnotator } from '../../operations/annotate/line-annotator.js';
import { annotatedCopy } from '../../operations/annotate/values.js';
import { toJson } from '../../operations/values/json.js';
import { collectBytes, type DroppedLine, type Stage, type Text } from '../stages.js';
import { isSplit2, StageStream, type StreamOptions, type TransformTo } from './stage-stream.js';

function eventBytes(event: unknown, { plan }: Annotator): Uint8Array {
  // split2 leaves a byte order mark on the first line.
  if (!isBytes(event)) return Buffer.from(typeof event === 'string' ? event.replace(/^\ufeff/, '') : toJson(event));
  const encoding = plan.encoding ?? sniffEncoding(event, true) ?? 'utf8';
  if (encoding !== 'utf8') return Buffer.from(decodeUnits(event, encoding).replace(/^\ufeff/, ''));
  return event[0] === 0xef && event[1] === 0xbb && event[2] === 0xbf ? event.subarray(3) : event;
}

function annotateStage(options: AnnotateStreamOptions): Stage<Uint8Array> {
  const annotator = new Annotator(options);
  const out = new ByteBuffer();
  const droppedLines: DroppedLine[] = [];
  return {
    plan: annotator.plan,
    droppedLines,
    openPieces(placement) {
      const lines = new LineAnnotator(annotator, out, placement);
      if (options.onError) lines.splitter.onTooLong = (...line) => droppedLines.push(line);
      return lines;
    },
    line(event) {
      annotator.annotate(out, eventBytes(event, annotator));
      out.appendByte(LF);
    },
    value: (value) => annotatedCopy(annotator, value),
    collect: collectBytes(out),
  };
}

interface AnnotateStreamOptions extends AnnotateOptions, StreamOptions {
  /** Whether objects come out as objects, or as JSON lines. By default they are objects behind split2 and our own streams. */
  objects?: boolean;
}

class AnnotateStream extends StageStream {
  private hasSeenLineFeed = false;
  private wantsObjects: boolean | undefined;

  constructor(options: AnnotateStreamOptions) {
    super(annotateStage(options), options, { writableObjectMode: true });
    this.wantsObjects = options.objects;
    this.on('pipe', (source: Readable) => {
      this.wantsObjects ??= isSplit2(source) || source instanceof StageStream;
    });
  }

  protected override mayGiveObjects(): boolean {
    return Boolean(this.wantsObjects) && super.mayGiveObjects();
  }

  protected override takeValue(item: unknown): unknown {
    if (item === undefined) return undefined;
    if (this.readableObjectMode) return super.takeValue(item);
    this.reader.takeLine(toJson(item), true);
    return undefined;
  }

  /** Where neither the option nor the source tells, strings are lines until one holds a line feed. */
  protected override isLine(item: Text): boolean {
    if (typeof item !== 'string') return !isBytes(item) || super.isLine(item);
    if (this.reader.lines !== undefined) return super.isLine(item);
    this.hasSeenLineFeed ||= item.includes('\n');
    return !this.hasSeenLineFeed;
  }
}

/** A Transform from bytes, lines or objects to events that name their addresses. */
export function createAnnotateStream<Item = Buffer>(options: AnnotateStreamOptions = {}): TransformTo<Item> {
  checkOptionsOf('createAnnotateStream', options);
  return new AnnotateStream(options);
}
