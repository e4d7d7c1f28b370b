import type { Match } from '../../core/scan/matches/match.js';
import { type RedactOptions, redaction } from '../../operations/rewrite/redaction.js';
import { ItemReader } from '../items.js';
import { type LinesOption, rewriteStage, type ScanStreamOptions, type Stage, scanStage, type Text } from '../stages.js';

/** `Uint8Array<ArrayBuffer>`, which the web's other streams ask for, spelt so that TypeScript before 5.7 reads it too. */
type OwnBytes = ReturnType<Uint8Array['slice']>;

function transformFor<Item>(stage: Stage<Item>, options: LinesOption): TransformStream<Text, Item> {
  const reader = new ItemReader(stage, options);
  const attempt = (controller: TransformStreamDefaultController<Item>, work: () => void): void => {
    try {
      work();
    } finally {
      for (const item of stage.collect()) controller.enqueue(item);
    }
  };
  return new TransformStream({
    transform: (item, controller) =>
      attempt(controller, () => (reader.lines ? reader.takeLine(item) : reader.takeBytes(reader.bytesOf(item)))),
    flush: (controller) => attempt(controller, () => reader.end()),
  });
}

/** From bytes or strings to `Match` objects. */
export function createScanStream(options: ScanStreamOptions & { batch: true }): TransformStream<Text, Match[]>;
export function createScanStream(options?: ScanStreamOptions & { batch?: false }): TransformStream<Text, Match>;
export function createScanStream(options?: ScanStreamOptions): TransformStream<Text, Match | Match[]>;
export function createScanStream(options: ScanStreamOptions = {}): TransformStream<Text, Match | Match[]> {
  return transformFor(scanStage(options), options);
}

/** Does what `ipsift redact` does. */
export function createRedactStream(options: RedactOptions & LinesOption = {}): TransformStream<Text, OwnBytes> {
  return transformFor(rewriteStage(redaction(options)) as Stage<OwnBytes>, options);
}
