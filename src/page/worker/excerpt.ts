// A block of rows for the viewer, with its marks and what replaces them.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeLeniently, decodeUnits } from '../../core/bytes/encoding.js';
import { filterBySets } from '../../core/scan/matches/filter.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { linesOnlyPlan } from '../../core/scan/options.js';
import { endOf, startOf } from '../../core/scan/rows.js';
import { Rewriter, type Rewriting } from '../../operations/rewrite/rewriter.js';
import { isHidden, type Piece, type Row, type Verdict } from '../protocol.js';
import { readBytes } from './blobs.js';
import { RowCutter, type RowStart } from './rows.js';
import { scanRange, scanWithLead } from './source.js';
import { withSpared } from './spared.js';
import type { Surveyed } from './survey.js';

interface Span {
  readonly start: number;
  end: number;
  readonly verdict: Verdict;
  clean?: string;
}

/** The marks that may touch the range, in order. None overlap. The replacements are those of the real rewriter. */
export async function spansNear({ source, judge }: Surveyed, start: number, end: number): Promise<Span[]> {
  const spans = new Map<number, Span>();
  const addSpans = judge.outermost((verdict, window, row) => {
    const [from, to] = [startOf, endOf].map((edgeOf) => offsetOf(window, edgeOf(window.rows, row)));
    spans.set(from, { start: from, end: to, verdict });
  });
  let replaced: Span | undefined;
  const onReplace: Rewriting['onReplace'] = (window, from, to, replacement) => {
    replaced = spans.get(offsetOf(window, from)) ?? replaced;
    if (replaced === undefined || !isHidden(replaced.verdict)) return;
    replaced.end = offsetOf(window, to);
    replaced.clean = (replaced.clean ?? '') + decodeUnits(replacement, window.encoding);
  };
  const rewriter = new Rewriter({ ...judge.rewriting, onReplace }, new ByteBuffer());
  const take = withSpared(judge.plan, (window) => {
    addSpans(window);
    filterBySets(window, judge.plan);
    rewriter.take(window);
  });
  await scanWithLead(source, judge.plan, start, end, take);
  // What is left alone gives way to a match that starts in it.
  return [...spans.values()].filter(
    (span, index, all) => isHidden(span.verdict) || span.end <= (all[index + 1]?.start ?? span.end),
  );
}

const blockEnd = ({ source, blocks }: Surveyed, number: number): number =>
  blocks[number + 1]?.offset ?? source.content.size;

export async function rowStartsOf(surveyed: Surveyed, number: number): Promise<RowStart[]> {
  const { source, blocks } = surveyed;
  const starts: RowStart[] = [];
  const cutter = new RowCutter(blocks[number], (offset, line, startsLine) => starts.push({ offset, line, startsLine }));
  const range = { start: blocks[number].offset, end: blockEnd(surveyed, number) };
  await scanRange(source, linesOnlyPlan(source.encoding), range, (window) => cutter.take(window));
  return starts;
}

export async function blockOf(surveyed: Surveyed, number: number): Promise<Row[]> {
  const { source, blocks } = surveyed;
  const [first, last] = [blocks[number].offset, blockEnd(surveyed, number)];
  const [starts, spans, bytes] = await Promise.all([
    rowStartsOf(surveyed, number),
    spansNear(surveyed, first, last),
    readBytes(source.content, first, last),
  ]);
  const textOf = (start: number, end: number): string =>
    decodeLeniently(bytes.subarray(start - first, end - first), source.encoding).replace(/[\r\n]+$/, '');

  return starts.map(({ offset, line, startsLine }, index): Row => {
    const rowEnd = starts[index + 1]?.offset ?? last;
    const pieces: Piece[] = [];
    let at = offset;
    for (const { clean, ...mark } of spans.filter(({ start, end }) => end > offset && start < rowEnd)) {
      const [start, end] = [Math.max(at, mark.start), Math.min(rowEnd, mark.end)];
      // Where a mark runs over two rows, its replacement stands in the first.
      const shown = clean !== undefined && mark.start < offset ? '' : clean;
      pieces.push({ text: textOf(at, start) }, { text: textOf(start, end), clean: shown, mark });
      at = end;
    }
    pieces.push({ text: textOf(at, rowEnd) });
    return { start: offset, line: startsLine ? line : undefined, pieces };
  });
}
