// The caller's headers that go on to the next hop.

import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { Annotator } from '../../operations/annotate/annotator.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { NO_FIELD, rewriteText } from '../../operations/values/texts.js';
import type { Work } from '../work-source.js';

/** Node gives and takes a header's bytes as Latin-1. */
const redacted = (rewriting: Rewriting, value: string): string =>
  Buffer.from(rewriteText(rewriting, Buffer.from(value, 'latin1'), NO_FIELD)).toString('latin1');

/** They are redacted as the body is, since one such as X-Forwarded-For holds addresses. Credentials must stay whole. */
export function forwardedHeaders(request: IncomingMessage, names: readonly string[], work: Work): OutgoingHttpHeaders {
  const headers: OutgoingHttpHeaders = {};
  for (const name of names) {
    const values = request.headersDistinct[name];
    if (values === undefined) continue;
    const isKept = work instanceof Annotator || name === 'authorization';
    headers[name] = isKept ? values : values.map((value) => redacted(work, value));
  }
  return headers;
}
