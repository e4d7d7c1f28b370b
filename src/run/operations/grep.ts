import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import type { ChunkSink, Placement, WindowSink } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import type { Input } from '../../files/walk.js';
import { LF } from '../../kernel/ascii.js';
import { type GrepPlan, LineSelector } from '../../operations/select/grep.js';
import type { Job, Operation } from '../operation.js';
import { nameBytes, type PrefixChoice, prefixFor } from './prefixes.js';

export interface GrepSpec {
  readonly command: 'grep';
  readonly plan: ScanPlan;
  readonly selection: GrepPlan;
  readonly prefixes: PrefixChoice;
  /** What is wanted in place of lines. */
  readonly summary: 'status' | 'names' | 'other names' | 'counts' | 'total' | undefined;
  /** Whether the run ends with its one input, even where that is followed. */
  readonly hasOneInput: boolean;
}

function openInput(job: Job<never>, spec: GrepSpec, input: Input, placement: Placement): ChunkSink {
  const { plan, selection, prefixes, summary } = spec;
  const { range, members } = placement;
  const file = input.path === undefined ? undefined : input.name;
  const selector = new LineSelector(
    members ? { ...selection, members } : selection,
    job.out,
    prefixFor(input, prefixes),
    range?.end,
    file,
  );
  const { splitter } = selector;
  const untimed: number[] = [];
  const take: WindowSink = (window) => {
    job.found -= selector.selected;
    try {
      selector.take(window);
    } finally {
      job.found += selector.selected;
      job.isDone = (summary === 'status' && job.found > 0) || (spec.hasOneInput && splitter.isDone);
    }
    // The scanner reads on past the last line that is wanted.
    const end = Math.min(selector.end, range?.end ?? selector.end);
    for (const offset of untimed.splice(0)) if (offset < end) placement.onUntimed?.(offset);
    if (!window.isLast || !(summary === 'counts' || summary === (selector.selected > 0 ? 'names' : 'other names')))
      return;
    job.out.append(nameBytes(input, prefixes));
    if (summary === 'counts') job.out.appendText(`:${selector.selected}`);
    job.out.appendByte(LF);
  };
  const needsOneLine = summary === 'status' || summary === 'names' || summary === 'other names';
  // A line that starts in the range is read to its end.
  const openEnded = range && { start: range.start, end: Number.POSITIVE_INFINITY };
  const scanner = new WindowScanner(plan, take, {
    ...placement,
    range: openEnded,
    onUntimed: (offset) => untimed.push(offset),
  });
  return {
    get isDone(): boolean {
      return splitter.isDone || (needsOneLine && selector.selected > 0);
    },
    push: (chunk) => scanner.push(chunk),
    end: (chunk) => scanner.end(chunk),
    abort: () => scanner.abort(),
  };
}

export function grepping(spec: GrepSpec): Operation<GrepSpec> {
  const { plan, selection, summary } = spec;
  const job: Job<never> = {
    out: new ByteBuffer(),
    found: 0,
    open: (input, placement) => openInput(job, spec, input, placement),
  };
  const needsWholeFiles = (selection.around ?? selection.maxCount) !== undefined || (summary ?? 'total') !== 'total';
  return { spec, plan, cuts: summary === 'status' ? 'none' : needsWholeFiles ? 'files' : 'anywhere', start: () => job };
}
