// Answers one request: reads it, annotates or redacts it, and passes it on. It answers 200 only once the next hop has.

import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { describeError } from '../../files/errors.js';
import type { Annotator } from '../../operations/annotate/annotator.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { json } from '../otlp/json.js';
import { protobuf } from '../otlp/protobuf.js';
import { type Codec, RequestError } from '../otlp/tree.js';
import { Bodies, type BodyLimits, type Share } from './bodies.js';
import { Metrics } from './metrics.js';
import { type NextHop, NextHopError, RETRIED, type Reply } from './next-hop.js';
import { Processor } from './processing.js';

export interface RelaySettings extends BodyLimits {
  readonly work: Annotator | Rewriting;
  readonly nextHop: NextHop;
  readonly token: string | undefined;
  warn(message: string): void;
}

interface Answer extends Reply {
  readonly status: number;
  readonly headers?: OutgoingHttpHeaders;
}

const CODECS: Readonly<Record<string, Codec | undefined>> = {
  [protobuf.type]: protobuf,
  'application/protobuf': protobuf,
  [json.type]: json,
};
const LINE_TYPES = ['text/plain', 'application/x-ndjson', 'application/ndjson', 'application/jsonl'];
const OTHER_SIGNAL = /\/v1\w*\/(?:traces|metrics|profiles)$/;
/** Annotation may add so many times `maxBody`. */
const MAX_GROWTH = 4;
const WARNING_INTERVAL_MS = 10_000;
const TEXT = 'text/plain; charset=utf-8';

const mediaType = (header: string | undefined): string => (header ?? '').split(';')[0].trim().toLowerCase();
const codecOf = (header: string | undefined): Codec | undefined =>
  Object.hasOwn(CODECS, mediaType(header)) ? CODECS[mediaType(header)] : undefined;
/** Other parameters are the caller's own text, which is not sent on. */
function typeOfLines({ headers: { 'content-type': header = '' } }: IncomingMessage): string {
  const [charset = ''] = /charset="?[a-z][a-z\d-]{1,12}"?(?=;|$)/i.exec(header) ?? [];
  return mediaType(header) + (charset && `; ${charset}`);
}

/** Digests have one length, so the time of a comparison tells nothing of the token's. */
const digestOf = (token: string): Buffer => createHash('sha256').update(token).digest();

export class Relay {
  requestsInHand = 0;
  isStopping = false;
  private readonly settings: RelaySettings;
  private readonly bodies: Bodies;
  private readonly processor: Processor;
  private readonly metrics = new Metrics();
  private readonly tokenDigest: Buffer | undefined;
  /** By status, when it was last in the log. */
  private readonly warnedAt = new Map<number, number>();

  constructor(settings: RelaySettings) {
    this.settings = settings;
    this.bodies = new Bodies(settings);
    this.processor = new Processor(settings.work, MAX_GROWTH * settings.maxBody);
    this.tokenDigest = settings.token === undefined ? undefined : digestOf(settings.token);
  }

