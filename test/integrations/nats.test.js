import { once } from 'node:events';
import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { headers, nkeyAuthenticator, nkeys } from '@nats-io/transport-node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { folderWith, ipsift, lacks, lines, shell, startIpsift } from '../support/command.js';
import { numberedAddress, numberedLog, projectPath } from '../support/data.js';
import { recipe } from '../support/docs.js';
import { prepareStreams, startServer } from '../support/nats.mjs';
import { PATIENCE_MS } from '../support/patience.js';
import { little } from '../support/wide.js';

/** For a state of the server that no message announces. */
const until = (assertion) => vi.waitFor(assertion, { timeout: 3 * PATIENCE_MS, interval: 50 });

async function says(worker, text) {
  while (!worker.err.includes(text)) {
    const hasEnded = await Promise.race([
      once(worker.child.stderr, 'data').then(() => false),
      worker.closed.then(() => true),
    ]);
    if (hasEnded) expect(worker.err).toContain(text);
  }
}

async function reconnection(connection) {
  for await (const { type } of connection.status()) if (type === 'reconnect') return;
}

async function cluster(serverArgs = [], clientOptions = {}) {
  const folder = folderWith();
  let server = await startServer(folder, { args: serverArgs });
  onTestFinished(() => server.stop());
  const streams = await prepareStreams(server.url, clientOptions);
  onTestFinished(() => streams.connection.close());
  const args = recipe('ipsift worker').trim().replace('nats://127.0.0.1:4222', server.url).split(' ').slice(1);
  return {
    ...streams,
    args,
    port: server.port,
    worker: (more = [], options = {}) => startIpsift([...args, ...more], options),
    progress: () => streams.manager.consumers.info('LOGS', 'ipsift'),
    async restart() {
      const reconnected = reconnection(streams.connection);
      await server.stop();
      server = await startServer(folder, { port: server.port, args: serverArgs });
      await reconnected;
    },
  };
}

const addConsumer = (nats, config) =>
  nats.manager.consumers.add('LOGS', { durable_name: 'ipsift', ack_policy: 'explicit', ...config });

