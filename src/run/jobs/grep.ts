import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import type { ChunkSink, Placement, WindowSink } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import type { Input } from '../../files/walk.js';
import { LF } from '../../kernel/ascii.js';
import { type GrepPlan, LineSelector } from '../../operations/select/grep.js';
import { SEPARATOR } from '../../operations/select/printers.js';
import type { Job } from '../job.js';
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
  /** Where groups of lines have separators: a word that all threads share, which is 1 once anything is written. */
  readonly hasWritten: Int32Array | undefined;
}

function openInput(job: Job, spec: GrepSpec, input: Input, placement: Placement): ChunkSink {
  const { plan, selection, prefixes, summary } = spec;
  const { range } = placement;
  const file = input.path === undefined ? undefined : input.name;
  const selector = new LineSelector(selection, job.out, prefixFor(input, prefixes), range?.end, file);
  const { splitter } = selector;
  const take: WindowSink = (window) => {
    job.found -= selector.selected;
    try {
      selector.take(window);
    } finally {
      job.found += selector.selected;
      job.isDone = (summary === 'status' && job.found > 0) || (spec.hasOneInput && splitter.isDone);
    }
    if (!window.isLast || !(summary === 'counts' || summary === (selector.selected > 0 ? 'names' : 'other names')))
      return;
    job.out.append(nameBytes(input, prefixes));
    if (summary === 'counts') job.out.appendText(`:${selector.selected}`);
    job.out.appendByte(LF);
  };
  const needsOneLine = summary === 'status' || summary === 'names' || summary === 'other names';
  // A line that starts in the range is read to its end.
  const openEnded = range && { start: range.start, end: Number.POSITIVE_INFINITY };
  const scanner = new WindowScanner(plan, take, { ...placement, range: openEnded });
  return {
    get isDone(): boolean {
      return splitter.isDone || (needsOneLine && selector.selected > 0);
    },
    push: (chunk) => scanner.push(chunk),
    end: (chunk) => scanner.end(chunk),
    abort: () => scanner.abort(),
  };
}

export function grepJob(spec: GrepSpec): Job {
  const { hasWritten } = spec;
  const job: Job = {
    plan: spec.plan,
    trim:
      hasWritten && ((bytes) => (Atomics.exchange(hasWritten, 0, 1) === 0 ? bytes.subarray(SEPARATOR.length) : bytes)),
    out: new ByteBuffer(),
    found: 0,
    open: (input, placement) => openInput(job, spec, input, placement),
  };
  return job;
}
