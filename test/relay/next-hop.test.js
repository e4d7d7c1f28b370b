// What the relay sends, where to, and what it makes of the answer.
import { once } from 'node:events';
import http from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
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

const REQUEST = requestOf([{ body: value('from 203.0.113.7') }]);
const BODY = encode(JSON_TYPE, REQUEST);
const PACKED = { 'content-encoding': 'gzip' };

test.each(['/otlp', '/otlp/', '/otlp/v1/logs', '/otlp/v1/traces/'])(
  'each signal has its own path under %s',
  async (base) => {
    const receiver = await startReceiver();
    const relay = await startRelay(`${receiver.url}${base}?a=1`, ['--redact']);
    for (const path of ['/v1/logs', '/v1/traces', '/any/v1/metrics/?b=2', '/events'])
      await relay.post(JSON_TYPE, '{}', { path });
    expect(receiver.requests.map(({ url }) => url)).toEqual(
      ['/otlp/v1/logs', '/otlp/v1/traces', '/otlp/v1/metrics', base].map((path) => `${path}?a=1`),
    );
  },
);

test('OTLP that came compressed leaves compressed, and lines only with --gzip', async () => {
  const encodingsWith = async (...args) => {
    const { through, receiver } = await startPair('--redact', ...args);
    await through(PROTOBUF, gzipSync(encode(PROTOBUF, REQUEST)), { headers: PACKED });
    await through(PROTOBUF, REQUEST);
    await through('text/plain', gzipSync('from 203.0.113.7'), { path: '/', headers: PACKED });
    for (const { body } of receiver.requests) expect(String(body)).toContain('from [IP]');
    return receiver.requests.map(({ headers }) => headers['content-encoding']);
  };
  expect(await encodingsWith()).toEqual(['gzip', undefined, undefined]);
  expect(await encodingsWith('--gzip')).toEqual(['gzip', 'gzip', 'gzip']);
});

/** A next hop that answers as soon as it has the head of a request. */
async function startHastyServer(answer) {
  const server = http.createServer(answer);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

const LARGE = Buffer.alloc(12_000_000, 'a line\n');

test.each([413, 401, 429])('a %i that comes while the relay still sends is the answer', async (status) => {
  const url = await startHastyServer(({ socket }) =>
    socket.write(`HTTP/1.1 ${status} No\r\nContent-Length: 0\r\n\r\n`, () => socket.destroy()),
  );
  const relay = await startRelay(url, ['--redact']);
  const statuses = [];
  while (statuses.length < 8) statuses.push((await relay.post('text/plain', LARGE, { path: '/' })).status);
  expect(statuses).toEqual(Array(8).fill(status));
});

test('a next hop that answers 200 at once still gets the whole body', async () => {
  let received = 0;
  const url = await startHastyServer((request) => {
    request.socket.write('HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n');
    request.on('data', ({ length }) => {
      received += length;
    });
  });
  const relay = await startRelay(url, ['--redact']);
  expect((await relay.post('text/plain', LARGE, { path: '/' })).status).toBe(200);
  relay.child.kill('SIGKILL');
  await expect.poll(() => received).toBe(LARGE.length);
});

test.each([
  ['is cut short', (response) => response.write('{', () => response.destroy())],
  ['is no chunk', ({ socket }) => socket.write('HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nxyz\r\n')],
])('a 200 whose body %s is a success', async (_, answer) => {
  const { relay, receiver } = await startPair();
  receiver.answer = answer;
  expect(await relay.post(JSON_TYPE, BODY)).toMatchObject({ status: 200, body: Buffer.from('{}') });
});

test("--forward-header passes the caller's headers on, in the place of the relay's, and redacted", async () => {
  const receiver = await startReceiver();
  const names = ['X-Scope-OrgID', 'x-forwarded-for', 'Authorization'].flatMap((name) => ['--forward-header', name]);
  const env = { IPSIFT_RELAY_HEADERS: 'X-Scope-OrgID=anyone' };
  const relay = await startRelay(receiver.url, ['--redact', '--field', 'body', ...names], { env });
  const forwarded = { 'x-scope-orgid': 'zoë', 'x-forwarded-for': '192.0.2.1, ::1', authorization: 'Key 192.0.2.2' };
  await relay.post(JSON_TYPE, BODY, { headers: { ...forwarded, 'x-other': 'a' } });
  await relay.post(JSON_TYPE, BODY);
  const [given, bare] = receiver.requests.map(({ headers }) => headers);
  expect(given).toMatchObject({ ...forwarded, 'x-forwarded-for': '[IP], [IP]' });
  expect([given['x-other'], bare['x-scope-orgid'], bare.authorization]).toEqual([undefined, 'anyone', undefined]);
});
