// From the body of a request to the one for the next hop.

import { isUtf8 } from 'node:buffer';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { formatOf } from '../../core/bytes/formats.js';
import { asBuffer } from '../../core/platform/node.js';
import { RefusalError } from '../../core/scan/window.js';
import { Annotator } from '../../operations/annotate/annotator.js';
import { LineAnnotator } from '../../operations/annotate/line-annotator.js';
import { refuseFormat, rewritingScanner } from '../../operations/rewrite/rewrite.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { annotateRequest } from '../otlp/annotating.js';
import { Edits } from '../otlp/edits.js';
import { redactRequest } from '../otlp/redacting.js';
import { type Codec, NODE_SIZE, RequestError, type Signal, Tree } from '../otlp/tree.js';
import { type Body, bodyOf, joined, overwritten } from './bodies.js';

export { SIGNALS, type Signal } from '../otlp/tree.js';

export interface Processed {
  readonly body: Body;
  readonly type: string;
  readonly records: number;
  readonly matches: number;
  readonly withheld: number;
}

const LINES_AT_ONCE = 64 * 1024;

/** JSON may escape any character of an address, as in `192\u002e0.2.1`. The plain character means the same. */
function withPlainMarks(json: Uint8Array): Uint8Array {
  if (!asBuffer(json).includes('\\u00')) return json;
  const plain = asBuffer(json)
    .toString('latin1')
    .replace(/\\(?:u00([2-7][\da-fA-F])|\\)/g, (written, digits) => {
      const character = digits === undefined ? '' : String.fromCharCode(Number.parseInt(digits, 16));
      return /[\w.:%@-]/.test(character) ? character : written;
    });
  return Buffer.from(plain, 'latin1');
}

export class Processor {
  private readonly work: Annotator | Rewriting;
  /** The most bytes that annotation may add. */
  private readonly maxGrowth: number;
  private readonly edits = new Edits();
  private spareNodes: Int32Array | undefined;

  constructor(work: Annotator | Rewriting, maxGrowth: number) {
    this.work = work;
    this.maxGrowth = maxGrowth;
  }

  /** The result takes the memory of `body`. */
  otlp(body: Body, codec: Codec, signal: Signal = 'logs'): Processed {
    if (signal !== 'logs') throw new RequestError(404, 'this relay takes only logs');
    const { work, edits } = this;
    const tree = new Tree(edits.open(body.chunks), this.spareNodes);
    codec.read(tree);
    this.spareNodes = tree.nodes;
    // Unknown fields pass unread, so other data that happens to parse would leak whole.
    if (tree.hasUnknownFields && tree.end === NODE_SIZE)
      throw new RequestError(400, 'it has fields, but no resourceLogs');
    const counts =
      work instanceof Annotator
        ? { matches: annotateRequest(tree, codec, edits, work, this.maxGrowth), withheld: 0 }
        : redactRequest(tree, codec, edits, work);
    return {
      body: edits.listEnd > 0 ? overwritten(body, codec.write(tree, edits)) : body,
      type: codec.type,
      records: tree.records,
      ...counts,
    };
  }

  json(_received: Body, _type: string): Processed {
    throw new RequestError(415, 'lines are text/plain or application/x-ndjson');
  }

  lines(received: Body, type: string): Processed {
    const body = joined(received);
    const { work } = this;
    const counts = { records: 0, matches: 0, withheld: 0 };
    const onMatch = (): void => void counts.matches++;
    try {
      // A line of text may start as bzip2 does, and must not cost its batch.
      if (!isUtf8(body)) refuseFormat(formatOf(body));
      const out = new ByteBuffer(2 * body.length);
      if (!(work instanceof Annotator)) {
        rewritingScanner({ ...work, onReplace: onMatch }, out).end(type.includes('json') ? withPlainMarks(body) : body);
        return { body: bodyOf([out.take()]), type, ...counts };
      }
      const annotator = new LineAnnotator(work, out, undefined, onMatch);
      for (let at = 0; at < body.length; at += LINES_AT_ONCE) {
        annotator.push(body.subarray(at, at + LINES_AT_ONCE));
        if (out.length - body.length > this.maxGrowth)
          throw new RequestError(413, 'its annotations would be too large');
      }
      annotator.end();
      return { body: bodyOf([out.contents()]), type: 'application/x-ndjson', ...counts };
    } catch (error) {
      throw error instanceof RefusalError ? new RequestError(400, error.message) : error;
    }
  }
}
