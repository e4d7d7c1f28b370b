import type { Match } from '../../core/scan/matches/match.js';
import { type RedactOptions, redaction } from '../../operations/rewrite/redaction.js';
import { ItemReader } from '../items.js';
import { type LinesOption, rewriteStage, type ScanStreamOptions, type Stage, scanStage, type Text } from '../stages.js';

/** `Uint8Array<ArrayBuffer>`, which the web's other streams ask for, spelt so that TypeScript before 5.7 reads it too. */
type OwnBytes = ReturnType<Uint8Array['slice']>;

function transformFor<Input, Item>(stage: Stage<Item>, options: LinesOption): TransformStream<Input, Item> {
  const reader = new ItemReader(stage, options);
  const attempt = (controller: TransformStreamDefaultController<Item>, work: () => void): void => {
    try {
      work();
    } finally {
      for (const item of stage.collect()) controller.enqueue(item);
    }
  };
  const take = (item: unknown, controller: TransformStreamDefaultController<Item>): void => {
    if (reader.isValue(item)) {
      const value = reader.takeValue(item);
      if (value !== undefined) controller.enqueue(value as Item);
    } else if (reader.lines) reader.takeLine(item as Text);
    else reader.takeBytes(reader.bytesOf(item as Text));
  };
  return new TransformStream({
    transform: (item, controller) => attempt(controller, () => take(item, controller)),
    flush: (controller) => attempt(controller, () => reader.end()),
  });
}

/** From bytes, strings or objects to `Match` objects. */
export function createScanStream(options: ScanStreamOptions & { batch: true }): TransformStream<Text | object, Match[]>;
export function createScanStream(
  options?: ScanStreamOptions & { batch?: false },
): TransformStream<Text | object, Match>;
export function createScanStream(options?: ScanStreamOptions): TransformStream<Text | object, Match | Match[]>;
export function createScanStream(options: ScanStreamOptions = {}): TransformStream<Text | object, Match | Match[]> {
  return transformFor(scanStage(options), options);
}

/** Does what `ipsift redact` does. Objects come out as objects; give their type. */
export function createRedactStream(options?: RedactOptions & LinesOption): TransformStream<Text, OwnBytes>;
export function createRedactStream<Value extends object>(options?: RedactOptions): TransformStream<Value, Value>;
export function createRedactStream(options: RedactOptions & LinesOption = {}): TransformStream {
  return transformFor(rewriteStage(redaction(options)), options);
}
