import { utf8Bytes } from '#platform';
import { type RedactOptions, redaction } from '../../rewrite/redaction.js';
import type { Match } from '../../scan/matches/match.js';
import { rewriteStage, type ScanStreamOptions, type Stage, scanStage } from '../stages.js';

type Chunk = Uint8Array | string;

function transformFor<Item>({ sink, collect }: Stage<Item>): TransformStream<Chunk, Item> {
  /** A string may end between the halves of a character. */
  let halfCharacter = '';
  const bytesOf = (text: string): Uint8Array => {
    const whole = halfCharacter + text;
    halfCharacter = /[\ud800-\udbff]/.test(whole.slice(-1)) ? whole.slice(-1) : '';
    return utf8Bytes(whole.slice(0, whole.length - halfCharacter.length));
  };
  const step = (controller: TransformStreamDefaultController<Item>, work: () => void): void => {
    try {
      work();
    } finally {
      for (const item of collect()) controller.enqueue(item);
    }
  };
  return new TransformStream({
    transform: (chunk, controller) =>
      step(controller, () => sink.push(typeof chunk === 'string' ? bytesOf(chunk) : chunk)),
    flush: (controller) =>
      step(controller, () => {
        if (halfCharacter !== '') sink.push(utf8Bytes(halfCharacter));
        sink.end();
      }),
  });
}

/** From bytes, or strings as UTF-8, to `Match` objects. */
export function createScanStream(options: ScanStreamOptions & { batch: true }): TransformStream<Chunk, Match[]>;
export function createScanStream(options?: ScanStreamOptions & { batch?: false }): TransformStream<Chunk, Match>;
export function createScanStream(options?: ScanStreamOptions): TransformStream<Chunk, Match | Match[]>;
export function createScanStream(options: ScanStreamOptions = {}): TransformStream<Chunk, Match | Match[]> {
  return transformFor(scanStage(options));
}

/** Does what `ipsift redact` does. */
export function createRedactStream(options: RedactOptions = {}): TransformStream<Chunk, Uint8Array> {
  return transformFor(rewriteStage(redaction(options)));
}
