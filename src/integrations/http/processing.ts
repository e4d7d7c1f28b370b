// From the body of a request to the one for the next hop.

import { isUtf8 } from 'node:buffer';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { formatOf } from '../../core/bytes/formats.js';
import { RefusalError } from '../../core/scan/window.js';
import { LF } from '../../kernel/ascii.js';
import { Annotator } from '../../operations/annotate/annotator.js';
import { JsonWalker } from '../../operations/annotate/json-walker.js';
import { refuseFormat } from '../../operations/rewrite/rewrite.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { annotateRequest } from '../otlp/annotating.js';
import { annotationLimits } from '../otlp/annotation-limits.js';
import { Edits } from '../otlp/edits.js';
import { ANNOTATED_FIELD, GROUP, type Signal } from '../otlp/fields.js';
import { redactRequest } from '../otlp/redacting.js';
import { LARGE, reserveOutput } from '../otlp/room.js';
import { type Codec, RequestError, Tree } from '../otlp/tree.js';
import { type Body, bodyOf, joined, overwritten } from './bodies.js';
import { forEachEvent, isValidJson } from './json-events.js';
import {
  annotateEvents,
  annotateLines,
  countLines,
  redactLines,
  withPlainMarks,
  withPlainMarksInJsonLines,
} from './lines.js';

export { SIGNALS, type Signal } from '../otlp/fields.js';

export interface Processed {
  readonly body: Body;
  readonly type: string;
  readonly records: number;
  readonly matches: number;
  readonly withheld: number;
}

/** `write` returns the number of matches. */
function written(input: Uint8Array, type: string, write: (out: ByteBuffer) => number): Omit<Processed, 'records'> {
  const out = new ByteBuffer();
  reserveOutput(out, input.length);
  try {
    const matches = write(out);
    return { body: bodyOf([out.contents()]), type, matches, withheld: 0 };
  } catch (error) {
    throw error instanceof RefusalError ? new RequestError(400, error.message) : error;
  }
}

/** A result may take the memory of the request's body. After an error that is as it was, and can be tried again. */
export class Processor {
  private readonly work: Annotator | Rewriting;
  /** The most bytes that annotation may add. */
  private readonly maxGrowth: number;
  private readonly edits = new Edits();
  private readonly walker = new JsonWalker();
  private spareNodes: Int32Array | undefined;

  constructor(work: Annotator | Rewriting, maxGrowth: number) {
    this.work = work;
    this.maxGrowth = maxGrowth;
  }

  otlp(body: Body, codec: Codec, signal: Signal = 'logs'): Processed {
    const { work } = this;
    // A large request has buffers of its own, which go when it is answered.
    const isLarge = body.length > LARGE;
    const edits = isLarge ? new Edits() : this.edits;
    const tree = new Tree(edits.open(body.chunks), signal, this.spareNodes);
    codec.read(tree);
    if (!isLarge) this.spareNodes = tree.nodes;
    // The next hop would take other data that happens to parse for an empty request, and lose it.
    if (tree.hasUnknownFields && tree.childrenOf(0, GROUP).length === 0)
      throw new RequestError(400, `it has fields, but no ${signal}`);
    let counts = { matches: 0, withheld: 0 };
    if (!(work instanceof Annotator)) counts = redactRequest(tree, codec, edits, work);
    else if (ANNOTATED_FIELD[signal] !== undefined)
      counts.matches = annotateRequest(tree, codec, edits, work, annotationLimits(body.length, this.maxGrowth));
    const processed = { body, type: codec.type, records: tree.records, ...counts };
    if (edits.listEnd === 0) return processed;
    const result = codec.write(tree, edits);
    return { ...processed, body: isLarge ? bodyOf([result]) : overwritten(body, result) };
  }

  /** An array of events, one event, or JSON lines. */
  json(received: Body, type: string): Processed {
    const body = joined(received);
    const { work } = this;
    // One broken line must not cost the others.
    if (this.walker.walk(body, 0, body.indexOf(LF)) && !isValidJson(body))
      return { ...this.lines(bodyOf([body]), type), type };
    let records = 0;
    const count = (): void => void records++;
    const result = written(body, type, (out) => {
      if (work instanceof Annotator)
        return annotateEvents(out, body, work, annotationLimits(body.length, this.maxGrowth), count);
      forEachEvent(body, count);
      return redactLines(out, withPlainMarks(body), work, 'json');
    });
    return { ...result, records };
  }

  lines(received: Body, type: string): Processed {
    const body = joined(received);
    const { work } = this;
    const result = written(body, work instanceof Annotator ? 'application/x-ndjson' : type, (out) => {
      // A line of text may start as bzip2 does, and must not cost its batch.
      if (!isUtf8(body)) refuseFormat(formatOf(body));
      if (work instanceof Annotator)
        return annotateLines(out, body, work, annotationLimits(body.length, this.maxGrowth));
      return redactLines(out, type.includes('json') ? withPlainMarks(body) : withPlainMarksInJsonLines(body), work);
    });
    return { ...result, records: countLines(body) };
  }
}
