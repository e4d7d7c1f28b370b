// Feeds files to sinks as they grow.

import { LINES, layoutOf } from '../../core/fields/layout.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { RefusalError } from '../../core/scan/window.js';
import { readAt } from '../../files/blocking.js';
import { type FollowOptions, followPaths } from '../../files/follow/follow.js';
import type { TailSinkOpener } from '../../files/follow/tail.js';
import { inspect } from '../../files/read.js';
import { cutJudge } from './cut-line.js';
import type { Pause, SinkOpener } from './feed.js';
import { countLines, HEAD_BYTES, headOf, placementOf } from './part.js';

export interface Following extends Omit<FollowOptions, 'encoding' | 'isRefusal' | 'judge'> {
  readonly paths: readonly string[];
}

/** Goes on until the options' signal aborts. */
export function followInputs(
  open: SinkOpener,
  plan: ScanPlan,
  { paths, ...options }: Following,
  hides: boolean,
): AsyncGenerator<Pause> {
  const openAt: TailSinkOpener = (input, fd, start) => {
    if (start === 0) return open(input, {});
    const encoding = plan.encoding ?? inspect(fd).encoding;
    const line = plan.countsLines ? 1 + countLines(fd, { start: 0, end: start }, encoding) : 1;
    // The start of a file tells how its records are written. A short file is read from there.
    const layout =
      plan.fields && start >= HEAD_BYTES ? (layoutOf(headOf(fd, encoding), plan.fields) ?? LINES) : undefined;
    const placement = placementOf({ start, end: Number.POSITIVE_INFINITY, line, layout }, encoding, plan.reach);
    const sink = open(input, placement);
    sink.push(readAt(fd, placement.origin, start - placement.origin));
    return sink;
  };
  const isRefusal = (error: unknown): boolean => error instanceof RefusalError;
  return followPaths(paths, openAt, { ...options, encoding: plan.encoding, isRefusal, judge: cutJudge(plan, hides) });
}
