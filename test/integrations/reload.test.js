// SIGHUP and the map in a process that runs on. The worker has the same mechanisms, and nats.test.js checks its wiring.

import { closeSync, constants, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Lock } from '../../src/core/platform/node-lock.ts';
import { preload } from '../guards/preload.js';
import { eventually, folderWith, ipsift, shell, startIpsift } from '../support/command.js';
import { database } from '../support/mmdb.js';
import { startReceiver, startRelay } from '../support/relay.js';

const TEXT = 'from 192.0.2.1 to 198.51.100.1\n';
const [FIRST, SECOND] = ['192.0.2.0/24\n', '198.51.100.0/24\n'];
const outcomes = ({ err }) => err.match(/(?:reloaded|cannot reload).*/g) ?? [];

async function relayWith(files, args, start = startRelay) {
  const [cwd, receiver] = [folderWith(files), await startReceiver()];
  const relay = await start(receiver.url, args, { cwd });
  const post = (text) => relay.post('text/plain', text, { path: '/' });
  return {
    cwd,
    child: relay.child,
    post,
    async through(text = TEXT) {
      expect((await post(text)).status).toBe(200);
      return String(receiver.requests.at(-1).body);
    },
    /** Gives the line of the log. */
    async reload(changed = {}) {
      for (const [name, content] of Object.entries(changed)) {
        if (content === undefined) rmSync(join(cwd, name));
        else writeFileSync(join(cwd, name), content);
      }
      const { length } = outcomes(relay);
      relay.child.kill('SIGHUP');
      await eventually(() => expect(outcomes(relay)).toHaveLength(length + 1));
      return outcomes(relay).at(-1);
    },
  };
}

/** Resolves with a descriptor once a process reads the named pipe. */
const writerOf = (path) => eventually(() => openSync(path, constants.O_WRONLY | constants.O_NONBLOCK));

