import { checkOptionsOf } from '../address/option-names.js';
import { PieceEncoder } from '../bytes/text-pieces.js';
import { type MatchBatch, StoredBatch } from './matches/batch.js';
import { collectMatches, type Match } from './matches/match.js';
import { ResultOrder, type SortOption } from './matches/order.js';
import { planScan, type ScanOptions, type ScanPlan } from './options.js';
import { shortWindow } from './whole.js';
import { WindowScanner } from './window-scanner.js';

const DEFAULT_PLAN = planScan({});

/** Finds the addresses in a whole input. For a string, `input.slice(match.start, match.end) === match.text`. */
export function scan(input: string | Uint8Array, options?: ScanOptions & SortOption): Match[] {
  if (options !== undefined) checkOptionsOf('scan', options);
  const plan = options === undefined ? DEFAULT_PLAN : planScan(options);
  const short = options?.sort ? undefined : shortWindow(plan, input);
  return short === undefined ? scanLong(plan, input, options?.sort) : collectMatches(short, plan.style);
}

function scanLong(plan: ScanPlan, input: string | Uint8Array, sorts?: boolean): Match[] {
  const matches: Match[] = [];
  const order = sorts ? new ResultOrder(plan.maxDistinct) : undefined;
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
  private readonly encoder = new PieceEncoder();

  constructor(options: ScanOptions = {}) {
    checkOptionsOf('Scanner', options);
    const plan = planScan(options);
    this.batch = new StoredBatch(plan.style);
    this.scanner = new WindowScanner(plan, (window) => this.batch.add(window));
  }

  /** Returns the matches that this chunk decides. A string is taken as UTF-8, so offsets count bytes. The chunk is not kept. */
  push(chunk: Uint8Array | string): MatchBatch {
    this.batch.clear();
    if (typeof chunk !== 'string') this.encoder.flush(this.scanner);
    this.scanner.push(typeof chunk === 'string' ? this.encoder.encode(chunk) : chunk);
    return this.batch;
  }

  /** Returns the remaining matches. The scanner takes no more chunks. */
  end(): MatchBatch {
    this.batch.clear();
    this.encoder.flush(this.scanner);
    this.scanner.end();
    return this.batch;
  }
}
