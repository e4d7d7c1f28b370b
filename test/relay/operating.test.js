// What an operator sees of a running relay, and can do to it.
import { rmSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Readiness } from '../../src/integrations/http/readiness.ts';
import { eventually, folderWith } from '../support/command.js';
import {
  encode,
  JSON_TYPE,
  PROTOBUF,
  requestOf,
  startPair,
  startReceiver,
  startRelay,
  value,
} from '../support/relay.js';

const statusOf = async (relay, path) => (await fetch(relay.url + path)).status;

async function metricsOf(relay) {
  const samples = (await (await fetch(`${relay.url}/metrics`)).text()).matchAll(/^ipsift_relay_(\S+) (.+)$/gm);
  return Object.fromEntries([...samples].map(([, name, number]) => [name, Number(number)]));
}

test('three failures in a row make it unready, until a success or a pause', () => {
  const readiness = new Readiness();
  const failAt = (now) => {
    readiness.fail(now);
    return readiness.isReady(now);
  };
  expect([0, 1, 2].map(failAt)).toEqual([true, true, false]);
  expect([readiness.isReady(10_001), readiness.isReady(10_002), failAt(20_000)]).toEqual([false, true, false]);
  readiness.succeed();
  expect(failAt(20_001)).toBe(true);
});

test.each([500, 401, 404])('/readyz needs no token, and is 503 while the next hop answers %i', async (status) => {
  const receiver = await startReceiver();
  const relay = await startRelay(receiver.url, [], { env: { IPSIFT_RELAY_TOKEN: 'sesame' } });
  const post = () => relay.post(JSON_TYPE, '{}', { headers: { authorization: 'Bearer sesame' } });
  expect(await statusOf(relay, '/readyz')).toBe(200);
  receiver.answer = (response) => response.writeHead(status).end();
  await eventually(async () => {
    await post();
    expect([await statusOf(relay, '/readyz'), await statusOf(relay, '/healthz')]).toEqual([503, 200]);
  });
  receiver.answer = (response) => response.end();
  await post();
  expect(await statusOf(relay, '/readyz')).toBe(200);
});

test("one caller's faults leave it ready", async () => {
  const { relay, receiver } = await startPair('--forward-header', 'x-tenant');
  for (const [status, body, path] of [
    [400, '{'],
    [413, '{}'],
    [401, '{}'],
    [429, '{}'],
    [404, '{}', '/v1/traces'],
  ]) {
    receiver.answer = (response) => response.writeHead(status).end();
    for (let tries = 0; tries < 3; tries++)
      expect((await relay.post(JSON_TYPE, body, { path, headers: { 'x-tenant': 'a' } })).status).toBe(status);
    expect(await statusOf(relay, '/readyz')).toBe(200);
  }
});

test("a refusal of a request with no forwarded header is the relay's own", async () => {
  const { relay, receiver } = await startPair('--forward-header', 'x-tenant');
  receiver.answer = (response) => response.writeHead(401).end();
  await eventually(async () => {
    await relay.post(JSON_TYPE, '{}');
    expect(await statusOf(relay, '/readyz')).toBe(503);
  });
});

test.each([[['--redact']], [[]]])('with %j lines and events count as records', async (options) => {
  const { relay, through } = await startPair(...options);
  await through('text/plain', 'a\n\nb ::1\r\nc', { path: '/' });
  await through(JSON_TYPE, '[{"a":{}},"b",[1,{}]]', { path: '/' });
  expect((await metricsOf(relay)).records_total).toBe(6);
});

test('the metrics tell how long requests took, and when one last passed', async () => {
  const { relay, receiver, through } = await startPair();
  await relay.post(JSON_TYPE, '{');
  expect((await metricsOf(relay)).last_success_timestamp_seconds).toBe(0);
  receiver.answer = (response) => setTimeout(() => response.end(), 120);
  const before = Date.now() / 1000;
  await through(JSON_TYPE, '{}');
  const metrics = await metricsOf(relay);
  expect(metrics).toMatchObject({ 'request_duration_seconds_bucket{le="+Inf"}': 2, request_duration_seconds_count: 2 });
  expect(metrics['request_duration_seconds_bucket{le="0.1"}']).toBeLessThan(2);
  expect(metrics.request_duration_seconds_sum).toBeGreaterThan(0.1);
  expect(metrics.last_success_timestamp_seconds).toBeGreaterThan(before);
  expect(metrics.last_success_timestamp_seconds).toBeLessThanOrEqual(Date.now() / 1000);
});

test('SIGHUP reloads the lists, a bad one keeps the old, and the metrics tell both', async () => {
  const list = join(folderWith({ list: '192.0.2.1\n' }), 'list');
  const anHourAgo = Date.now() / 1000 - 3600;
  utimesSync(list, anHourAgo, anHourAgo);
  const { relay, through } = await startPair('--redact', '--in-file', list);
  const redacted = async () => String((await through('text/plain', '192.0.2.1 192.0.2.2', { path: '/' })).body);
  const reloadWith = async (text, message) => {
    writeFileSync(list, text);
    relay.child.kill('SIGHUP');
    await eventually(() => expect(relay.err).toContain(message));
  };
  expect(await redacted()).toBe('[IP] 192.0.2.2');
  await reloadWith('192.0.2.2\n192.0.2.300\n', 'cannot reload');
  expect(await redacted()).toBe('[IP] 192.0.2.2');
  const stale = await metricsOf(relay);
  expect(stale.lists_age_seconds).toBeGreaterThanOrEqual(3600);
  await reloadWith('192.0.2.2\n', 'reloaded');
  expect(await redacted()).toBe('192.0.2.1 [IP]');
  const fresh = await metricsOf(relay);
  expect(fresh).toMatchObject({ 'reloads_total{result="ok"}': 1, 'reloads_total{result="failed"}': 1 });
  expect(fresh.lists_age_seconds).toBeLessThan(3600);
  expect(fresh.lists_loaded_timestamp_seconds).toBeGreaterThan(stale.lists_loaded_timestamp_seconds);
});

test.each([
  [PROTOBUF, '/v1/logs', (text) => encode(PROTOBUF, requestOf([{ body: value(text) }]))],
  [JSON_TYPE, '/', (text) => JSON.stringify([{ text }])],
  ['text/plain', '/', (text) => text],
])("while another holds the map's lock, only %s with a new address waits", async (type, path, bodyOf) => {
  const map = join(folderWith(), 'map');
  const { relay, receiver, through } = await startPair('--redact', '--numbered', '--map', map);
  const arrived = () => receiver.requests.map(({ body }) => /from .* on/.exec(body)[0]);
  await through(type, bodyOf('from 192.0.2.1 on'), { path });
  writeFileSync(`${map}.lock`, `${process.pid} ${hostname()} 1`);
  // On a busy machine the wait may run out, and a sender then tries again.
  const waiting = eventually(() => through(type, bodyOf('from 192.0.2.1 to 192.0.2.2 on'), { path }));
  await eventually(async () => expect((await metricsOf(relay)).bytes_in_hand).toBeGreaterThan(0));
  expect(await statusOf(relay, '/healthz')).toBe(200);
  await through(type, bodyOf('from 192.0.2.1 on'), { path });
  expect(arrived()).toEqual(['from [IP-1] on', 'from [IP-1] on']);
  rmSync(`${map}.lock`);
  await waiting;
  expect(arrived().slice(2)).toEqual(['from [IP-1] to [IP-2] on']);
});
