// `relay` beside a bare one, with the SDK's batches. The sender and the receiver share the machine with them.

import { once } from 'node:events';
import http from 'node:http';
import { gzipSync } from 'node:zlib';
import { JsonLogsSerializer, ProtobufLogsSerializer } from '@opentelemetry/otlp-transformer';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { benchPath, peakMebibytes, printNote, printRow, settings } from '../measure.mjs';
import { relayTo, serve } from '../servers.mjs';

/** The SDK's size of a batch, and the Collector's number of requests at once. */
const BATCH = 512;
const SENDERS = 10;
const REQUESTS = 2000;
const PEERS = benchPath('programs/relay-peers.mjs');
const FORMATS = [
  ['protobuf', 'application/x-protobuf', ProtobufLogsSerializer],
  ['JSON', 'application/json', JsonLogsSerializer],
];

function batchesOf(sample) {
  const records = [];
  const resource = resourceFromAttributes({ 'service.name': 'logs', 'service.version': '1.2.3.4' });
  const processors = [{ onEmit: (record) => records.push(record) }];
  const logger = new LoggerProvider({ resource, processors }).getLogger('files');
  for (const body of String(sample).split(/\r?\n/))
    logger.emit({ body, severityNumber: 9, severityText: 'INFO', attributes: { 'log.file.name': 'app.log' } });
  return Array.from({ length: records.length / BATCH }, (_, index) =>
    records.slice(index * BATCH, (index + 1) * BATCH),
  );
}

async function send({ url }, bodies, headers, count) {
  const agent = new http.Agent({ keepAlive: true });
  const started = performance.now();
  let next = 0;
  const sender = async () => {
    while (next < count) {
      const request = http.request(`${url}/v1/logs`, { method: 'POST', agent, headers });
      const [response] = await once(request.end(bodies[next++ % bodies.length]), 'response');
      if (response.statusCode !== 200) throw new Error(`the relay answered ${response.statusCode}`);
      await once(response.resume(), 'end');
    }
  };
  await Promise.all(Array.from({ length: SENDERS }, sender));
  agent.destroy();
  return (performance.now() - started) / 1000;
}

async function compare(work, servers, bodies, headers, bytes) {
  const sides = servers.map(() => ({ seconds: Infinity }));
  for (let run = 0; run < settings.runs; run++)
    for (const [index, side] of sides.entries())
      side.seconds = Math.min(side.seconds, await send(servers[index], bodies, headers, REQUESTS));
  const metrics = await (await fetch(`${servers[0].url}/metrics`)).text();
  sides[0].count = Number(/\nipsift_relay_matches_total (\d+)/.exec(metrics)[1]) / settings.runs;
  printRow({ work, peerName: 'a bare relay', bytes }, ...sides);
}

export async function run(inputs) {
  const batches = batchesOf(inputs.samples.get(inputs.typical));
  const receiver = await serve(PEERS, 'receiver');
  for (const [format, type, serializer] of FORMATS) {
    const plain = batches.map((batch) => serializer.serializeRequest(batch));
    const bytes = (REQUESTS * plain.reduce((sum, { length }) => sum + length, 0)) / plain.length;
    const codings = {
      '': [plain, {}],
      ', gzip': [plain.map((body) => gzipSync(body)), { 'content-encoding': 'gzip' }],
    };
    for (const [coding, [bodies, headers]] of Object.entries(codings)) {
      for (const [mode, args] of Object.entries({ annotate: [], redact: ['--redact'] })) {
        const servers = [await relayTo(receiver, ...args), await serve(PEERS, 'bare', receiver.url)];
        await compare(`${mode} ${format}${coding}`, servers, bodies, { ...headers, 'content-type': type }, bytes);
        await Promise.all(servers.map(({ stop }) => stop()));
      }
    }
    const peaks = [];
    for (const count of [REQUESTS, 10 * REQUESTS]) {
      const relay = await relayTo(receiver, '--redact');
      await send(relay, plain, { 'content-type': type }, count);
      await relay.stop();
      peaks.push(`${peakMebibytes(relay)} MiB for ${count.toLocaleString('en')}`);
    }
    printNote(`peak memory, ${format}`, `${peaks.join(' and ')} requests`);
  }
  await receiver.stop();
}
