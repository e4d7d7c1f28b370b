import type { Transform } from 'node:stream';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import type { RedactOptions } from '../../rewrite/redaction.js';
import { redaction } from '../../rewrite/redaction.js';
import { callerRewriting, type Replace, type RewriteOptions, rewritingScanner } from '../../rewrite/rewrite.js';
import type { Rewriting } from '../../rewrite/rewriter.js';
import { byteStream } from './sink-stream.js';

function streamFor(rewriting: Rewriting): Transform {
  const out = new ByteBuffer();
  return byteStream(rewritingScanner(rewriting, out), out);
}

/** A Transform that replaces addresses and passes every other byte on. */
export function createRewriteStream(replace: Replace, options: RewriteOptions = {}): Transform {
  return streamFor(callerRewriting(replace, options));
}

/** A Transform that does what `ipsift redact` does. */
export function createRedactStream(options: RedactOptions = {}): Transform {
  return streamFor(redaction(options));
}
