import type { SetSource } from '../../core/address/address-set.js';
import { checkOptionsOf } from '../../core/address/option-names.js';
import type { Match } from '../../core/scan/matches/match.js';
import { type RedactOptions, redaction } from '../../operations/rewrite/redaction.js';
import { callerRewriting, type Replace, type RewriteOptions } from '../../operations/rewrite/rewrite.js';
import { rewriteStageFor } from '../failed-lines.js';
import { type GrepOptions, grepStage, type ScanStreamOptions, scanStage } from '../stages.js';
import { StageStream, type StreamOptions, type TransformTo } from './stage-stream.js';

type Options = ScanStreamOptions & StreamOptions;

/** A Transform from bytes, strings or objects to `Match` objects. */
export function createScanStream(options: Options & { batch: true }): TransformTo<Match[]>;
export function createScanStream(options?: Options & { batch?: false }): TransformTo<Match>;
// biome-ignore lint/suspicious/noExplicitAny: a union would break the callers that know what their `batch` is
export function createScanStream(options?: Options): TransformTo<any>;
export function createScanStream(options: Options = {}): TransformTo<Match | Match[]> {
  checkOptionsOf('createScanStream', options);
  return new StageStream(scanStage(options), options, { readableObjectMode: true });
}

/** A Transform that passes on the lines with an address in the set. */
export function createGrepStream<Item = Buffer>(
  set: SetSource,
  options: GrepOptions & StreamOptions = {},
): TransformTo<Item> {
  checkOptionsOf('createGrepStream', options);
  return new StageStream(grepStage(set, options), options);
}

/** A Transform that replaces addresses and passes every other byte on. */
export function createRewriteStream<Item = Buffer>(
  replace: Replace,
  options: RewriteOptions & StreamOptions = {},
): TransformTo<Item> {
  checkOptionsOf('createRewriteStream', options);
  return new StageStream(rewriteStageFor(callerRewriting(replace, options), options), options);
}

/** A Transform that does what `ipsift redact` does. */
export function createRedactStream<Item = Buffer>(options: RedactOptions & StreamOptions = {}): TransformTo<Item> {
  checkOptionsOf('createRedactStream', options);
  return new StageStream(rewriteStageFor(redaction(options), options), options);
}