  /** Resolves when the answer has gone out, or the client has left. */
  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const closed = new Promise((resolve) => response.on('close', resolve));
    const share: Share = { bytes: 0 };
    this.requestsInHand++;
    const { status, type, body, headers } = await this.answer(request, response, share).catch((error) =>
      this.failure(request, error),
    );
    this.bodies.resize(share, 0);
    if (request.method === 'POST') this.metrics.countAnswer(status);
    if (type !== undefined) response.setHeader('content-type', type);
    if (this.isStopping) response.setHeader('connection', 'close');
    response.writeHead(status, { ...headers, 'content-length': body.length }).end(body);
    await closed;
    this.requestsInHand--;
  }

  private async answer(request: IncomingMessage, response: ServerResponse, share: Share): Promise<Answer> {
    const path = (request.url ?? '').split('?')[0].replace(/\/+$/, '');
    const isGet = request.method === 'GET' || request.method === 'HEAD';
    if (this.isStopping) throw new RequestError(503, 'the relay is stopping');
    if (isGet && path === '/healthz') return { status: 200, type: TEXT, body: Buffer.from('ok\n') };
    if (!this.isAllowed(request)) throw new RequestError(401, 'the bearer token is missing or wrong');
    if (isGet && path === '/metrics') {
      const body = Buffer.from(this.metrics.text(this.requestsInHand - 1, this.bodies.bytesInHand));
      return { status: 200, type: 'text/plain; version=0.0.4; charset=utf-8', body };
    }
    if (OTHER_SIGNAL.test(path))
      throw new RequestError(404, 'this relay takes only logs, at /v1/logs; send traces and metrics past it');
    if (request.method !== 'POST') throw new RequestError(405, 'logs come by POST');
    const type = request.headers['content-type'] ?? '';
    const isOtlp = path.endsWith('/v1/logs');
    const codec = isOtlp ? codecOf(type) : undefined;
    if (isOtlp && !codec) throw new RequestError(415, `/v1/logs takes ${protobuf.type} or ${json.type}`);
    if (!isOtlp && !LINE_TYPES.includes(mediaType(type)))
      throw new RequestError(415, 'lines are text/plain or application/x-ndjson, and OTLP goes to /v1/logs');
    return this.passOn(request, response, share, codec);
  }

  private async passOn(
    request: IncomingMessage,
    response: ServerResponse,
    share: Share,
    codec: Codec | undefined,
  ): Promise<Answer> {
    const { nextHop } = this.settings;
    const { processor, bodies } = this;
    const processed = await bodies
      .read(request, share)
      .then((body) => (codec ? processor.otlp(body, codec) : processor.lines(body, typeOfLines(request))));
    const received = share.bytes;
    bodies.resize(share, processed.body.length);
    const url = codec ? nextHop.logsUrl : nextHop.linesUrl;
    const reply = await nextHop.send(url, processed.body, processed.type, (giveUp) =>
      response.on('close', () => response.writableEnded || giveUp()),
    );
    const partial = codec && (codecOf(reply.type) ?? codec).readReply(reply.body);
    const { counts } = this.metrics;
    counts.records += processed.records;
    counts.rejected_records += partial?.rejected ?? 0;
    counts.matches += processed.matches;
    counts.withheld_values += processed.withheld;
    counts.received_bytes += received;
    if (processed.withheld > 0) this.warn(200, 'a value that is no text, such as gzip, was withheld');
    if (!codec) return { status: 200, ...reply };
    const isPartial = partial !== undefined && (partial.rejected !== 0 || partial.message !== '');
    return { status: 200, type: codec.type, body: codec.reply(isPartial ? partial : undefined) };
  }

  private isAllowed({ headers }: IncomingMessage): boolean {
    const [, token = ''] = /^Bearer +(.*)$/i.exec(headers.authorization ?? '') ?? [];
    return this.tokenDigest === undefined || timingSafeEqual(digestOf(token), this.tokenDigest);
  }

  /** A fault of our own, such as a map that cannot be written, is no reason to drop the logs. */
  private failure(request: IncomingMessage, error: unknown): Answer {
    const isKnown = error instanceof RequestError || error instanceof NextHopError;
    const status = isKnown ? error.status : 503;
    this.warn(status, `answered ${status}: ${describeError(error)}`);
    const message = `ipsift relay: ${isKnown ? error.message : 'it cannot process logs now; its own log says why'}`;
    const headers: OutgoingHttpHeaders = {};
    const retryAfter = error instanceof NextHopError ? error.retryAfter : RETRIED.includes(status) ? '1' : undefined;
    if (retryAfter !== undefined) headers['retry-after'] = retryAfter;
    if (status === 401) headers['www-authenticate'] = 'Bearer';
    if (status === 405) headers.allow = 'POST';
    const codec = codecOf(request.headers['content-type']);
    return { status, headers, type: codec?.type ?? TEXT, body: codec?.failure(message) ?? Buffer.from(`${message}\n`) };
  }

  /** An outage would else fill the log with one line. */
  private warn(status: number, message: string): void {
    const now = performance.now();
    if (now - (this.warnedAt.get(status) ?? -Infinity) < WARNING_INTERVAL_MS) return;
    this.warnedAt.set(status, now);
    this.settings.warn(message);
  }
}
