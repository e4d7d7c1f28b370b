// The job of a first reading, for a copy and in place. It writes nothing, and gathers the values to hide.

import type { KnownValues } from '../../core/address/known-values.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { Gatherer } from '../../operations/rewrite/gatherer.js';
import type { CleaningJob } from '../copy/cleaner.js';

export interface GatherSpec {
  readonly command: 'gather';
  /** That of the redaction. */
  readonly plan: ScanPlan;
}

export interface GatherJob extends CleaningJob {
  /** Gives up the values of all that was not taken back. */
  known(): KnownValues;
}

/** A worker hands over its values at so many, so that the threads together stay near the limit of one. */
const MAX_HELD_VALUES = 1024 * 1024;
/** Names and small texts are scanned together, with an empty line after each. */
const TEXT_AT_ONCE = 128 * 1024;

export function gatherJob({ plan }: Pick<GatherSpec, 'plan'>): GatherJob {
  const [kept, latest] = [new Gatherer(plan), new Gatherer(plan)];
  const keep = (): void => {
    if (latest.size > 0) kept.add(latest.drain());
  };
  const waiting = new ByteBuffer();
  const scanWaiting = (): void => {
    if (waiting.length > 0) kept.open({ encoding: 'utf8' }).end(waiting.take());
  };
  const known = (): KnownValues => {
    scanWaiting();
    if (kept.size === 0) return latest.drain();
    keep();
    return kept.drain();
  };
  return {
    plan: latest.plan,
    out: new ByteBuffer(),
    found: 0,
    // The second reading meets the same faults, and tells them.
    ignoresFaults: true,
    open: (_, placement) => latest.open(placement),
    rewriteText(text) {
      waiting.append(text);
      waiting.appendText('\n\n');
      if (waiting.length > TEXT_AT_ONCE) scanWaiting();
      return text;
    },
    checkpoint() {
      keep();
      return () => latest.drain();
    },
    reportFile() {},
    drain: (isLast) => (isLast || latest.size > MAX_HELD_VALUES ? known() : undefined),
    absorb: (values) => latest.add(values as KnownValues),
    known,
  };
}
