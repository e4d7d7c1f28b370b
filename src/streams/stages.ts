// The work of each stream, which Node and the web share.

import { rangesOf, type SetSource } from '../core/address/address-set.js';
import { joinBytes } from '../core/bytes/arrays.js';
import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import { type Encoding, sniffEncoding } from '../core/bytes/encoding.js';
import { formatOf, formatOfDecoded, mayBecomeFormat } from '../core/bytes/formats.js';
import { badArgument, badOption, CODES } from '../core/errors.js';
import { Seen } from '../core/scan/matches/filter.js';
import { collectMatches, type Match, offsetOf } from '../core/scan/matches/match.js';
import {
  checkCount,
  type MatchOptions,
  type NetworkOption,
  type PeriodOptions,
  planScan,
  type ScanOptions,
  type ScanPlan,
  SOURCE,
  withPattern,
} from '../core/scan/options.js';
import { ROW_SIZE, startOf } from '../core/scan/rows.js';
import { SecondReading } from '../core/scan/second-reading.js';
import { scanWhole } from '../core/scan/whole.js';
import { type ChunkSink, type Placement, RefusalError, type Window } from '../core/scan/window.js';
import { WindowScanner } from '../core/scan/window-scanner.js';
import { LF } from '../kernel/ascii.js';
import { refuseFormat, rewritingScanner } from '../operations/rewrite/rewrite.js';
import type { Rewriting } from '../operations/rewrite/rewriter.js';
import { type GrepPlan, type LineSelection, LineSelector } from '../operations/select/grep.js';
import { DEFAULT_MAX_LINE } from '../operations/select/lines.js';
import type { RowVisitor, Text } from '../operations/values/texts.js';
import { matchesIn, rewriteValue, visitRows } from '../operations/values/values.js';
import { rewriteMessage } from '../operations/values/wide-text.js';

export type { Text };
export type PieceSink = Pick<ChunkSink, 'push'> & { end(): void };

export type DroppedLine = [error: Error, start: Uint8Array];

export interface Stage<Item = unknown> {
  readonly plan: ScanPlan;
  /** Makes what takes the pieces of one text; with a `placement`, of its rest after an error. */
  openPieces(placement?: Placement): PieceSink;
  /** Takes a part of the coming pieces that may be a line of its own, where that changes the result. */
  readonly readAsLine?: (part: Uint8Array, offset: number) => void;
  /** Under `onError`: the lines that were left out of the pieces. Whoever reports them empties it. */
  readonly droppedLines?: DroppedLine[];
  /** Takes a line or a message that is whole. */
  line(line: Text, number: number): void;
  /** Takes an object. Returns the one to pass on, if any. */
  value(value: unknown, number: number): unknown;
  /** Is shown the first string, before it is taken in either way. */
  checkStart?(text: string): void;
  /**
   * Hands over what has been made. Call it only between the calls above: passing an item on runs the reader's code,
   * which may scan too and so overwrite the working memory.
   */
  collect(): readonly Item[];
}

export interface ItemOptions {
  /** Each item written is one whole line or message. Behind split2 that is the default; else items are pieces of one text. */
  lines?: boolean;
  /** Is told of an item that fails, which is left out; the stream then goes on. The item is not redacted. */
  onError?: (error: Error & { code?: string }, item: unknown) => void;
}

export interface BatchOption {
  /** Give arrays of matches, never empty, in place of single matches. That is several times faster. */
  batch?: boolean;
}

export interface ScanStreamOptions extends ScanOptions, ItemOptions, BatchOption {}
export interface GrepOptions extends MatchOptions, NetworkOption, PeriodOptions, LineSelection {}

const NOTHING: readonly never[] = [];
const LINE_FEEDS: Readonly<Record<Encoding, Uint8Array>> = {
  utf8: Uint8Array.of(LF),
  utf16le: Uint8Array.of(LF, 0),
  utf16be: Uint8Array.of(0, LF),
};

export const collectBytes = (out: ByteBuffer) => (): readonly Uint8Array[] => (out.length > 0 ? [out.take()] : NOTHING);

function appendLine(out: ByteBuffer, line: Text, encoding: Encoding): void {
  if (typeof line === 'string') out.appendText(line);
  else out.append(line);
  out.append(LINE_FEEDS[encoding]);
}

/** Strings come out as UTF-8, and bytes as they came. */
const outputEncoding = (line: Text, given: Encoding | undefined): Encoding =>
  typeof line === 'string' ? 'utf8' : (given ?? sniffEncoding(line, true) ?? 'utf8');

export function scanStage(options: ScanStreamOptions): Stage<Match | Match[]> {
  const plan = planScan(options);
  const seen = plan.unique ? new Seen(plan.maxDistinct) : undefined;
  let matches: Match[] = [];
  const take = (window: Window): void => void collectMatches(window, plan.style, matches);
  return {
    plan,
    openPieces: (placement) => new WindowScanner(plan, take, placement, seen),
    line(line, number) {
      if (plan.range !== undefined)
        throw badOption('range counts the bytes of one text, so it cannot be combined with lines');
      scanWhole(plan, line, take, { line: number, isOneLine: true }, seen);
    },
    value(value, number) {
      for (const match of matchesIn(plan, value, number, seen)) matches.push(match);
    },
    collect() {
      if (matches.length === 0) return NOTHING;
      const found = matches;
      matches = [];
      return options.batch ? [found] : found;
    },
  };
}

