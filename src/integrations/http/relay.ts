// Answers one request: reads it, annotates or redacts it, and passes it on. It answers 200 only once the next hop has.

import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { describeError } from '../../files/errors.js';
import { json } from '../otlp/json.js';
import { protobuf } from '../otlp/protobuf.js';
import { type Codec, RequestError } from '../otlp/tree.js';
import type { Work, WorkSource } from '../work-source.js';
import { Bodies, type Body, type BodyLimits, encodingOf, OverloadError, type Share } from './bodies.js';
import { forwardedHeaders } from './forwarding.js';
import { Metrics } from './metrics.js';
import { type NextHop, NextHopError, RETRIED, type Reply } from './next-hop.js';
import { type Processed, Processor, SIGNALS, type Signal } from './processing.js';
import { Readiness } from './readiness.js';

export interface RelaySettings extends BodyLimits {
  readonly work: WorkSource;
  readonly nextHop: NextHop;
  readonly token: string | undefined;
  /** In lower case. */
  readonly forwardedHeaders: readonly string[];
  warn(message: string): void;
}

interface Answer extends Reply {
  readonly status: number;
  readonly headers?: OutgoingHttpHeaders;
}

interface Otlp {
  readonly signal: Signal;
  readonly codec: Codec;
}

const CODECS: Readonly<Record<string, Codec | undefined>> = {
  [protobuf.type]: protobuf,
  'application/protobuf': protobuf,
  [json.type]: json,
};
const EVENT_TYPES = ['text/plain', json.type, 'application/x-ndjson', 'application/ndjson', 'application/jsonl'];
const OTHER_SIGNAL = /\/v1\w*\/(?:traces|metrics|profiles)$/;
/** With these the next hop refuses a caller, whatever it sends. */
const REFUSALS_OF_CALLER = [401, 403, 429];
const REFUSALS_OF_PATH = [404, 405];
/** Annotation may add so many times `maxBody`. */
const MAX_GROWTH = 4;
const WARNING_INTERVAL_MS = 10_000;
const TEXT = 'text/plain; charset=utf-8';
const OK: Answer = { status: 200, type: TEXT, body: Buffer.from('ok\n') };
const NOT_READY: Answer = { status: 503, type: TEXT, body: Buffer.from('requests keep failing; the log says why\n') };

const mediaType = (header: string | undefined): string => (header ?? '').split(';')[0].trim().toLowerCase();
const codecOf = (header: string | undefined): Codec | undefined =>
  Object.hasOwn(CODECS, mediaType(header)) ? CODECS[mediaType(header)] : undefined;
/** Other parameters are the caller's own text, which is not sent on. */
function typeOfEvents({ headers: { 'content-type': header = '' } }: IncomingMessage): string {
  const [charset = ''] = /charset="?[a-z][a-z\d-]{1,12}"?(?=;|$)/i.exec(header) ?? [];
  return mediaType(header) + (charset && `; ${charset}`);
}

const pathOf = ({ url = '' }: IncomingMessage): string => url.split('?')[0].replace(/\/+$/, '');
const signalAt = (path: string): Signal | undefined => SIGNALS.find((signal) => path.endsWith(`/v1/${signal}`));

/** Digests have one length, so the time of a comparison tells nothing of the token's. */
const digestOf = (token: string): Buffer => createHash('sha256').update(token).digest();

export class Relay {
  requestsInHand = 0;
  isStopping = false;
  private readonly settings: RelaySettings;
  private readonly bodies: Bodies;
  /** A reload brings a new work, and lets the old one go. */
  private readonly processors = new WeakMap<Work, Processor>();
  private readonly metrics = new Metrics();
  private readonly readiness = new Readiness();
  private readonly tokenDigest: Buffer | undefined;
  /** By status, when it was last in the log. */
  private readonly warnedAt = new Map<number, number>();

  constructor(settings: RelaySettings) {
    this.settings = settings;
    this.bodies = new Bodies(settings);
    this.tokenDigest = settings.token === undefined ? undefined : digestOf(settings.token);
  }

