// Real senders in front, while the receiver and the relay are killed and stalled.
import { join } from 'node:path';
import { OTLPLogExporter as JsonExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPLogExporter as ProtobufExporter } from '@opentelemetry/exporter-logs-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { expect, test } from 'vitest';
import { eventually, folderWith } from '../support/command.js';
import { plain, recordsOf, startReceiver, startRelay } from '../support/relay.js';
import { lacksSyslogNg, startSyslogNg } from '../support/syslog-ng.js';

/** Each fault strikes once, at a request that has reached the receiver and is then not stored. */
async function troubledPipeline() {
  const pipeline = { stored: [], faults: [] };
  const options = ['--redact', '--timeout', '0.5'];
  let receiver = await startReceiver();
  let relay = await startRelay(receiver.url, options);
  pipeline.url = relay.url;
  const restart = (signal) => async (response) => {
    relay.child.kill(signal);
    if (signal === 'SIGTERM') response.writeHead(500).end();
    await relay.closed;
    relay = await startRelay(receiver.url, [...options, '--listen', new URL(pipeline.url).host]);
  };
  const answer = (response, request) => {
    const fault = pipeline.faults.shift();
    if (fault) return fault(response);
    pipeline.stored.push(request);
    response.end();
  };
  const killReceiver = async () => {
    receiver.kill();
    receiver = Object.assign(await startReceiver({ port: receiver.port }), { answer });
  };
  const stallRelay = (response) => {
    relay.child.kill('SIGSTOP');
    response.destroy();
    setTimeout(() => relay.child.kill('SIGCONT'), 500);
  };
  const stallReceiver = () => {};
  pipeline.faults = [killReceiver, stallReceiver, restart('SIGKILL'), stallRelay, restart('SIGTERM')].flatMap(
    (fault) => [undefined, undefined, fault],
  );
  receiver.answer = answer;
  return pipeline;
}

test.each([
  ['protobuf with gzip', ProtobufExporter, 'gzip'],
  ['JSON', JsonExporter, 'none'],
])(
  "every record that the SDK's exporter for %s saw acknowledged has arrived",
  { timeout: 120_000 },
  async (_, Exporter, compression) => {
    const pipeline = await troubledPipeline();
    const exporter = new Exporter({ url: `${pipeline.url}/v1/logs`, compression, timeoutMillis: 30_000 });
    const batch = [];
    const processors = [{ onEmit: (record) => batch.push(record), forceFlush() {}, shutdown() {} }];
    const logger = new LoggerProvider({
      resource: resourceFromAttributes({ 'host.ip': '203.0.113.9' }),
      processors,
    }).getLogger('test');
    const acknowledged = [];
    for (let number = 0; pipeline.faults.length > 0; ) {
      const numbers = Array.from({ length: 50 }, () => number++);
      for (const n of numbers)
        logger.emit({ body: `event ${n} from 203.0.113.7`, attributes: { peer: '2001:db8::7' } });
      const { code } = await new Promise((resolve) => exporter.export(batch.splice(0), resolve));
      if (code === 0) acknowledged.push(...numbers.map((n) => `event ${n} from [IP]`));
    }
    expect(acknowledged.length).toBeGreaterThanOrEqual(300);
    expect(pipeline.stored.flatMap(recordsOf).map(({ body }) => plain(body))).toEqual(acknowledged);
    expect(pipeline.stored.map(({ body }) => body).join()).not.toMatch(/203\.0|2001:/);
  },
);

test.skipIf(lacksSyslogNg())('every line of syslog-ng arrives, with the recipe', { timeout: 120_000 }, async () => {
  const pipeline = await troubledPipeline();
  const count = 2000;
  const cwd = folderWith({
    'in.log': Array.from({ length: count }, (_, n) => `event ${n} from 203.0.113.7\n`).join(''),
  });
  const source = `file("${join(cwd, 'in.log')}" flags(no-parse) follow-freq(0.1) log-iw-size(5000))`;
  const sender = startSyslogNg(cwd, source, pipeline.url);
  const arrived = () => new Set(pipeline.stored.flatMap(({ body }) => String(body).match(/event \d+ from \[IP\]$/gm)));
  await eventually(() => expect(arrived().size, sender.err).toBe(count), 100_000);
  expect(pipeline.faults).toEqual([]);
});