/** Holds the first bytes back until they show that they are text. */
function textOnly(sink: PieceSink): PieceSink {
  let head: Uint8Array | undefined = new Uint8Array(0);
  const release = (bytes: Uint8Array, latest = 0): void => {
    head = undefined;
    refuseFormat(formatOf(bytes));
    // The latest chunk stays one, since its edges tell whether the source writes whole lines.
    for (const part of [bytes.subarray(0, latest), bytes.subarray(latest)]) if (part.length > 0) sink.push(part);
  };
  return {
    push(chunk) {
      if (head === undefined) return sink.push(chunk);
      head = joinBytes([head, chunk]);
      if (!mayBecomeFormat(head)) release(head, head.length - chunk.length);
    },
    end() {
      if (head !== undefined) release(head);
      sink.end();
    },
  };
}

export function rewriteStage(rewriting: Rewriting): Stage<Uint8Array> {
  const out = new ByteBuffer();
  const second = rewriting.placeholder && new SecondReading(rewriting.plan);
  const prepare: Rewriting['prepare'] = (window, plan) => {
    const merged = second?.merge(window) ?? window;
    return rewriting.prepare?.(merged, plan) ?? merged;
  };
  let endsLine = true;
  return {
    plan: rewriting.plan,
    openPieces(placement) {
      // The line that failed may have come out in part.
      if (!endsLine) out.appendByte(LF);
      return textOnly(rewritingScanner({ ...rewriting, prepare }, out, placement));
    },
    readAsLine: second && ((part, offset) => second.add(part, offset)),
    line(line, number) {
      const rewritten = rewriteMessage(rewriting, line, { line: number, isOneLine: true });
      appendLine(out, rewritten, outputEncoding(line, rewriting.plan.encoding));
    },
    value: (value) => rewriteValue(rewriting, value),
    checkStart: (text) => refuseFormat(formatOfDecoded(text)),
    collect() {
      if (out.length === 0) return NOTHING;
      endsLine = out.bytes[out.length - 1] === LF;
      return [out.take()];
    },
  };
}

/** The length of a byte order mark at the start, in the units of the line's offsets. split2 leaves one there. */
function markLength(line: Text): number {
  if (typeof line === 'string') return Number(line.startsWith('\ufeff'));
  return line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf ? 3 : line[0] + line[1] === 0xff + 0xfe ? 2 : 0;
}

export function grepStage(set: SetSource, options: GrepOptions & ItemOptions): Stage<Uint8Array> {
  if (
    set === undefined ||
    set === null ||
    (Object.getPrototypeOf(set) === Object.prototype && !(Symbol.iterator in Object(set)))
  )
    throw badArgument(
      "the set of addresses is missing: give it before the options, as in createGrepStream('10.0.0.0/8', options)",
    );
  const scanPlan = planScan(options, false);
  const ranges = rangesOf(set, options);
  const plan = withPattern(scanPlan, ranges);
  const { invert, includeEmpty, lineStart } = options;
  const maxLine = checkCount('maxLine', options.maxLine) ?? DEFAULT_MAX_LINE;
  const out = new ByteBuffer();
  const selection: GrepPlan = { set: ranges, invert, includeEmpty, lineStart, maxLine, prints: 'line', style: SOURCE };
  const selector = new LineSelector(selection, out);
  const droppedLines: DroppedLine[] = [];
  return {
    plan,
    droppedLines,
    openPieces(placement) {
      const ofPieces = new LineSelector(selection, out);
      if (options.onError) ofPieces.splitter.onTooLong = (...line) => droppedLines.push(line);
      return new WindowScanner(plan, (window) => ofPieces.take(window), placement);
    },
    line(line, number) {
      if (line.length > maxLine)
        throw new RefusalError(`line ${number} is longer than ${maxLine} bytes (maxLine)`, CODES.lineTooLong);
      // An item that failed may have left matches.
      selector.dropLine();
      let isInPeriod = true;
      const take = (window: Window): void => {
        isInPeriod = window.isInPeriod?.(window.from) ?? true;
        for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
          selector.match(window, row, offsetOf(window, startOf(window.rows, row)) - markLength(line));
      };
      scanWhole(plan, line, take, { isOneLine: true });
      if (selector.decide() && isInPeriod) appendLine(out, line, outputEncoding(line, plan.encoding));
    },
    value(value) {
      selector.dropLine();
      const visit: RowVisitor = (window, row, inText) =>
        selector.match(window, row, inText(offsetOf(window, startOf(window.rows, row))));
      visitRows(plan, value, () => visit);
      return selector.decide() ? value : undefined;
    },
    collect: collectBytes(out),
  };
}
