import type { Transform } from 'node:stream';
import { rangesOf, type SetSource } from '../../address/address-set.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { checkCount, type MatchOptions, type NetworkOption, planScan, SOURCE } from '../../scan/options.js';
import { WindowScanner } from '../../scan/window-scanner.js';
import { type LineSelection, LineSelector } from '../../select/grep.js';
import { byteStage } from '../stages.js';
import { SinkStream } from './sink-stream.js';

export interface GrepOptions extends MatchOptions, NetworkOption, LineSelection {}

/** A Transform that passes on the lines with an address in the set. */
export function createGrepStream(set: SetSource, options: GrepOptions = {}): Transform {
  const { invert, includeEmpty, lineStart } = options;
  const maxLine = checkCount('maxLine', options.maxLine);
  const out = new ByteBuffer();
  const { splitter } = new LineSelector(
    { set: rangesOf(set, options), invert, includeEmpty, lineStart, maxLine, prints: 'line', style: SOURCE },
    out,
  );
  return new SinkStream(byteStage(new WindowScanner(planScan(options, false), (window) => splitter.take(window)), out));
}
