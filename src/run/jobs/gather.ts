import type { KnownValues } from '../../core/address/known-values.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { Gatherer } from '../../operations/rewrite/gatherer.js';
import type { Job } from '../job.js';

export interface GatherSpec {
  readonly command: 'gather';
  /** That of the redaction. */
  readonly plan: ScanPlan;
}

export interface GatherJob extends Job {
  takeName(name: Uint8Array): void;
  known(): KnownValues;
}

/** A worker hands over its values at so many, so that the threads together stay near the limit of one. */
const MAX_HELD_VALUES = 1024 * 1024;

export function gatherJob({ plan }: GatherSpec): GatherJob {
  const gatherer = new Gatherer(plan);
  return {
    plan: gatherer.plan,
    out: new ByteBuffer(),
    found: 0,
    // The second reading meets the same faults, and tells them.
    ignoresFaults: true,
    open: (_, placement) => gatherer.open(placement),
    takeName: (name) => gatherer.open({ encoding: 'utf8' }).end(name),
    drain: (isLast) => (isLast || gatherer.size > MAX_HELD_VALUES ? gatherer.drain() : undefined),
    absorb: (known) => gatherer.add(known as KnownValues),
    known: () => gatherer.drain(),
  };
}
