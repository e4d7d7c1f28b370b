import type { Transform } from 'node:stream';
import { collectMatches, type Match } from '../../scan/matches/match.js';
import { planScan, type ScanOptions } from '../../scan/options.js';
import { WindowScanner } from '../../scan/window-scanner.js';
import { SinkStream } from './sink-stream.js';

export interface ScanStreamOptions extends ScanOptions {
  /** Give arrays of matches, never empty, in place of single matches. That is several times faster. */
  batch?: boolean;
}

/** A Transform from bytes to `Match` objects. */
export function createScanStream(options: ScanStreamOptions = {}): Transform {
  const plan = planScan(options);
  let matches: Match[] = [];
  const scanner = new WindowScanner(plan, (window) => collectMatches(window, plan.style, matches));
  const collect = (): unknown[] => {
    const found = matches;
    matches = [];
    return options.batch && found.length > 0 ? [found] : found;
  };
  return new SinkStream(scanner, collect, { readableObjectMode: true });
}
