// Sends a request on, and turns what comes of it into a status for our own client. It follows no redirect.

import http, { type IncomingMessage, type OutgoingHttpHeaders, type RequestOptions } from 'node:http';
import https, { type AgentOptions } from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { promisify } from 'node:util';
import { gunzipSync, gzip } from 'node:zlib';
import { errorCode } from '../../files/errors.js';
import { type Body, bodyOf, joined } from './bodies.js';

export interface NextHopSettings {
  readonly url: URL;
  readonly headers: OutgoingHttpHeaders;
  readonly tls: Pick<AgentOptions, 'ca' | 'cert' | 'key'>;
  readonly timeoutMs: number;
  readonly gzips: boolean;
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

/** All that OTLP's clients try again. */
export const RETRIED = [429, 502, 503, 504];
/** As the specification recommends. */
const MAX_REPLY = 4 * 1024 * 1024;
/** Seconds, or a date (RFC 9110, 10.2.3). */
const RETRY_AFTER = /^(?:\d{1,9}|\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT)$/;
const LOGS_PATH = '/v1/logs';
/** Under the five seconds after which many servers close an idle connection. */
const IDLE_MS = 4000;

function refusalOf({ statusCode = 502, headers }: IncomingMessage): NextHopError {
  const isRedirect = statusCode < 400;
  const isPassedOn = RETRIED.includes(statusCode) || (!isRedirect && statusCode < 500 && statusCode !== 408);
  const message = `answered ${statusCode}${isRedirect ? ', and redirects are not followed' : ''}`;
  return new NextHopError(
    isPassedOn ? statusCode : isRedirect ? 502 : 503,
    message,
    RETRY_AFTER.exec(headers['retry-after'] ?? '')?.[0],
  );
}

function replyOf({ headers }: IncomingMessage, chunks: Buffer[]): Reply {
  const body = Buffer.concat(chunks);
  try {
    const isPacked = headers['content-encoding'] === 'gzip';
    return { type: headers['content-type'], body: isPacked ? gunzipSync(body, { maxOutputLength: MAX_REPLY }) : body };
  } catch {
    return { type: undefined, body: new Uint8Array(0) };
  }
}

/** Node copies the options of a request several times, so they are only those that it needs. */
function targetOf(url: URL): RequestOptions {
  const { hostname, port, path, auth } = urlToHttpOptions(url);
  return { hostname, port, path, auth };
}

export class NextHop {
  readonly linesUrl: RequestOptions;
  readonly logsUrl: RequestOptions;
  private readonly settings: NextHopSettings;
  private readonly agent: http.Agent;
  private readonly protocol: typeof http | typeof https;

  constructor(settings: NextHopSettings) {
    const { url, tls } = settings;
    this.settings = settings;
    this.protocol = url.protocol === 'https:' ? https : http;
    this.agent = new this.protocol.Agent({ keepAlive: true, timeout: IDLE_MS, rejectUnauthorized: true, ...tls });
    const logsUrl = new URL(url);
    logsUrl.pathname = url.pathname.replace(/(?:\/v1\/logs)?\/?$/, LOGS_PATH);
    this.linesUrl = targetOf(url);
    this.logsUrl = targetOf(logsUrl);
  }

  /** Resolves only after a 2xx. `onStart` gets a way to give the request up. */
  async send(url: RequestOptions, body: Body, type: string, onStart: (giveUp: () => void) => void): Promise<Reply> {
    const { hostname, port, path, auth } = url;
    const { gzips, timeoutMs } = this.settings;
    const sent = gzips ? bodyOf([await promisify(gzip)(joined(body), { level: 1 })]) : body;
    const headers = { ...this.settings.headers, 'content-type': type, 'content-length': sent.length };
    if (gzips) Object.assign(headers, { 'content-encoding': 'gzip' });
    return new Promise((resolve, reject) => {
      const request = this.protocol.request({ hostname, port, path, auth, method: 'POST', agent: this.agent, headers });
      const fail = (error: NextHopError): void => {
        reject(error);
        request.destroy();
      };
      const onError = (error: unknown): void =>
        fail(new NextHopError(503, `cannot be reached (${errorCode(error) ?? 'no answer'})`));
      const timer = setTimeout(
        () => fail(new NextHopError(504, `has not answered in ${timeoutMs / 1000} s`)),
        timeoutMs,
      );
      onStart(() => fail(new NextHopError(503, 'had not answered when the client left')));
      let isAnswered = false;
      request.on('error', onError).on('close', () => {
        clearTimeout(timer);
        // As after a 101, which Node tells of in no other way.
        if (!isAnswered) onError(undefined);
      });
      request.on('response', (response) => {
        isAnswered = true;
        const { statusCode = 0 } = response;
        response.on('error', onError);
        if (statusCode < 200 || statusCode > 299) return fail(refusalOf(response));
        const chunks: Buffer[] = [];
        let length = 0;
        response.on('data', (chunk: Buffer) => {
          length += chunk.length;
          if (length <= MAX_REPLY) chunks.push(chunk);
        });
        response.on('end', () => resolve(replyOf(response, length <= MAX_REPLY ? chunks : [])));
      });
      for (const chunk of sent.chunks) request.write(chunk);
      request.end();
    });
  }
}
