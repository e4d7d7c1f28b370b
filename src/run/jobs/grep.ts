import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import type { ChunkSink, Placement, WindowSink } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import type { Input } from '../../files/walk.js';
import { LF } from '../../kernel/ascii.js';
import { type GrepPlan, LineSelector } from '../../operations/select/grep.js';
import type { Job } from '../job.js';
import { nameBytes, type PrefixChoice, prefixFor } from './prefixes.js';

export interface GrepSpec {
  readonly command: 'grep';
  readonly plan: ScanPlan;
  readonly selection: GrepPlan;
  readonly prefixes: PrefixChoice;
  /** What is wanted in place of lines. */
  readonly summary: 'status' | 'names' | 'counts' | 'total' | undefined;
}

function openInput(job: Job, spec: GrepSpec, input: Input, placement: Placement): ChunkSink {
  const { plan, selection, prefixes, summary } = spec;
  const { range } = placement;
  const selector = new LineSelector(selection, job.out, prefixFor(input, prefixes), range?.end);
  const { splitter } = selector;
  const take: WindowSink = (window) => {
    job.found -= selector.selected;
    try {
      splitter.take(window);
    } finally {
      job.found += selector.selected;
      job.isDone = summary === 'status' && job.found > 0;
    }
    if (!window.isLast || !(summary === 'counts' || (summary === 'names' && selector.selected > 0))) return;
    job.out.append(nameBytes(input, prefixes));
    if (summary === 'counts') job.out.appendText(`:${selector.selected}`);
    job.out.appendByte(LF);
  };
  // A line that starts in the range is read to its end.
  const openEnded = range && { start: range.start, end: Number.POSITIVE_INFINITY };
  const scanner = new WindowScanner(plan, take, { ...placement, range: openEnded });
  return {
    get isDone(): boolean {
      return splitter.isDone || ((summary === 'status' || summary === 'names') && selector.selected > 0);
    },
    push: (chunk) => scanner.push(chunk),
    end: (chunk) => scanner.end(chunk),
    abort: () => scanner.abort(),
  };
}

export function grepJob(spec: GrepSpec): Job {
  const job: Job = {
    plan: spec.plan,
    out: new ByteBuffer(),
    found: 0,
    open: (input, placement) => openInput(job, spec, input, placement),
  };
  return job;
}
