import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { KeyCounter, type KeyOptions } from '../../operations/count/key-counter.js';
import type { KeyTableData } from '../../operations/count/key-table.js';
import type { Job, Operation } from '../operation.js';

export interface KeyCountSpec extends KeyOptions {
  readonly command: 'count by keys';
}

export type KeyCounting = Operation<KeyCountSpec, KeyTableData> & { readonly counter: KeyCounter };

/** A worker hands its table over at this size, so that threads do not multiply the memory. */
const HAND_OVER_SIZE = 250_000;

/** `onChange` is called after each window that this thread has counted. */
export function countingByKeys(spec: KeyCountSpec, onChange?: () => void): KeyCounting {
  const counter = new KeyCounter(spec);
  const plan = counter.scanPlan;
  const job: Job<KeyTableData> = {
    out: new ByteBuffer(),
    get found(): number {
      return counter.found;
    },
    open({ name }, placement) {
      const count = counter.open(name, placement);
      return new WindowScanner(
        plan,
        (window) => {
          count(window);
          onChange?.();
        },
        placement,
      );
    },
    isFull: () => counter.table.size >= HAND_OVER_SIZE,
    take() {
      const data = counter.table.toData();
      counter.table = counter.emptyTable();
      return data;
    },
  };
  const cuts = counter.needsLines ? 'lines' : 'anywhere';
  return { spec, plan, counter, cuts, start: () => job, merge: (data) => counter.table.addData(data) };
}
