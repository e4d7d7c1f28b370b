import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import https from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { eventually, folderWith, ipsift, lacks, shell } from '../support/command.js';
import { encode, JSON_TYPE, pairs, requestOf, startPair, startReceiver, startRelay, value } from '../support/relay.js';

const BODY = encode(JSON_TYPE, requestOf([{ body: value('secret from 203.0.113.7') }]));
const padded = (length) => Buffer.concat([BODY, Buffer.alloc(length - BODY.length, ' ')]);

test.each([
  [429, 429],
  [500, 503],
  [502, 502],
  [507, 503],
  [408, 503],
  [307, 502],
  [400, 400],
  [401, 401],
  [413, 413],
])("the next hop's %i becomes %i, with its Retry-After and none of its words", async (theirs, ours) => {
  const { relay, receiver } = await startPair();
  receiver.answer = (response, { body }) =>
    response.writeHead(theirs, { 'retry-after': '7', location: '/other' }).end(body);
  const answer = await relay.post(JSON_TYPE, BODY);
  expect([answer.status, answer.headers['retry-after'], receiver.requests.length]).toEqual([ours, '7', 1]);
  await eventually(() => expect(relay.err).toContain(`the next hop answered ${theirs}`));
  expect(answer.body + relay.err).not.toMatch(/secret|203\.0/);
});

test('a next hop that stalls, breaks off or is down gives a status that clients retry', async () => {
  const { relay, receiver } = await startPair('--timeout', '0.3');
  const statuses = [];
  const answers = [
    () => {},
    (response) => response.destroy(),
    ({ socket }) => socket.write('HTTP/1.1 101 X\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'),
    receiver.kill,
    () => {},
  ];
  for (receiver.answer of answers) statuses.push((await relay.post(JSON_TYPE, BODY)).status);
  expect(statuses).toEqual([504, 503, 503, 503, 503]);
});

test('a map that fails loses no log', async () => {
  const map = join(folderWith(), 'm');
  const { relay, receiver } = await startPair('--redact', '--numbered', '--map', map);
  rmSync(map);
  expect([(await relay.post(JSON_TYPE, BODY)).status, receiver.requests]).toEqual([503, []]);
});

test('a body over the limit is a 413, however it comes', async () => {
  const { relay, receiver } = await startPair('--max-body', '64K');
  const chunked = await fetch(`${relay.url}/v1/logs`, {
    method: 'POST',
    headers: { 'content-type': JSON_TYPE },
    body: new Blob([padded(4_000_000)]).stream(),
    duplex: 'half',
  });
  const packed = await relay.post(JSON_TYPE, gzipSync(padded(65_537)), { headers: { 'content-encoding': 'gzip' } });
  const many = Array.from({ length: 500 }, (_, n) => `192.0.${n >> 8}.${n & 255}`).join(' ');
  const swelling = await relay.post(
    JSON_TYPE,
    encode(JSON_TYPE, requestOf(Array(500).fill({}), { attributes: pairs({ many }) })),
  );
  expect([chunked, packed, swelling, await relay.post(JSON_TYPE, padded(65_537))].map(({ status }) => status)).toEqual([
    413, 413, 413, 413,
  ]);
  expect((await relay.post(JSON_TYPE, padded(65_536))).status).toBe(200);
  expect(receiver.requests).toHaveLength(1);
});

test('it takes 64 MiB by default', async () => {
  const { relay } = await startPair();
  const statusOf = async (length) => (await relay.post(JSON_TYPE, padded(length))).status;
  expect([await statusOf(64 * 2 ** 20), await statusOf(64 * 2 ** 20 + 1)]).toEqual([200, 413]);
});

test('past the bytes in hand it answers 503, until those are gone', async () => {
  const { relay, receiver } = await startPair('--max-in-hand', '100K');
  const held = new Promise((resolve) => {
    receiver.answer = resolve;
  });
  const first = relay.post(JSON_TYPE, padded(60_000));
  const response = await held;
  receiver.answer = (next) => next.end();
  expect(await relay.post(JSON_TYPE, padded(60_000))).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
  response.end();
  expect([(await first).status, (await relay.post(JSON_TYPE, padded(60_000))).status]).toEqual([200, 200]);
  const metrics = await (await fetch(`${relay.url}/metrics`)).text();
  for (const line of [
    'requests_total{status="200"} 2',
    'requests_total{status="503"} 1',
    'records_total 2',
    'matches_total 2',
    'bytes_in_hand 0',
  ])
    expect(metrics).toContain(`\nipsift_relay_${line}\n`);
});

test.each([
  '',
  'POST /v1/logs HTTP/1.1\r\n',
  `POST / HTTP/1.1\r\nHost: x\r\nContent-Type: text/plain\r\nContent-Length: 99\r\n\r\nfrom 192.0.2`,
])('a client that stops after %j is cut off with no final status, and nothing is sent on', async (start) => {
  const { relay, receiver } = await startPair('--client-timeout', '0.3');
  const socket = connect(new URL(relay.url).port, '127.0.0.1');
  socket.write(start);
  expect([(await socket.toArray()).join(''), receiver.requests]).toEqual(['', []]);
  await eventually(async () =>
    expect(await (await fetch(`${relay.url}/metrics`)).text()).toMatch(/requests_in_hand 0\n.*bytes_in_hand 0\n/s),
  );
});

