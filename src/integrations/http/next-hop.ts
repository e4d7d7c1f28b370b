// Sends a request on, and turns what comes of it into a status for our own client. It follows no redirect.

import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gunzipSync, gzip } from 'node:zlib';
import { errorCode } from '../../files/errors.js';
import { RequestError } from '../otlp/tree.js';
import { type Body, bodyOf, joined } from './bodies.js';
import { type ConnectionSettings, type Post, ProxyError, posting } from './connections.js';
import type { Signal } from './processing.js';

export interface NextHopSettings extends ConnectionSettings {
  readonly headers: OutgoingHttpHeaders;
  readonly gzips: boolean;
}

export interface Batch {
  /** None for lines and JSON events. */
  readonly signal: Signal | undefined;
  readonly body: Body;
  readonly type: string;
  readonly cameCompressed: boolean;
  /** The caller's, which take the place of ours. */
  readonly headers: OutgoingHttpHeaders;
}

export interface Reply {
  readonly type: string | undefined;
  readonly body: Uint8Array;
}

/** The next hop has not taken the request. Its own words are left out, since they may quote a record. */
export class NextHopError extends Error {
  readonly status: number;
  readonly retryAfter: string | undefined;

  constructor(status: number, message: string, retryAfter?: string) {
    super(`the next hop ${message}`);
    this.status = status;
    this.retryAfter = retryAfter;
  }
}

/** Nobody waits for the answer, and the batch will come again. */
const clientLeft = (): RequestError => new RequestError(503, 'the client left before the next hop had answered');

/** All that OTLP's clients try again. */
export const RETRIED = [429, 502, 503, 504];
/** As the specification recommends. */
const MAX_REPLY = 4 * 1024 * 1024;
/** Seconds, or a date (RFC 9110, 10.2.3). */
const RETRY_AFTER = /^(?:\d{1,9}|\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT)$/;
const SIGNAL_PATH = /(?:\/v1\/(?:logs|traces|metrics))?\/?$/;
const NO_REPLY: Reply = { type: undefined, body: new Uint8Array(0) };

const proxyRefusal = (what: string, status = 503, retryAfter?: string): NextHopError =>
  new NextHopError(status, `is behind a proxy, which ${what}`, retryAfter);

/** Squid marks the answers that it makes itself, and RFC 9209 (2.1.1) gives any proxy a way to. */
const isMadeByProxy = (headers: IncomingHttpHeaders): boolean =>
  headers['x-squid-error'] !== undefined ||
  /;\s*error=/.test(String(headers['proxy-status']).replace(/"(?:[^"\\]|\\.)*"/g, ''));

/** `mayBeProxy` tells that the request went through a proxy with no tunnel, so that either may have answered. */
function refusalOf({ statusCode = 502, headers }: IncomingMessage, mayBeProxy: boolean): NextHopError {
  const retryAfter = RETRY_AFTER.exec(headers['retry-after'] ?? '')?.[0];
  if (statusCode === 407 || (mayBeProxy && isMadeByProxy(headers))) {
    // A batch that is too large stays so, and would hold up all behind it.
    const isPassedOn = statusCode === 413 || RETRIED.includes(statusCode);
    return proxyRefusal(`answered ${statusCode}`, isPassedOn ? statusCode : 503, retryAfter);
  }
  const isRedirect = statusCode < 400;
  const isPassedOn = RETRIED.includes(statusCode) || (!isRedirect && statusCode < 500 && statusCode !== 408);
  const message = `${mayBeProxy ? 'or the proxy before it ' : ''}answered ${statusCode}${isRedirect ? ', and redirects are not followed' : ''}`;
  return new NextHopError(isPassedOn ? statusCode : isRedirect ? 502 : 503, message, retryAfter);
}

function replyOf({ headers }: IncomingMessage, chunks: Buffer[]): Reply {
  const body = Buffer.concat(chunks);
  try {
    const isPacked = headers['content-encoding'] === 'gzip';
    return { type: headers['content-type'], body: isPacked ? gunzipSync(body, { maxOutputLength: MAX_REPLY }) : body };
  } catch {
    return NO_REPLY;
  }
}

function unreachable(error: unknown): NextHopError {
  if (error instanceof ProxyError) return proxyRefusal(error.message);
  return new NextHopError(503, `cannot be reached (${errorCode(error) ?? 'no answer'})`);
}

export class NextHop {
  private readonly settings: NextHopSettings;
  private readonly post: Post;

  constructor(settings: NextHopSettings) {
    this.settings = settings;
    this.post = posting(settings);
  }

  /** Resolves only after a 2xx. It gives the request up if `client` closes. */
  async send(
    { signal, body, type, cameCompressed, headers: forwarded }: Batch,
    client: ServerResponse,
  ): Promise<Reply> {
    const { url, gzips } = this.settings;
    const path = (signal ? url.pathname.replace(SIGNAL_PATH, `/v1/${signal}`) : url.pathname) + url.search;
    // Every server of OTLP must take gzip, but one for lines need not.
    const isPacked = gzips || (cameCompressed && signal !== undefined);
    // The sender's batch fits the next hop's limit at the usual level, and may not at the fastest.
    const sent = isPacked ? bodyOf([await promisify(gzip)(joined(body), { level: cameCompressed ? 6 : 1 })]) : body;
    const headers = { ...this.settings.headers, ...forwarded, 'content-type': type, 'content-length': sent.length };
    if (isPacked) Object.assign(headers, { 'content-encoding': 'gzip' });
    if (client.destroyed) throw clientLeft();
    return this.exchange(path, headers, sent, client);
  }

  private exchange(path: string, headers: OutgoingHttpHeaders, body: Body, client: ServerResponse): Promise<Reply> {
    const { timeoutMs, proxy, url } = this.settings;
    const mayBeProxy = proxy !== undefined && url.protocol === 'http:';
    return new Promise((resolve, reject) => {
      const request = this.post(path, headers);
      /** Set by a 2xx. That is final whatever becomes of its body, since a second try would repeat the batch. */
      let reply: Reply | undefined;
      let isOver = false;
      const end = (failure: () => Error): void => {
        if (isOver) return;
        isOver = true;
        clearTimeout(timer);
        if (reply) resolve(reply);
        else reject(failure());
        request.destroy();
      };
      const late = (): Error => new NextHopError(504, `has not answered in ${timeoutMs / 1000} s`);
      const timer = setTimeout(end, timeoutMs, late);
      client.on('close', () => end(clientLeft));
      request.on('error', (error) => end(() => unreachable(error)));
      // It closes when both ways are done, so an early 2xx still gets the whole body. A 101 shows in no other way.
      request.on('close', () => end(() => unreachable(undefined)));
      request.on('response', (response) => {
        const { statusCode = 0 } = response;
        if (statusCode < 200 || statusCode > 299) return end(() => refusalOf(response, mayBeProxy));
        reply = NO_REPLY;
        const chunks: Buffer[] = [];
        let length = 0;
        response.on('data', (chunk: Buffer) => {
          length += chunk.length;
          if (length <= MAX_REPLY) chunks.push(chunk);
        });
        response.on('end', () => {
          if (length <= MAX_REPLY) reply = replyOf(response, chunks);
        });
      });
      for (const chunk of body.chunks) request.write(chunk);
      request.end();
    });
  }
}
