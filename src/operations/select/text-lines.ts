import { decodeUnits, type Encoding } from '../../core/bytes/encoding.js';
import { linesOnlyPlan } from '../../core/scan/options.js';
import { type ChunkSink, RefusalError } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { LineSplitter } from './lines.js';

/** Gives each line of a text in any encoding to `take`, which returns a reason if it refuses the line. */
export function textLineSink(encoding: Encoding | undefined, take: (line: string) => string | undefined): ChunkSink {
  const splitter: LineSplitter = new LineSplitter({
    skipsEmpty: false,
    countsLines: true,
    needsText: true,
    match() {},
    line({ bytes, start, textEnd, number }, window) {
      const reason = take(decodeUnits(bytes.subarray(start + splitter.markBytes, textEnd), window.encoding));
      if (reason !== undefined) throw new RefusalError(`line ${number}: ${reason}`);
    },
  });
  return new WindowScanner(linesOnlyPlan(encoding), (window) => splitter.take(window));
}