test('SIGTERM finishes the request in hand, and takes no new one', async () => {
  const { relay, receiver } = await startPair();
  const held = new Promise((resolve) => {
    receiver.answer = resolve;
  });
  const answer = relay.post(JSON_TYPE, BODY);
  const response = await held;
  relay.child.kill('SIGTERM');
  await eventually(() => expect(fetch(`${relay.url}/healthz`)).rejects.toThrow());
  response.end();
  expect([(await answer).status, await relay.closed]).toEqual([200, 0]);
});

test('callers need the token, and the next hop gets its own headers and not theirs', async () => {
  const cwd = folderWith({ token: 'sesame\r\n', headers: '\ufeff# ours\r\nX-Scope-OrgID: 7\r\n' });
  const receiver = await startReceiver();
  const env = { IPSIFT_RELAY_HEADERS: 'X-Key=a%20b=' };
  const relay = await startRelay(`${receiver.url}/otlp/?a=1`, ['--token-file', 'token', '--headers-file', 'headers'], {
    cwd,
    env,
  });
  const statusWith = async (authorization) =>
    (await relay.post(JSON_TYPE, BODY, { headers: { authorization, 'x-real-ip': '192.0.2.1' } })).status;
  expect(await Promise.all(['', 'sesame', 'Bearer sesam', 'Bearer sesame'].map(statusWith))).toEqual([
    401, 401, 401, 200,
  ]);
  expect(receiver.requests).toMatchObject([
    { url: '/otlp/v1/logs?a=1', headers: { 'x-scope-orgid': '7', 'x-key': 'a b=' } },
  ]);
  expect(JSON.stringify(receiver.requests[0].headers)).not.toMatch(/sesame|192\.0/);
  expect(
    await Promise.all(['healthz', 'metrics'].map(async (path) => (await fetch(`${relay.url}/${path}`)).status)),
  ).toEqual([200, 401]);
});

test.skipIf(lacks('openssl'))('TLS works on both sides, and a next hop that is not trusted gets nothing', async () => {
  const cwd = folderWith();
  shell(
    'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=x -addext subjectAltName=IP:127.0.0.1',
    { cwd },
  );
  const [cert, key] = ['cert', 'key'].map((name) => readFileSync(join(cwd, name)));
  const receiver = await startReceiver({
    server: https.createServer({ cert, key, ca: cert, requestCert: true }),
    scheme: 'https',
  });
  const client = ['--tlscert', 'cert', '--tlskey', 'key'];
  const distrusting = await startRelay(receiver.url, client, { cwd, env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' } });
  expect([(await distrusting.post(JSON_TYPE, BODY)).status, receiver.requests]).toEqual([503, []]);
  const relay = await startRelay(
    receiver.url,
    [...client, '--tlsca', 'cert', '--listen-cert', 'cert', '--listen-key', 'key'],
    { cwd },
  );
  const request = https
    .request(`${relay.url}/v1/logs`, { method: 'POST', ca: cert, headers: { 'content-type': JSON_TYPE } })
    .end(BODY);
  expect([(await once(request, 'response'))[0].statusCode, receiver.requests.length]).toEqual([200, 1]);
});

test.each([
  ['--listen 0.0.0.0:0', 'needs a token'],
  ['--listen [::]:0', 'needs a token'],
  ['--listen 127.0.0.1', 'needs HOST:PORT'],
  ['--token-file empty', 'must hold a token'],
  ['--headers-file bad', 'bad, line 1: it is no valid header'],
  ['--to http://ann:sesame@127.0.0.1:9', 'others can see a password'],
  ['--to 127.0.0.1:9', 'an http or https URL'],
  ['--tlsca bad', 'need an https URL'],
  ['--listen-cert bad --listen-key bad', 'no certificate and its key'],
  ['--forward-header Content-Length', 'only for the request to the relay'],
  ['--forward-header Host', 'only for the request to the relay'],
  ['--forward-header Proxy-Authorization', 'only for the request to the relay'],
  ['--forward-header X-Key:sesame', 'without a value'],
  ['--forward-header authorization --token-file token', "the relay's own token"],
  ['--mask 24', '--mask needs --redact'],
  ['--redact --numbered', 'keeps no state'],
])('%s is refused at the start', (args, message) => {
  const cwd = folderWith({ empty: '\n', token: 'sesame', bad: 'Bearer sesame\n' });
  const { status, stderr } = ipsift(['relay', '--listen', '0', '--to', 'http://127.0.0.1:9', ...args.split(' ')], {
    cwd,
    timeout: 10_000,
  });
  expect([status, stderr.includes('sesame')]).toEqual([2, false]);
  expect(stderr).toContain(message);
});