describe.skipIf(lacks('nats-server'))('the worker', () => {
  test('stores each of 15,000 results once, through a killed worker and a restarted server', async () => {
    const nats = await cluster();
    // A short wait for acknowledgements would bury a slow worker in redeliveries, so it is cut only at the end.
    await addConsumer(nats, { ack_wait: 500e9, max_ack_pending: 15_000 });
    const events = lines(numberedLog(15_000));
    const [doomed, survivor] = [nats.worker(), nats.worker()];
    await Promise.all([says(doomed, 'ready'), says(survivor, 'ready')]);
    // The events come in parts, so that some are left after each blow, however late it lands.
    await Promise.all([
      nats.publish(events.slice(0, 5000)),
      nats.storesAtLeast(1500).then(() => doomed.child.kill('SIGKILL')),
    ]);
    await nats.publish(events.slice(5000, 12_000));
    await nats.storesAtLeast(4000);
    await nats.restart();
    await nats.publish(events.slice(12_000));
    await until(async () => expect((await nats.progress()).num_pending).toBe(0));
    await nats.manager.consumers.update('LOGS', 'ipsift', { ack_wait: 1e9 });
    await nats.storesAtLeast(15_000);
    await until(async () => expect((await nats.progress()).num_ack_pending).toBe(0));
    survivor.child.kill('SIGTERM');
    expect(await survivor.closed).toBe(0);
    expect(survivor.err).toContain('reconnected');
    const addresses = (await nats.results()).map((message) => message.json().related.ip[0]);
    expect(addresses.sort()).toEqual(Array.from({ length: 15_000 }, (_, index) => numberedAddress(index)).sort());
  });

  test('keeps to the fields that --field names', async () => {
    const nats = await cluster();
    await nats.publish(['{"src":"192.0.2.1","dst":"192.0.2.2"}']);
    const worker = nats.worker(['--field', 'src']);
    await nats.storesAtLeast(1);
    worker.child.kill('SIGTERM');
    expect(await worker.closed).toBe(0);
    expect((await nats.results()).map((message) => message.json().related.ip)).toEqual([['192.0.2.1']]);
  });

  test('reloads its lists at SIGHUP, and keeps its numbers and, after a bad list, the old one', async () => {
    const [nats, cwd] = [await cluster(), folderWith({ list: '192.0.2.2\n' })];
    const worker = nats.worker(['--redact', '--numbered', '--in-file', 'list'], { cwd });
    await says(worker, 'ready');
    const steps = [
      ['', 'cannot reload'],
      ['192.0.2.0/24\n', 'reloaded'],
    ];
    for (const [index, [list, line]] of steps.entries()) {
      writeFileSync(join(cwd, 'list'), list);
      worker.child.kill('SIGHUP');
      await says(worker, line);
      await nats.publish(['192.0.2.1 192.0.2.2']);
      await nats.storesAtLeast(index + 1);
    }
    expect(await summary(nats)).toEqual(['out.annotated 192.0.2.1 [IP-1]', 'out.annotated [IP-2] [IP-1]']);
  });

  test('holds an event back while the map is out of reach or locked, and goes on with others', async () => {
    const [nats, cwd] = [await cluster(), folderWith()];
    const worker = nats.worker(['--redact', '--numbered', '--map', 'm'], { cwd });
    await says(worker, 'ready');
    renameSync(join(cwd, 'm'), join(cwd, 'away'));
    await nats.publish(['192.0.2.1']);
    await says(worker, 'the map m: no such file');
    renameSync(join(cwd, 'away'), join(cwd, 'm'));
    await nats.storesAtLeast(1);
    writeFileSync(join(cwd, 'm.lock'), '1 elsewhere 1');
    await nats.publish(['new 192.0.2.2', 'old 192.0.2.1']);
    await nats.storesAtLeast(2);
    rmSync(join(cwd, 'm.lock'));
    await nats.storesAtLeast(3);
    expect((await nats.results()).map((message) => message.string())).toEqual(['[IP-1]', 'old [IP-1]', 'new [IP-2]']);
  });

  test('leaves nothing unacknowledged at SIGTERM', async () => {
    const nats = await cluster();
    await nats.publish(lines(numberedLog(8000)));
    const worker = nats.worker();
    await nats.storesAtLeast(2000);
    worker.child.kill('SIGTERM');
    expect(await worker.closed).toBe(0);
    await until(async () => {
      const { num_ack_pending, delivered } = await nats.progress();
      expect([num_ack_pending, delivered.stream_seq]).toEqual([0, await nats.stored()]);
    });
  });

  test('sends what it cannot process or store to the dead-letter subject', async () => {
    const nats = await cluster();
    const events = ['x'.repeat(900_000), '"'.repeat(700_000), 'fine ::1'];
    await nats.publish(events);
    nats.worker(['--max-line', '800K']);
    await nats.storesAtLeast(3);
    const results = (await nats.results()).map((message) => [
      message.subject,
      message.string(),
      message.headers.get('Ipsift-Error'),
    ]);
    expect(results).toContainEqual(['out.dead', events[0], expect.stringContaining('longer than')]);
    expect(results).toContainEqual(['out.dead', events[1], expect.stringContaining('max_payload')]);
    expect(results).toContainEqual(['out.annotated', '{"message":"fine ::1","related":{"ip":["::1"]}}', '']);
  });

  const summary = async (nats) =>
    (await nats.results()).map((message) => `${message.subject} ${message.string().slice(0, 20)}`).sort();

  test('goes on after headers that cannot be written or stored, and a result larger than its stream', async () => {
    const nats = await cluster();
    await nats.manager.streams.update('OUT', { max_bytes: 300_000 });
    // The client refuses to send such headers.
    const raw = (header, body) => {
      const block = `NATS/1.0\r\n${header}\r\n\r\n`;
      return `HPUB logs.app ${block.length} ${block.length + body.length}\r\n${block}${body}\r\n`;
    };
    const events = [
      raw('Bad Name: 1', 'one'),
      raw(`Long: ${'x'.repeat(65_500)}`, 'two'),
      raw('A: 1', 'x'.repeat(400_000)),
      raw('A: 1', 'four'),
    ];
    const socket = connect(nats.port, '127.0.0.1').resume();
    onTestFinished(() => void socket.destroy());
    socket.write(`CONNECT {"headers":true,"verbose":false}\r\n${events.join('')}`);
    nats.worker(['--redact']);
    await nats.storesAtLeast(4);
    expect(await summary(nats)).toEqual(['out.annotated four', 'out.dead ', 'out.dead one', 'out.dead two']);
  });

  test("gives a result for each of two events with one id, and keeps the id's address out", async () => {
    const nats = await cluster();
    await nats.manager.streams.update('LOGS', { duplicate_window: 1e8 });
    const publish = (text) => nats.client.publish('logs.app', text, { msgID: '192.0.2.7' });
    await publish('one');
    await until(async () => expect((await publish('two')).duplicate).toBe(false));
    nats.worker(['--redact']);
    await nats.storesAtLeast(2);
    expect(await summary(nats)).toEqual(['out.annotated one', 'out.annotated two']);
    expect((await nats.results()).map((message) => String(message.headers)).join()).not.toContain('192.0.2.7');
  });

  test('redacts UTF-16 inside a string', async () => {
    const nats = await cluster();
    const event = (address) => JSON.stringify({ log: little(`from ${address}`).toString() });
    await nats.publish([event('192.0.2.7')]);
    nats.worker(['--redact']);
    await nats.storesAtLeast(1);
    expect((await nats.results()).map((message) => message.string())).toEqual([event('[IP]')]);
  });

  test("keeps to the consumer's limits, also with an event larger than a batch", async () => {
    const nats = await cluster();
    await addConsumer(nats, { max_batch: 100, max_bytes: 20_000, max_expires: 3e8 });
    await nats.publish([...lines(numberedLog(300)), 'x'.repeat(50_000), 'last']);
    const worker = nats.worker();
    await nats.storesAtLeast(302);
    expect(worker.err).not.toContain('cannot');
  });

  test('takes a bounded number of bytes while it can store nothing', async () => {
    const nats = await cluster();
    await nats.manager.streams.update('OUT', { max_msgs: 1, discard: 'new' });
    await nats.publish(Array(60).fill('x'.repeat(900_000)));
    const worker = nats.worker();
    const taken = async () => (await nats.progress()).num_ack_pending;
    await says(worker, 'cannot store');
    await until(async () => expect(await taken()).toBeGreaterThan(9));
    expect(await taken()).toBeLessThan(20);
    await nats.manager.streams.update('OUT', { max_msgs: -1 });
    await nats.storesAtLeast(60);
  });

  test('exits when its consumer or its stream is deleted', async () => {
    const removals = [
      (manager) => manager.consumers.delete('LOGS', 'ipsift'),
      (manager) =>
        manager.streams.delete('LOGS').then(() => manager.streams.add({ name: 'LOGS', subjects: ['logs.>'] })),
    ];
    // Side by side, since a worker sits out some seconds of silence first.
    await Promise.all(
      removals.map(async (remove) => {
        const nats = await cluster();
        const worker = nats.worker();
        await says(worker, 'ready');
        await remove(nats.manager);
        expect([await worker.closed, worker.err]).toEqual([2, expect.stringContaining('LOGS/ipsift is gone')]);
      }),
    );
  });

  test.each([{ max_deliver: 5 }, { headers_only: true }])('refuses a consumer with %j', async (config) => {
    const nats = await cluster();
    await addConsumer(nats, config);
    const worker = nats.worker();
    expect([await worker.closed, worker.err]).toEqual([2, expect.stringMatching(/consumer ipsift must/)]);
  });

  test.skipIf(lacks('openssl'))('redacts events and headers, over TLS and with a password', async () => {
    const keys = folderWith();
    shell(
      'openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1,DNS:localhost -keyout key -out cert',
      { cwd: keys },
    );
    const [cert, key] = [join(keys, 'cert'), join(keys, 'key')];
    const serverArgs = [
      '--tlsverify',
      '--tlscacert',
      cert,
      '--tlscert',
      cert,
      '--tlskey',
      key,
      '--user',
      'sift',
      '--pass',
      'open-sesame',
    ];
    const nats = await cluster(serverArgs, {
      user: 'sift',
      pass: 'open-sesame',
      tls: { ca: readFileSync(cert, 'utf8'), certFile: cert, keyFile: key },
    });
    const forwarded = headers();
    forwarded.set('Forwarded', 'for=192.0.2.1');
    await nats.client.publish('logs.app', 'from 192.0.2.7', { headers: forwarded });
    const args = ['--redact', '--user', 'sift', '--tlsca', cert, '--tlscert', cert, '--tlskey', key];
    const refused = nats.worker(args, { env: { NATS_PASSWORD: 'wrong-word' } });
    expect([await refused.closed, refused.err]).toEqual([
      2,
      expect.stringMatching(/^ipsift: cannot connect.*Authorization Violation/),
    ]);
    nats.worker(args, { env: { NATS_PASSWORD: 'open-sesame' } });
    await nats.storesAtLeast(1);
    const [result] = await nats.results();
    expect([result.string(), result.headers.get('Forwarded')]).toEqual(['from [IP]', 'for=[IP]']);
  });

  test('takes an NKey', async () => {
    const user = nkeys.createUser();
    const folder = folderWith({
      seed: user.getSeed(),
      conf: `authorization { users = [{ nkey: ${user.getPublicKey()} }] }`,
    });
    const nats = await cluster(['-c', join(folder, 'conf')], { authenticator: nkeyAuthenticator(user.getSeed()) });
    await nats.publish(['::1']);
    nats.worker(['--nkey', join(folder, 'seed')]);
    await nats.storesAtLeast(1);
  });

  test.each([
    ['--stream NONE', /stream NONE: stream not found/],
    ['--publish elsewhere', /no stream stores elsewhere/],
    ['--publish logs.done', /would take its own output/],
    ['--mask 24,48', /--mask needs --redact/],
  ])('refuses %s', async (more, message) => {
    const worker = (await cluster()).worker(more.split(' '));
    expect([await worker.closed, worker.err]).toEqual([2, expect.stringMatching(message)]);
  });
});

test('the worker says how to install a missing client', () => {
  const cwd = folderWith();
  cpSync(projectPath('dist/cli'), cwd, { recursive: true });
  const result = shell(`"${process.execPath}" ipsift.cjs worker --server 127.0.0.1:0 --stream A --publish b`, { cwd });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('npm install @nats-io/transport-node') });
  expect(ipsift(['worker']).stderr).toContain('needs --stream and --publish');
});