  /** Resolves when the answer has gone out, or the client has left. */
  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const closed = new Promise((resolve) => response.on('close', resolve));
    const share: Share = { bytes: 0 };
    const startedAt = performance.now();
    this.requestsInHand++;
    const { status, type, body, headers } = await this.answer(request, response, share).catch((error) =>
      this.failure(request, error),
    );
    this.bodies.resize(share, 0);
    if (request.method === 'POST') this.metrics.countAnswer(status, (performance.now() - startedAt) / 1000);
    if (type !== undefined) response.setHeader('content-type', type);
    if (this.isStopping) response.setHeader('connection', 'close');
    response.writeHead(status, { ...headers, 'content-length': body.length }).end(body);
    await closed;
    this.requestsInHand--;
  }

  private async answer(request: IncomingMessage, response: ServerResponse, share: Share): Promise<Answer> {
    const path = pathOf(request);
    const isGet = request.method === 'GET' || request.method === 'HEAD';
    if (this.isStopping) throw new RequestError(503, 'the relay is stopping');
    if (isGet && path === '/healthz') return OK;
    if (isGet && path === '/readyz') return this.readiness.isReady(performance.now()) ? OK : NOT_READY;
    if (!this.isAllowed(request)) throw new RequestError(401, 'the bearer token is missing or wrong');
    if (isGet && path === '/metrics') {
      const body = Buffer.from(
        this.metrics.text(this.requestsInHand - 1, this.bodies.bytesInHand, this.settings.work.lists),
      );
      return { status: 200, type: 'text/plain; version=0.0.4; charset=utf-8', body };
    }
    const signal = signalAt(path);
    if (!signal && OTHER_SIGNAL.test(path))
      throw new RequestError(404, 'this relay takes OTLP only at /v1/logs, /v1/traces and /v1/metrics');
    if (request.method !== 'POST') throw new RequestError(405, 'logs come by POST');
    const type = request.headers['content-type'];
    const codec = codecOf(type);
    if (signal && !codec) throw new RequestError(415, `/v1/${signal} takes ${protobuf.type} or ${json.type}`);
    if (!signal && !EVENT_TYPES.includes(mediaType(type)))
      throw new RequestError(
        415,
        `events are text/plain, application/x-ndjson or ${json.type}, and OTLP goes to /v1/logs`,
      );
    return this.passOn(request, response, share, signal && codec && { signal, codec });
  }

  private process(work: Work, request: IncomingMessage, body: Body, otlp: Otlp | undefined): Processed {
    const processor = this.processors.get(work) ?? new Processor(work, MAX_GROWTH * this.settings.maxBody);
    this.processors.set(work, processor);
    if (otlp) return processor.otlp(body, otlp.codec, otlp.signal);
    const type = typeOfEvents(request);
    return mediaType(type) === json.type ? processor.json(body, type) : processor.lines(body, type);
  }

  private async passOn(
    request: IncomingMessage,
    response: ServerResponse,
    share: Share,
    otlp: Otlp | undefined,
  ): Promise<Answer> {
    const { bodies, settings } = this;
    // The headers come first: a busy map starts the task again, and by its end the body is overwritten.
    const { headers, processed } = await bodies.read(request, share).then((body) =>
      settings.work.use((work) => ({
        headers: forwardedHeaders(request, settings.forwardedHeaders, work),
        processed: this.process(work, request, body, otlp),
      })),
    );
    const received = share.bytes;
    const { body, type } = processed;
    bodies.resize(share, body.length);
    const batch = { signal: otlp?.signal, body, type, headers, cameCompressed: encodingOf(request) === 'gzip' };
    const reply = await settings.nextHop.send(batch, response);
    this.readiness.succeed();
    const partial = otlp && (codecOf(reply.type) ?? otlp.codec).readReply(reply.body);
    const { counts } = this.metrics;
    counts.records += processed.records;
    counts.rejected_records += partial?.rejected ?? 0;
    counts.matches += processed.matches;
    counts.withheld_values += processed.withheld;
    counts.received_bytes += received;
    if (processed.withheld > 0) this.warn(200, 'a value that is no text, such as gzip, was withheld');
    if (!otlp) return { status: 200, ...reply };
    const isPartial = partial !== undefined && (partial.rejected !== 0 || partial.message !== '');
    return { status: 200, type: otlp.codec.type, body: otlp.codec.reply(isPartial ? partial : undefined, otlp.signal) };
  }

  private isAllowed({ headers }: IncomingMessage): boolean {
    const [, token = ''] = /^Bearer +(.*)$/i.exec(headers.authorization ?? '') ?? [];
    return this.tokenDigest === undefined || timingSafeEqual(digestOf(token), this.tokenDigest);
  }

  /** Whether any other request would fail as this one did. One caller must not make the relay unready for all. */
  private concernsAll(request: IncomingMessage, error: unknown): boolean {
    if (!(error instanceof NextHopError)) return error instanceof OverloadError || !(error instanceof RequestError);
    if (REFUSALS_OF_CALLER.includes(error.status))
      return this.settings.forwardedHeaders.every((name) => request.headers[name] === undefined);
    // Many a store of logs has no path for the other signals.
    if (REFUSALS_OF_PATH.includes(error.status)) return (signalAt(pathOf(request)) ?? 'logs') === 'logs';
    return error.status >= 500;
  }

  /** A fault of our own, such as a map that cannot be written, is no reason to drop the logs. */
  private failure(request: IncomingMessage, error: unknown): Answer {
    const isKnown = error instanceof RequestError || error instanceof NextHopError;
    const status = isKnown ? error.status : 503;
    if (this.concernsAll(request, error)) this.readiness.fail(performance.now());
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
