// The first of redaction's two readings. It writes nothing, and gathers the values to hide.

import type { GatheredValues, KnownValues } from '../../core/address/known-values.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { Gatherer } from '../../operations/rewrite/gatherer.js';
import type { Operation } from '../operation.js';

export interface GatherSpec {
  readonly command: 'gather';
  /** That of the redaction. */
  readonly plan: ScanPlan;
}

interface Gathering extends Operation<GatherSpec, GatheredValues> {
  /** Gathers from a name or a comment, which is held as Latin-1. Each part of a path is redacted by itself. */
  addName(name: string): void;
  /** Gives up the values of all that was not undone. */
  known(): KnownValues;
}

/** A job hands over its values at so many, so that the threads together stay near the limit of one. */
const MAX_HELD_VALUES = 1024 * 1024;

export function gathering(spec: GatherSpec): Gathering {
  const names = new Gatherer({ ...spec.plan, fields: undefined });
  let [kept, latest] = [new Gatherer(spec.plan), new Gatherer(spec.plan)];
  const keep = (): void => {
    if (latest.size === 0) return;
    if (kept.size < latest.size) [kept, latest] = [latest, kept];
    if (latest.size > 0) kept.add(latest.handOver());
  };
  return {
    spec,
    plan: kept.plan,
    cuts: 'anywhere',
    start() {
      const own = new Gatherer(spec.plan);
      return {
        out: new ByteBuffer(),
        found: 0,
        open: (_input, placement) => own.openBatching(placement),
        take: () => own.handOver(),
        isFull: () => own.size > MAX_HELD_VALUES,
      };
    },
    merge: (values) => latest.add(values),
    checkpoint() {
      keep();
      return () => latest.handOver();
    },
    addName: (name) => names.addSmall(Buffer.from(name.replaceAll('/', '\n\n'), 'latin1')),
    known() {
      keep();
      kept.add(names.handOver());
      return kept.drain();
    },
  };
}
