// One bundle goes through every target, on one thread and on three, and must give the expected text each time.

import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { createRedactor, scanFiles } from '../../dist/lib/index.js';
import { preload } from '../guards/preload.js';
import { folderWith, ipsift, lastingFolderWith, lines } from '../support/command.js';
import { readJsonLines } from '../support/data.js';
import { collect } from '../support/streams.js';
import {
  ADDRESS,
  abridged,
  BINARY,
  contentsOf,
  filesIn,
  KEY,
  pack,
  SPELLING,
  TEXTS,
  unpack,
  VERSION,
} from './bundle.js';

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const under = (prefix, files, suffix = '') =>
  Object.fromEntries(
    Object.entries(files).map(([path, bytes]) => [prefix + path.replace(/\{|$/, `${suffix}$&`), bytes]),
  );
const expectSame = (contents, expected) => expect(mapValues(contents, abridged)).toEqual(mapValues(expected, abridged));

const hiddenOnce = (text) => text.replace(ADDRESS, '[IP]');
const hidden = (text) => hiddenOnce(text).replace(SPELLING, '[IP]');
const KEY_FILE = { 'h.key': Buffer.from(`${KEY}\n`) };
const FILES = { ...pack(contentsOf(TEXTS)), ...KEY_FILE, 'i.bin': BINARY };

/** Every line that matches, as `[path, line number, line]`. */
const linesWith = (part) =>
  TEXTS.flatMap(({ path, text }) =>
    text.split('\n').flatMap((line, index) => (line.match(part) ? [[`in/${path}`, index + 1, line]] : [])),
  );
const HITS = [
  ...linesWith(ADDRESS).map((hit) => [...hit, hit[2].match(ADDRESS)[0]]),
  ['in/i.bin', 1, '', '203.0.113.9'],
];

/** The main thread lingers over the large file until a worker has read some of it, however late the workers start. */
const sharingTheWork = (sign) => ({
  env: { SIGN: sign },
  node: preload(({ fs, after }) => {
    const threads = require('node:worker_threads');
    let hasWorkers = false;
    threads.Worker = class extends threads.Worker {
      constructor(...args) {
        super(...args);
        hasWorkers = true;
      }
    };
    const pause = new Int32Array(new SharedArrayBuffer(4));
    after('readSync', ([fd]) => {
      if (fs.fstatSync(fd).size < 2 ** 24) return;
      if (!threads.isMainThread) fs.writeFileSync(process.env.SIGN, '');
      else if (hasWorkers && !fs.existsSync(process.env.SIGN)) Atomics.wait(pause, 0, 0, 100);
    });
  }),
});

let home;
beforeAll(() => {
  home = lastingFolderWith(under('in/', FILES));
  return () => rmSync(home, { recursive: true });
});

describe.each([1, 3])('with --threads %i', (threads) => {
  /** `OUT` in the arguments stands for a new folder, which is returned as `out`. */
  function run(line, cwd = home) {
    const out = folderWith();
    const sign = join(folderWith(), 'sign');
    const args = [...line.split(' ').map((arg) => arg.replace('OUT', out)), '-j', String(threads)];
    const result = ipsift(args, { cwd, ...(threads > 1 && sharingTheWork(sign)) });
    return { ...result, out, wasShared: existsSync(sign) };
  }

  describe('standard output', () => {
    test('find', () => {
      const { status, stdout } = run('find -Hn --members in');
      expect([status, lines(stdout)]).toEqual([0, HITS.map(([path, line, , text]) => `${path}:${line}:${text}`)]);
    });

    test('grep', () => {
      const { status, stdout } = run('grep -n --members 198.51.100.0/24,2001:db8::/32 in');
      expect([status, lines(stdout)]).toEqual([0, linesWith(ADDRESS).map((hit) => hit.join(':'))]);
    });

    test('count', () => {
      const { status, stdout } = run('count in in/b-large.log');
      const counts = HITS.map(([path, , , text]) => `${path === 'in/b-large.log' ? 2 : 1}\t${text}`);
      expect([status, lines(stdout).sort()]).toEqual([0, counts.sort()]);
    });

    test('redact', () => {
      const { status, bytes } = run('redact --glob !*.bin --glob !*-wide.log --glob !*.key in');
      const texts = TEXTS.filter(({ path }) => !path.includes('wide')).map(({ text }) => hiddenOnce(text));
      const ended = texts.map((text) => (text === '' || text.endsWith('\n') ? text : `${text}\n`));
      expect([status, abridged(bytes)]).toEqual([0, abridged(Buffer.from(ended.join('')))]);
    });
  });

  describe('in place', () => {
    const texts = TEXTS.filter(({ path }) => !path.includes('{'));
    const flat = pack(contentsOf(texts));
    const isKnown = (spelling) =>
      HITS.some(([path, , , text]) => !path.includes('{') && text === spelling.replaceAll('_', '.'));

    test('hides every spelling of the values that it has read', () => {
      const cwd = folderWith(flat);
      const { status, wasShared } = run('redact --in-place .', cwd);
      const edit = (text) => hiddenOnce(text).replace(SPELLING, (spelling) => (isKnown(spelling) ? '[IP]' : spelling));
      expectSame(unpack(filesIn(cwd)), contentsOf(texts, edit));
      expect([status, wasShared]).toEqual([0, threads > 1]);
    });

    test.each(['g.zip', 'i.bin'])('changes nothing beside %s, which it cannot rewrite', (name) => {
      const files = { ...flat, [name]: FILES[name] };
      const cwd = folderWith(files);
      expect(run('redact --in-place .', cwd)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(`${name}: .*\n.*no file was changed`),
      });
      expectSame(unpack(filesIn(cwd)), unpack(files));
    });
  });

  describe('a copy', () => {
    const clean = { ...contentsOf(TEXTS, hidden), ...KEY_FILE };

    test('as a folder', () => {
      const { status, stderr, out, wasShared } = run('redact -o OUT/copy in');
      expectSame(unpack(filesIn(join(out, 'copy'))), clean);
      expect([status, wasShared]).toEqual([0, threads > 1]);
      expect(lines(stderr)).toEqual([
        'ipsift: in/i.bin: left out: it is binary',
        'ipsift: 11 files rewritten, 0 copied unredacted, 1 left out',
        'ipsift: replaced 55 (55 sure)',
        'ipsift: left alone 3 (3 version); --all would cover them',
      ]);
    });

    test.each(['copy.tar', 'copy.tar.gz', 'copy.zip'])('as %s', (name) => {
      const { status, out } = run(`redact -o OUT/${name} in`);
      expectSame(unpack(filesIn(out)), under(`${name}{in/`, clean, '}'));
      expect(status).toBe(0);
    });

    test('of the large file alone', () => {
      const { status, out, wasShared } = run('redact -o OUT/copy in/b-large.log');
      const [, { text }] = TEXTS;
      const edit = (spelling) => (text.includes(spelling.replaceAll('_', '.')) ? '[IP]' : spelling);
      expectSame(filesIn(out), { copy: Buffer.from(hiddenOnce(text).replace(SPELLING, edit)) });
      expect([status, wasShared]).toEqual([0, threads > 1]);
    });

    test('with --one-pass leaves the other spellings', () => {
      const { status, out } = run('redact --one-pass -o OUT/copy in');
      expectSame(unpack(filesIn(join(out, 'copy'))), { ...contentsOf(TEXTS, hiddenOnce), ...KEY_FILE });
      expect(status).toBe(0);
    });

    test('with --keep-binary and --report', () => {
      const { status, out } = run('redact --keep-binary --report OUT/report -o OUT/copy in');
      expectSame(unpack(filesIn(join(out, 'copy'))), { ...clean, 'i.bin': BINARY });
      const versions = linesWith(VERSION).map(([file, line]) => ({ file, line, text: VERSION, doubt: 'version' }));
      const binary = { file: 'in/i.bin', fate: 'copied unredacted', reason: 'it is binary' };
      expect([status, readJsonLines(join(out, 'report'))]).toEqual([0, [...versions, binary]]);
    });

    test('with --numbered counts in the order of reading', () => {
      const { status, out } = run('redact --numbered --one-pass -o OUT/copy in');
      let count = 0;
      const numbered = contentsOf(TEXTS, (text) => text.replace(ADDRESS, () => `[IP-${++count}]`));
      expectSame(unpack(filesIn(join(out, 'copy'))), { ...numbered, ...KEY_FILE });
      expect(status).toBe(0);
    });

    test('never holds the key in use', () => {
      const { status, stderr, out } = run('redact --hash --key-file in/h.key --keep-binary -o OUT/copy in');
      expect([status, stderr]).toEqual([0, expect.stringContaining('in/h.key: left out: it holds the key in use')]);
      const redact = createRedactor({ hash: true, key: KEY });
      const hash = (text) => redact(text.replaceAll('_', '.'));
      const hashed = contentsOf(TEXTS, (text) => text.replace(ADDRESS, hash).replace(SPELLING, hash));
      expectSame(unpack(filesIn(join(out, 'copy'))), { ...hashed, 'i.bin': BINARY });
    });
  });
});

test.each(['-j1', '-j3'])('aggregate %s covers the same', (threads) => {
  const { status, stdout } = ipsift(['aggregate', threads, 'in'], { cwd: home });
  const ipv4 = ['198.51.100.70/31', '198.51.100.72/29', '198.51.100.80/28', '203.0.113.9/32'];
  expect([status, lines(stdout)]).toEqual([0, [...ipv4, '2001:db8::1/128', '2001:db8::2/127']]);
});

test('the library finds the same', async () => {
  const matches = await collect(scanFiles(join(home, 'in'), { members: true }));
  expect(matches.map(({ line, text }) => [line, text])).toEqual(HITS.map(([, line, , text]) => [line, text]));
});
