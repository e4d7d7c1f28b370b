import type { RangeSet } from '../../core/address/ranges.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { type AggregatePlan, Aggregator } from '../../operations/aggregate/aggregate.js';
import type { Operation } from '../operation.js';

export interface AggregateSpec extends AggregatePlan {
  readonly command: 'aggregate';
}

export function aggregating(spec: AggregateSpec): Operation<AggregateSpec, RangeSet> & { readonly total: Aggregator } {
  const total = new Aggregator(spec);
  return {
    spec,
    total,
    plan: spec.plan,
    cuts: 'lines',
    needsWhole: (head) => total.mayBeTable(head),
    start: () => ({
      out: new ByteBuffer(),
      get found(): number {
        return total.taken;
      },
      open: (_input, placement, warn) => total.open(placement, warn),
      take: () => total.takeRanges(),
    }),
    merge: (ranges) => total.addRanges(ranges),
  };
}
