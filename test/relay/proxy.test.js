// Proxies and certificate authorities. Only the proxy here knows the next hop's name, and takes it for loopback.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { proxyFor } from '../../src/integrations/http/proxy.ts';
import { eventually, folderWith, lacks, shell } from '../support/command.js';
import { JSON_TYPE, startReceiver, startRelay } from '../support/relay.js';

const CREDENTIALS = 'ann:ses%40me';
const AUTHORIZATION = `Basic ${btoa('ann:ses@me')}`;

async function startProxy(receiver, server = http.createServer()) {
  const proxy = { seen: [] };
  const admits = ({ method, url, headers }) => {
    proxy.seen.push(`${method} ${url}`);
    return headers['proxy-authorization'] === AUTHORIZATION;
  };
  server.on('request', (request, response) => {
    if (!admits(request)) return response.writeHead(407).end();
    const { method, headers, url } = request;
    const onward = http.request(receiver.url + new URL(url).pathname, { method, headers });
    request.pipe(onward).on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode)));
  });
  server.on('connect', (request, socket) => {
    if (!admits(request)) return socket.end('HTTP/1.1 407 No\r\n\r\n');
    const onward = connect(receiver.port, '127.0.0.1');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    for (const end of [socket, onward]) end.on('error', () => {});
    socket.pipe(onward).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  proxy.host = `127.0.0.1:${server.address().port}`;
  return proxy;
}

const statusAt = async (relay) => (await relay.post(JSON_TYPE, '{}')).status;

test.each([
  ['http://localhost:4318', '', false],
  ['http://127.9.9.9', '', false],
  ['https://[::1]', '', false],
  ['http://[::ffff:127.0.0.1]', '', false],
  ['http://notlocalhost', '', true],
  ['http://logs.test', '*', false],
  ['http://logs.test', 'other.test, LOGS.test', false],
  ['http://a.logs.test', 'logs.test', false],
  ['http://blogs.test', 'logs.test', true],
  ['http://logs.test', '.logs.test,*.logs.test', true],
  ['http://a.logs.test', '.logs.test', false],
  ['http://a.logs.test', '*.logs.test', false],
  ['http://bücher.test', 'bücher.test', false],
  ['https://logs.test', 'logs.test:443', false],
  ['https://logs.test:4318', 'logs.test:443', true],
  ['http://192.0.2.7', '192.0.2.1/24', false],
  ['http://192.0.2.7', '192.0.2.128/25,192.0.2.7:81,192.0.2.0/99,documentation,.,:80', true],
  ['http://192.0.2.7', '192.0.2.7:80', false],
  ['http://[2001:db8::7]', '2001:db8::/32', false],
  ['http://[2001:db8::7]', '2001:DB8:0::7', false],
  ['http://[2001:db8::7]:81', '[2001:db8::7]:81', false],
  ['http://[2001:db8::7]', '[2001:db8::7]:81', true],
  ['http://logs.test', '0.0.0.0/0', true],
])('%s with no_proxy=%s takes the proxy: %s', (url, no_proxy, isProxied) => {
  const env = { http_proxy: 'proxy.test', HTTPS_PROXY: 'proxy.test', no_proxy };
  expect(proxyFor(new URL(url), env)?.hostname).toBe(isProxied ? 'proxy.test' : undefined);
});

test('each scheme has its own variable, the upper case wins, and a bad one is named but not shown', () => {
  const env = { HTTP_PROXY: 'https://upper.test', http_proxy: 'lower.test' };
  expect(proxyFor(new URL('http://logs.test'), env)).toMatchObject({ hostname: 'upper.test', port: 443 });
  expect(proxyFor(new URL('https://logs.test'), env)).toBeUndefined();
  for (const https_proxy of ['socks5://ann:sesame@proxy.test', 'http://ann:sesame@proxy.test:x'])
    expect(() => proxyFor(new URL('https://logs.test'), { https_proxy })).toThrow(/^https_proxy must be(?!.*sesame)/);
});

test('HTTP goes through the proxy, but never to loopback', async () => {
  const receiver = await startReceiver();
  const proxy = await startProxy(receiver);
  const env = { http_proxy: `${CREDENTIALS}@${proxy.host}` };
  expect(await statusAt(await startRelay(receiver.url, [], { env }))).toBe(200);
  expect(await statusAt(await startRelay('http://logs.test:4318', [], { env }))).toBe(200);
  expect(proxy.seen).toEqual(['POST http://logs.test:4318/v1/logs']);
  expect(receiver.requests[0].headers['proxy-authorization']).toBeUndefined();
  expect(receiver.requests[1].headers.host).toBe('logs.test:4318');
});

test.each(['http', 'https'])("a proxy's refusal for %s loses no batch, and shows no password", async (scheme) => {
  const proxy = await startProxy(await startReceiver());
  const env = { [`${scheme}_proxy`]: `http://ann:wrong@${proxy.host}` };
  const relay = await startRelay(`${scheme}://logs.test`, [], { env });
  const { status, body } = await relay.post(JSON_TYPE, '{}');
  expect(status).toBe(503);
  await eventually(() => expect(relay.err).toContain('a proxy, which answered 407'));
  expect(relay.err + body).not.toMatch(/wrong|YW5u/);
});

test.each([
  [403, { 'x-squid-error': 'ERR_ACCESS_DENIED 0' }, 503, 'a proxy, which answered 403'],
  [403, { 'proxy-status': 'gate; error=http_request_denied' }, 503, 'a proxy, which answered 403'],
  [413, { 'x-squid-error': 'ERR_TOO_BIG 0' }, 413, 'a proxy, which answered 413'],
  [403, { 'proxy-status': 'gate; details="; error=x"' }, 403, 'the next hop or the proxy before it answered 403'],
])('%i with %j from a proxy gives %i', async (status, headers, expected, words) => {
  const proxy = await startReceiver();
  proxy.answer = (response) => response.writeHead(status, headers).end();
  const relay = await startRelay('http://logs.test', [], { env: { http_proxy: proxy.url } });
  expect(await statusAt(relay)).toBe(expected);
  await eventually(() => expect(relay.err).toContain(words));
});

describe.skipIf(lacks('openssl'))('with TLS', () => {
  async function startSecureReceiver() {
    const cwd = folderWith({ 'trusted/broken': '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n' });
    shell(
      'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out trusted/cert -subj /CN=x -addext subjectAltName=IP:127.0.0.1,DNS:logs.test',
      { cwd },
    );
    const [cert, key] = ['trusted/cert', 'key'].map((name) => readFileSync(join(cwd, name)));
    const receiver = await startReceiver({ server: https.createServer({ cert, key }), scheme: 'https' });
    return { cwd, receiver, pair: { cert, key } };
  }

  test.each([
    [{ SSL_CERT_FILE: 'trusted/cert' }, 200],
    [{ SSL_CERT_DIR: `missing${delimiter}trusted` }, 200],
    [{ NODE_EXTRA_CA_CERTS: 'trusted/cert' }, 200],
    [{}, 503],
  ])('a private authority with %j gives %i', async (env, status) => {
    const { cwd, receiver } = await startSecureReceiver();
    const relay = await startRelay(receiver.url, [], { cwd, env });
    expect(await statusAt(relay)).toBe(status);
    expect(relay.err.includes('cannot read the certificates in missing')).toBe('SSL_CERT_DIR' in env);
  });

  test("--tlsca takes the place of the system's authorities", async () => {
    const { cwd, receiver } = await startSecureReceiver();
    const other = join((await startSecureReceiver()).cwd, 'trusted/cert');
    const relay = await startRelay(receiver.url, ['--tlsca', other], { cwd, env: { SSL_CERT_FILE: 'trusted/cert' } });
    expect([await statusAt(relay), receiver.requests]).toEqual([503, []]);
  });

  test.each(['http', 'https'])('HTTPS goes through a tunnel of an %s proxy, and is still checked', async (scheme) => {
    const { cwd, receiver, pair } = await startSecureReceiver();
    const proxy = await startProxy(receiver, scheme === 'https' ? https.createServer(pair) : undefined);
    const env = {
      HTTPS_PROXY: `${scheme}://${CREDENTIALS}@${proxy.host}`,
      SSL_CERT_FILE: 'trusted/cert',
      NODE_TLS_REJECT_UNAUTHORIZED: '0',
    };
    expect(await statusAt(await startRelay('https://other.test', [], { cwd, env }))).toBe(503);
    const relay = await startRelay('https://logs.test', [], { cwd, env });
    expect([await statusAt(relay), await statusAt(relay)]).toEqual([200, 200]);
    expect([...new Set(proxy.seen)]).toEqual(['CONNECT other.test:443', 'CONNECT logs.test:443']);
    expect(receiver.requests.map(({ headers }) => [headers.host, headers['proxy-authorization']])).toEqual(
      Array(2).fill(['logs.test', undefined]),
    );
  });
});
