import { utf8Bytes } from '#platform';
import { type MatchBatch, StoredBatch } from './matches/batch.js';
import { collectMatches, type Match } from './matches/match.js';
import { ResultOrder, type SortOption } from './matches/order.js';
import { planScan, type ScanOptions } from './options.js';
import { WindowScanner } from './window-scanner.js';

const DEFAULT_PLAN = planScan({});

/** Finds the addresses in a whole input. For a string, `input.slice(match.start, match.end) === match.text`. */
export function scan(input: string | Uint8Array, options?: ScanOptions & SortOption): Match[] {
  const plan = options === undefined ? DEFAULT_PLAN : planScan(options);
  const matches: Match[] = [];
  const order = options?.sort ? new ResultOrder(plan.maxDistinct) : undefined;
  const scanner = new WindowScanner(plan, (window) => {
    order?.add(window);
    collectMatches(window, plan.style, matches);
  });
  scanner.scanWhole(input);
  return order?.sorted(matches) ?? matches;
}

/** Finds the addresses in an input that comes in chunks. The result does not depend on where the chunks end. */
export class Scanner {
  private readonly batch: StoredBatch;
  private readonly scanner: WindowScanner;

  constructor(options: ScanOptions = {}) {
    const plan = planScan(options);
    this.batch = new StoredBatch(plan.style);
    this.scanner = new WindowScanner(plan, (window) => this.batch.add(window));
  }

  /** Returns the matches that this chunk decides. A string is taken as UTF-8. The chunk is not kept. */
  push(chunk: Uint8Array | string): MatchBatch {
    this.batch.clear();
    this.scanner.push(typeof chunk === 'string' ? utf8Bytes(chunk) : chunk);
    return this.batch;
  }

  /** Returns the remaining matches. The scanner takes no more chunks. */
  end(): MatchBatch {
    this.batch.clear();
    this.scanner.end();
    return this.batch;
  }
}
