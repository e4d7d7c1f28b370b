// What an operator sees of a running relay, and can do to it.
import { expect, test } from 'vitest';
import { Readiness } from '../../src/integrations/http/readiness.ts';
import { eventually } from '../support/command.js';
import { JSON_TYPE, startPair, startReceiver, startRelay } from '../support/relay.js';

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
    for (let tries = 0; tries < 3; tries++) expect((await relay.post(JSON_TYPE, body, { path })).status).toBe(status);
    expect(await statusOf(relay, '/readyz')).toBe(200);
  }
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
