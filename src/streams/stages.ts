// What the streams of Node and of the web share.

import { ByteBuffer } from '../bytes/byte-buffer.js';
import { rewritingScanner } from '../rewrite/rewrite.js';
import type { Rewriting } from '../rewrite/rewriter.js';
import { collectMatches, type Match } from '../scan/matches/match.js';
import { planScan, type ScanOptions } from '../scan/options.js';
import type { ChunkSink } from '../scan/window.js';
import { WindowScanner } from '../scan/window-scanner.js';

export interface Stage<Item = unknown> {
  readonly sink: Pick<ChunkSink, 'push' | 'end'>;
  /**
   * Hands over what the sink has made. Call it only after the sink returns: passing an item on runs the reader's code,
   * which may scan too and so overwrite the working memory.
   */
  collect(): Iterable<Item>;
}

export interface ScanStreamOptions extends ScanOptions {
  /** Give arrays of matches, never empty, in place of single matches. That is several times faster. */
  batch?: boolean;
}

export function scanStage(options: ScanStreamOptions): Stage<Match | Match[]> {
  const plan = planScan(options);
  let matches: Match[] = [];
  return {
    sink: new WindowScanner(plan, (window) => collectMatches(window, plan.style, matches)),
    collect() {
      const found = matches;
      matches = [];
      return options.batch && found.length > 0 ? [found] : found;
    },
  };
}

/** Passes on the bytes that the sink puts in `out`. */
export function byteStage(sink: Stage['sink'], out: ByteBuffer): Stage<Uint8Array> {
  return { sink, collect: () => (out.length > 0 ? [out.take()] : []) };
}

export function rewriteStage(rewriting: Rewriting): Stage<Uint8Array> {
  const out = new ByteBuffer();
  return byteStage(rewritingScanner(rewriting, out), out);
}