describe.skipIf(process.platform === 'win32')('SIGHUP', () => {
  test('takes all new lists or none', async () => {
    const relay = await relayWith({ a: FIRST, b: '::1\n' }, ['--redact', '--in-file', 'a', '--in-file', 'b']);
    const bad = [
      [undefined, 'no such file'],
      ['', 'would hide nothing'],
      ['10.0.0.300\n', '10.0.0.300'],
      ['10.0.0.0/2', 'half-written'],
      [gzipSync(FIRST.repeat(9)).subarray(0, -9), ''],
    ];
    for (const [b, cause] of bad) {
      expect(await relay.reload({ a: SECOND, b })).toMatch(new RegExp(`^cannot reload.* b:.*${cause}`));
      expect(await relay.through()).toBe('from [IP] to 198.51.100.1\n');
    }
    expect(await relay.reload({ b: '::2\n' })).toBe('reloaded the lists and databases: 2 files');
    expect(await relay.through()).toBe('from 192.0.2.1 to [IP]\n');
  });

  test('does not take a list that is still being written', async () => {
    const [flag, script] = preload(({ fs, after }) =>
      process.once('SIGHUP', () => after('statSync', ([path]) => path === 'a' && fs.appendFileSync('a', '::1\n'))),
    );
    const growing = (to, args, { cwd }) => startRelay(to, args, { cwd, env: { NODE_OPTIONS: `${flag} "${script}"` } });
    const relay = await relayWith({ a: FIRST }, ['--redact', '--in-file', 'a'], growing);
    expect(await relay.reload({ a: SECOND })).toContain('a: it is still being written');
    expect(await relay.through()).toBe('from [IP] to 198.51.100.1\n');
  });

  test('reloads tags and databases', async () => {
    const [german, french] = ['DE', 'FR'].map((code) => database({ country_code: code }));
    const relay = await relayWith({ list: '::1\n', db: german }, ['--tag', 'bad=list', '--mmdb', 'db']);
    const known = async () => JSON.parse(await relay.through('from 10.1.2.3\n')).ipsift.matches[0];
    expect(await relay.reload({ list: '10.0.0.0/8\n', db: french.subarray(0, 30) })).toContain('cut short');
    expect(await known()).toSatisfy(({ country, tags }) => country === 'DE' && tags === undefined);
    await relay.reload({ db: french });
    expect(await known()).toMatchObject({ country: 'FR', tags: [{ name: 'bad' }] });
  });

  test.each([
    ['--numbered', '--map', 'm'],
    ['--stand-in', '--map', 'm'],
    ['--hash', '--key-file', 'key'],
    ['--pseudonym', '--key-file', 'key'],
  ])('keeps the replacements of %s', async (...mode) => {
    const key = ipsift(['keygen']).stdout;
    const relay = await relayWith({ a: SECOND, key }, ['--redact', '--in-file', 'a', ...mode]);
    const before = (await relay.through()).split(' ');
    expect(await relay.reload({ a: FIRST + SECOND, key: undefined })).toMatch(/^reloaded/);
    const after = (await relay.through()).split(' ');
    expect(after[3]).toBe(before[3]);
    expect(['192.0.2.1', after[3].trim()]).not.toContain(after[1]);
  });

  test('keeps a list that came from standard input', async () => {
    const fed = (to, args, { cwd }) => {
      writeFileSync(join(cwd, 'input'), FIRST);
      return startRelay(to, args, { cwd, stdio: [openSync(join(cwd, 'input')), 'pipe', 'pipe'] });
    };
    const relay = await relayWith({ a: '::1\n' }, ['--redact', '--in-file', '-', '--in-file', 'a'], fed);
    expect(await relay.reload({ a: SECOND })).toContain('1 file');
    expect(await relay.through()).toBe('from [IP] to [IP]\n');
  });

  test('during start-up is obeyed after it, and no pipe is opened again', async () => {
    const cwd = folderWith({ a: FIRST });
    shell('mkfifo pipe', { cwd });
    const { url } = await startReceiver();
    const relay = startIpsift(['relay', '--listen', '0', '--to', url, '--in-file', 'a', '--in-file', 'pipe'], { cwd });
    const pipe = await writerOf(join(cwd, 'pipe'));
    relay.child.kill('SIGHUP');
    writeFileSync(pipe, SECOND);
    closeSync(pipe);
    await eventually(() => expect(outcomes(relay)).toEqual(['reloaded the lists and databases: 1 file']));
    shell('rm a && mkfifo a', { cwd });
    relay.child.kill('SIGHUP');
    await eventually(() => expect(outcomes(relay)[1]).toContain('a: it is no regular file'));
  });

  test('in a burst ends with the last list', async () => {
    const relay = await relayWith({ a: FIRST }, ['--redact', '--in-file', 'a']);
    for (const list of [...Array(30).fill(FIRST), SECOND]) {
      writeFileSync(join(relay.cwd, 'new'), list);
      renameSync(join(relay.cwd, 'new'), join(relay.cwd, 'a'));
      relay.child.kill('SIGHUP');
      await relay.through();
    }
    await eventually(async () => expect(await relay.through()).toBe('from 192.0.2.1 to [IP]\n'));
  });
});

describe('a relay with a map', () => {
  const NUMBERED = ['--redact', '--numbered', '--map', 'm'];

  test('serves known addresses while new ones wait for the lock', async () => {
    const relay = await relayWith({}, NUMBERED);
    await relay.through('192.0.2.1\n');
    const lock = new Lock(join(relay.cwd, 'm.lock'));
    lock.take();
    let isAnswered = false;
    const waiting = relay.post(TEXT).then(({ status }) => {
      isAnswered = status === 200;
    });
    for (let turn = 0; turn < 5; turn++) expect(await relay.through('192.0.2.1\n')).toBe('[IP-1]\n');
    writeFileSync(join(relay.cwd, 'm'), '{"replacement":"[IP-2]","value":"::2"}\n', { flag: 'a' });
    expect([isAnswered, lock.isHeld]).toEqual([false, true]);
    lock.release();
    await waiting;
    expect(await relay.through()).toBe('from [IP-1] to [IP-3]\n');
  });

  test('answers 503 while the map is out of reach, and then goes on', async () => {
    const relay = await relayWith({}, NUMBERED);
    const [map, away] = [join(relay.cwd, 'm'), join(relay.cwd, 'away')];
    renameSync(map, away);
    mkdirSync(map);
    expect((await relay.post(TEXT)).status).toBe(503);
    rmSync(map, { recursive: true });
    renameSync(away, map);
    expect(await relay.through()).toBe('from [IP-1] to [IP-2]\n');
  });
});
