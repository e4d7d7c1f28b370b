import type { Transform } from 'node:stream';
import type { RedactOptions } from '../../rewrite/redaction.js';
import { redaction } from '../../rewrite/redaction.js';
import { callerRewriting, type Replace, type RewriteOptions } from '../../rewrite/rewrite.js';
import { rewriteStage } from '../stages.js';
import { SinkStream } from './sink-stream.js';

/** A Transform that replaces addresses and passes every other byte on. */
export function createRewriteStream(replace: Replace, options: RewriteOptions = {}): Transform {
  return new SinkStream(rewriteStage(callerRewriting(replace, options)));
}

/** A Transform that does what `ipsift redact` does. */
export function createRedactStream(options: RedactOptions = {}): Transform {
  return new SinkStream(rewriteStage(redaction(options)));
}
