import { checkOptionsOf } from '../../core/address/option-names.js';
import type { Match } from '../../core/scan/matches/match.js';
import { type RedactOptions, redaction } from '../../operations/rewrite/redaction.js';
import { rewriteStageFor } from '../failed-lines.js';
import { asError, ItemReader } from '../items.js';
import { type ItemOptions, type ScanStreamOptions, type Stage, scanStage, type Text } from '../stages.js';

/** `Uint8Array<ArrayBuffer>`, which the web's other streams ask for, spelt so that TypeScript before 5.7 reads it too. */
type OwnBytes = ReturnType<Uint8Array['slice']>;

function transformFor<Input, Item>(stage: Stage<Item>, options: ItemOptions): TransformStream<Input, Item> {
  const reader = new ItemReader(stage, options);
  const attempt = (controller: TransformStreamDefaultController<Item>, item: unknown, work: () => void): void => {
    let failure: Error | undefined;
    try {
      work();
    } catch (error) {
      failure = asError(error);
    }
    for (const result of stage.collect()) controller.enqueue(result);
    failure = reader.report(item, failure);
    if (failure !== undefined) throw failure;
  };
  const take = (item: unknown, controller: TransformStreamDefaultController<Item>): void => {
    if (reader.isValue(item)) {
      const value = reader.takeValue(item);
      if (value !== undefined) controller.enqueue(value as Item);
    } else if (reader.lines) reader.takeLine(item as Text);
    else reader.takeBytes(reader.bytesOf(item as Text));
  };
  return new TransformStream({
    transform: (item, controller) => attempt(controller, item, () => take(item, controller)),
    flush: (controller) => attempt(controller, undefined, () => reader.end()),
  });
}

/** From bytes, strings or objects to `Match` objects. */
export function createScanStream(options: ScanStreamOptions & { batch: true }): TransformStream<Text | object, Match[]>;
export function createScanStream(
  options?: ScanStreamOptions & { batch?: false },
): TransformStream<Text | object, Match>;
export function createScanStream(options?: ScanStreamOptions): TransformStream<Text | object, Match | Match[]>;
export function createScanStream(options: ScanStreamOptions = {}): TransformStream<Text | object, Match | Match[]> {
  checkOptionsOf('createScanStream of ipsift/web', options);
  return transformFor(scanStage(options), options);
}

/** Does what `ipsift redact` does. Objects come out as objects; give their type. */
export function createRedactStream(options?: RedactOptions & ItemOptions): TransformStream<Text, OwnBytes>;
export function createRedactStream<Value extends object>(
  options?: RedactOptions & ItemOptions,
): TransformStream<Value, Value>;
export function createRedactStream(options: RedactOptions & ItemOptions = {}): TransformStream {
  checkOptionsOf('createRedactStream of ipsift/web', options);
  return transformFor(rewriteStageFor(redaction(options), options), options);
}
