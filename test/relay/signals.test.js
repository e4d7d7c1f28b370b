// Traces and metrics. The schema here is the tests' own, and the real SDK sends too.
import { OTLPMetricExporter as JsonMetrics } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPMetricExporter as ProtobufMetrics } from '@opentelemetry/exporter-metrics-otlp-proto';
import { OTLPTraceExporter as JsonTraces } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufTraces } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { AggregationType, MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { JSON_TYPE, PROTOBUF, pairs, plainPairs, startPair } from '../support/relay.js';

const { root } = protobuf.parse(`syntax = "proto3";
  message Pair { string key = 1; Value value = 2; }
  message Value { oneof value { string string_value = 1; int64 int_value = 3; Values array_value = 5; Pairs kvlist_value = 6; } }
  message Values { repeated Value values = 1; }
  message Pairs { repeated Pair values = 1; }
  message Resource { repeated Pair attributes = 1; }
  message Scope { string name = 1; }
  message traces { repeated ResourceSpans resource_spans = 1; }
  message ResourceSpans { Resource resource = 1; repeated ScopeSpans scope_spans = 2; string schema_url = 3; }
  message ScopeSpans { Scope scope = 1; repeated Span spans = 2; }
  message Span { bytes trace_id = 1; bytes span_id = 2; string trace_state = 3; bytes parent_span_id = 4; string name = 5;
    repeated Pair attributes = 9; repeated Event events = 11; repeated Link links = 13; Status status = 15; fixed32 flags = 16; }
  message Event { fixed64 time_unix_nano = 1; string name = 2; repeated Pair attributes = 3; }
  message Link { bytes span_id = 2; string trace_state = 3; repeated Pair attributes = 4; }
  message Status { string message = 2; int32 code = 3; }
  message metrics { repeated ResourceMetrics resource_metrics = 1; }
  message ResourceMetrics { Resource resource = 1; repeated ScopeMetrics scope_metrics = 2; }
  message ScopeMetrics { Scope scope = 1; repeated Metric metrics = 2; }
  message Metric { string name = 1; string description = 2; string unit = 3; Numbers gauge = 5; Numbers sum = 7;
    Histogram histogram = 9; Exponential exponential_histogram = 10; Summary summary = 11; repeated Pair metadata = 12; }
  message Numbers { message Point { repeated Pair attributes = 7; sfixed64 as_int = 6; repeated Exemplar exemplars = 5; }
    repeated Point data_points = 1; }
  message Histogram { message Point { repeated Pair attributes = 9; repeated fixed64 bucket_counts = 6;
    repeated double explicit_bounds = 7 [packed = false]; repeated Exemplar exemplars = 8; } repeated Point data_points = 1; }
  message Exponential { message Buckets { repeated uint64 bucket_counts = 2; }
    message Point { repeated Pair attributes = 1; Buckets positive = 8; repeated Exemplar exemplars = 11; } repeated Point data_points = 1; }
  message Summary { message Point { repeated Pair attributes = 7; } repeated Point data_points = 1; }
  message Exemplar { repeated Pair filtered_attributes = 7; bytes span_id = 4; }
  message tracesReply { message Partial { int64 rejected_spans = 1; string error_message = 2; } Partial partial_success = 1; }
  message metricsReply { message Partial { int64 rejected_data_points = 1; string error_message = 2; } Partial partial_success = 1; }`);

function encode(type, name, object) {
  const message = root.lookupType(name);
  return Buffer.from(type === PROTOBUF ? message.encode(message.fromObject(object)).finish() : JSON.stringify(object));
}
function decode(type, name, bytes) {
  const message = root.lookupType(name);
  return type === PROTOBUF
    ? message.toObject(message.decode(bytes), { longs: String, bytes: String })
    : JSON.parse(bytes);
}

/** Its bytes read as an address, and so do those of `COUNTS` when they are packed. */
const ID = Buffer.from('10.0.0.1').toString('base64');
const COUNTS = [...Buffer.from('10.0.0.1')].map(String);

/** `next` gives the address for each place. */
const SAMPLES = {
  traces(next) {
    const span = {
      spanId: ID,
      traceState: `peer=${next()}`,
      parentSpanId: ID,
      name: `GET ${next()}`,
      attributes: pairs({ 'client.address': next(), 'app.version': '1.2.3.4' }),
      events: [{ timeUnixNano: '1', name: `lost ${next()}`, attributes: pairs({ peer: next() }) }],
      links: [{ spanId: ID, traceState: `peer=${next()}`, attributes: pairs({ peer: next() }) }],
      status: { message: `refused by ${next()}`, code: 2 },
      flags: 257,
    };
    const scopeSpans = [{ scope: { name: `probe ${next()}` }, spans: [span] }];
    const resource = { attributes: pairs({ 'host.ip': next() }) };
    return { resourceSpans: [{ resource, scopeSpans, schemaUrl: `http://${next()}/schema` }] };
  },
  metrics(next) {
    const points = (more, hasExemplars = true) => {
      const exemplars = hasExemplars ? [{ spanId: ID, filteredAttributes: pairs({ peer: next() }) }] : undefined;
      return { dataPoints: [{ attributes: pairs({ peer: next() }), exemplars, ...more }] };
    };
    const metrics = [
      { name: `ping ${next()}`, description: `to ${next()}`, unit: `{${next()}}`, metadata: pairs({ from: next() }) },
      { gauge: points({ asInt: '-1' }) },
      { sum: points({ asInt: '7' }) },
      { histogram: points({ bucketCounts: COUNTS, explicitBounds: [0.5, 1] }) },
      { exponentialHistogram: points({ positive: { bucketCounts: COUNTS } }) },
      { summary: points({}, false) },
    ];
    return { resourceMetrics: [{ resource: { attributes: pairs({ ip: next() }) }, scopeMetrics: [{ metrics }] }] };
  },
};
const address = (number) => `192.0.2.${number}`;
function sample(signal) {
  let number = 0;
  return SAMPLES[signal](() => address(++number));
}
const spanOf = (type, { body }) => decode(type, 'traces', body).resourceSpans[0].scopeSpans[0].spans[0];

describe.each([PROTOBUF, JSON_TYPE])('%s', (type) => {
  const send = (through, signal) => through(type, encode(type, signal, sample(signal)), { path: `/v1/${signal}` });

  test.each(['traces', 'metrics'])('%s are redacted in every text, and keep every other byte', async (signal) => {
    const { through } = await startPair('--redact');
    const body = encode(
      type,
      signal,
      SAMPLES[signal](() => '[IP]'),
    );
    expect(await send(through, signal)).toMatchObject({ url: `/v1/${signal}`, type, body });
  });

  test('a span is annotated once, and metrics pass as they are', async () => {
    const { through } = await startPair();
    const arrived = await send(through, 'traces');
    const related = plainPairs(spanOf(type, arrived).attributes)['related.ip'];
    expect(related).toEqual(Array.from({ length: 10 }, (_, index) => address(index + 1)));
    expect((await through(type, arrived.body, { path: '/v1/traces' })).body).toEqual(arrived.body);
    expect((await send(through, 'metrics')).body).toEqual(encode(type, 'metrics', sample('metrics')));
  });

  test("a span's observables name their places", async () => {
    const { through } = await startPair('--schema', 'ocsf');
    const { observables } = plainPairs(spanOf(type, await send(through, 'traces')).attributes);
    expect(observables.map(({ name }) => name).join(' ')).toBe(
      'name name attributes.client.address events.name events.attributes.peer links.name links.attributes.peer ' +
        'status.message scope.name resource.attributes.host.ip',
    );
  });

  test('--field chooses among the attributes of events and data points', async () => {
    const { through } = await startPair('--redact', '--field', 'peer');
    const left = async (signal) =>
      String((await send(through, signal)).body)
        .match(/192\.0\.2\.\d+/g)
        .sort();
    expect(await left('traces')).toEqual([address(10), address(3)]);
    expect(await left('metrics')).toEqual([address(14), address(4)]);
  });

  test.each([
    ['traces', 'rejectedSpans'],
    ['metrics', 'rejectedDataPoints'],
  ])('a partial success for %s is passed on', async (signal, count) => {
    const { relay, receiver } = await startPair();
    const reply = { partialSuccess: { [count]: '2', errorMessage: 'too old' } };
    for (const replyType of [PROTOBUF, JSON_TYPE]) {
      receiver.answer = (response) =>
        response.writeHead(200, { 'content-type': replyType }).end(encode(replyType, `${signal}Reply`, reply));
      const answer = await relay.post(type, encode(type, signal, sample(signal)), { path: `/v1/${signal}` });
      expect(decode(type, `${signal}Reply`, answer.body)).toEqual(reply);
    }
  });

  test("one signal on another's path is refused", async () => {
    const { relay, receiver } = await startPair('--redact');
    for (const path of ['/v1/logs', '/v1/metrics'])
      expect((await relay.post(type, encode(type, 'traces', sample('traces')), { path })).status).toBe(400);
    expect(receiver.requests).toEqual([]);
  });
});

const resource = resourceFromAttributes({ 'host.ip': '203.0.113.9' });

function realSpans() {
  const spans = [];
  const spanProcessors = [{ onStart() {}, onEnd: (span) => spans.push(span) }];
  const tracer = new TracerProvider({ resource, spanProcessors }).getTracer('test');
  const first = tracer.startSpan('GET 203.0.113.1', { attributes: { 'client.address': '203.0.113.2', port: 80 } });
  first.recordException({ message: 'connect ECONNREFUSED 203.0.113.3:80' });
  first.setStatus({ code: 2, message: 'refused by 203.0.113.4' }).end();
  tracer.startSpan('retry', { links: [{ context: first.spanContext(), attributes: { peer: '203.0.113.5' } }] }).end();
  return spans;
}

async function realMetrics() {
  const reader = new (class extends MetricReader {})();
  const views = [{ instrumentName: 'size', aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } }];
  const meter = new MeterProvider({ resource, readers: [reader], views }).getMeter('test');
  meter.createCounter('requests', { description: 'to 203.0.113.1' }).add(1, { peer: '203.0.113.2' });
  meter.createGauge('load').record(0.5, { peer: '203.0.113.3' });
  meter.createHistogram('time').record(12, { peer: '203.0.113.4' });
  meter.createHistogram('size').record(300, { peer: '203.0.113.5' });
  return (await reader.collect()).resourceMetrics;
}

test.each([
  ['traces', PROTOBUF, ProtobufTraces, realSpans],
  ['traces', JSON_TYPE, JsonTraces, realSpans],
  ['metrics', PROTOBUF, ProtobufMetrics, realMetrics],
  ['metrics', JSON_TYPE, JsonMetrics, realMetrics],
])("the SDK's %s as %s arrive as without the relay, but for their addresses", async (signal, _type, Exporter, make) => {
  // Each mask is as long as its address, so no length changes.
  const { relay, receiver } = await startPair('--redact', '--mask', '24');
  const items = await make();
  for (const { url } of [receiver, relay]) {
    const exporter = new Exporter({ url: `${url}/v1/${signal}`, compression: 'gzip' });
    expect(await new Promise((resolve) => exporter.export(items, resolve))).toMatchObject({ code: 0 });
    await exporter.shutdown();
  }
  const [direct, relayed] = receiver.requests.map(({ body }) => body.toString('latin1'));
  expect(direct.match(/203\.0\.113\.[1-9]/g)).toHaveLength(6);
  expect([receiver.requests[1].url, relayed]).toEqual([`/v1/${signal}`, direct.replace(/(203\.0\.113\.)\d/g, '$10')]);
});
