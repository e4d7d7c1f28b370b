import type { Transform } from 'node:stream';
import { type ScanStreamOptions, scanStage } from '../stages.js';
import { SinkStream } from './sink-stream.js';

/** A Transform from bytes to `Match` objects. */
export function createScanStream(options: ScanStreamOptions = {}): Transform {
  return new SinkStream(scanStage(options), { readableObjectMode: true });
}
