import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderWith, IPSIFT, ipsift, lacks, shell } from '../support/command.js';

const read = (cwd, name) => readFileSync(join(cwd, name), 'latin1');
const inPlace = (cwd, ...args) => ipsift(['redact', '--in-place', ...args], { cwd });
const FILLER = 'Mar  4 09:41:15 gate cron[1]: session closed\n'.repeat(100_000);

describe('two readings', () => {
  const files = { 'a.log': 'metric host_198_51_100_77.cpu\n', 'z.log.gz': gzipSync('from 198.51.100.77\n') };

  test('a value in a later file is hidden in an earlier one', () => {
    const cwd = folderWith(files);
    expect([inPlace(cwd, '.').status, read(cwd, 'a.log')]).toEqual([0, 'metric host_[IP].cpu\n']);
  });

  test('--one-pass and a stream read once', () => {
    const cwd = folderWith(files);
    expect(ipsift(['redact', '.'], { cwd }).stdout).toBe(`${files['a.log']}from [IP]\n`);
    expect([inPlace(cwd, '--one-pass', '.').status, read(cwd, 'a.log')]).toEqual([0, files['a.log']]);
  });

  test('values pass from thread to thread', () => {
    const line = (n) => `from 198.51.100.${n} to host_198_51_100_${((n + 1) % 4) + 70}\n`;
    const cwd = folderWith({ a: [70, 71, 72, 73].map((n) => line(n) + FILLER).join('') });
    expect(inPlace(cwd, '-j', '3', 'a').status).toBe(0);
    expect(read(cwd, 'a') === `from [IP] to host_[IP]\n${FILLER}`.repeat(4)).toBe(true);
  });

  test('too many values change nothing', () => {
    const text = 'from 198.51.100.1 to 198.51.100.2\n';
    const cwd = folderWith({ a: text });
    expect(inPlace(cwd, '--max-distinct', '1', 'a')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--max-distinct'),
    });
    expect([readdirSync(cwd), read(cwd, 'a')]).toEqual([['a'], text]);
  });

  test('names are counted in any spelling, those of empty folders too', () => {
    const cwd = folderWith({
      'd/198.51.100.77/a': 'x\n',
      'd/198.51.100.77/b': 'x\n',
      'd/h_198_51_100_77.log': '',
      'd/h_198_51_100_78.log': '',
    });
    mkdirSync(join(cwd, 'd/203.0.113.9'));
    expect(inPlace(cwd, 'd')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('3 names of files and folders still hold an address'),
    });
  });
});

describe('the key in use', () => {
  const KEY = '0123456789abcdeffedcba98765432101032547698badcfeefcdab8967452301';
  const LOG = { 'd/a.log': 'from 198.51.100.77\n' };
  const warned = ({ stderr }) =>
    [...stderr.matchAll(/^ipsift: (.*): it holds the key in use/gm)].map(([, name]) => name);

  test.each([
    ['among the inputs', []],
    ['where a glob passes over it', ['--glob', '*.log']],
  ])('is told with its copies, %s', (_, args) => {
    const history = `echo ${KEY.toUpperCase()} > k\n`;
    const cwd = folderWith({ ...LOG, 'd/k': `${KEY}\n`, 'd/.history': history, 'd/old/k.gz': gzipSync(KEY.repeat(9)) });
    const result = inPlace(cwd, '--pseudonym', '--key-file', 'd/k', ...args, 'd');
    expect([result.status, warned(result)]).toEqual([0, ['d/.history', 'd/k', 'd/old/k.gz']]);
    expect(result.stderr.toLowerCase()).not.toContain(KEY);
    expect([read(cwd, 'd/k'), read(cwd, 'd/a.log').includes('198.51.100.77')]).toEqual([`${KEY}\n`, false]);
  });

  test('is told in an archive that is passed over', () => {
    const cwd = folderWith({ ...LOG, k: KEY });
    expect(ipsift(['redact', '-o', 'd/old.zip', 'k'], { cwd }).status).toBe(0);
    expect(warned(inPlace(cwd, '--pseudonym', '--key-file', 'k', '--glob', '!*.zip', 'd'))).toEqual(['d/old.zip']);
  });

  test('is not told outside the folder, nor is another key', () => {
    const cwd = folderWith({ ...LOG, k: KEY, 'd/other': '5a3c9e17'.repeat(8) });
    expect(inPlace(cwd, '--pseudonym', '--key-file', 'k', 'd')).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('on threads', () => {
  test('each file gets its own text, and one without an address is left alone', () => {
    const texts = [0, 1, 2, 3].map((n) => `${FILLER}file ${n} from 198.51.100.${n + 1}\n`);
    const cwd = folderWith({ ...texts, clean: FILLER, 'z.gz': gzipSync(texts[0]) });
    const { ino } = statSync(join(cwd, 'clean'));
    expect(inPlace(cwd, '-j', '3', '--stats', '.').stderr).toContain('replaced 5 ');
    for (const n of texts.keys()) expect(read(cwd, String(n)) === `${FILLER}file ${n} from [IP]\n`).toBe(true);
    expect(String(gunzipSync(readFileSync(join(cwd, 'z.gz')))) === `${FILLER}file 0 from [IP]\n`).toBe(true);
    expect([statSync(join(cwd, 'clean')).ino, readdirSync(cwd).length]).toEqual([ino, 6]);
  });

  test.each([
    ['by its header', `%PDF-1.4 ::1\n${FILLER.repeat(3)}`],
    ['by its later pieces', `from ::1\n${FILLER}${`${'\x05'.repeat(99)}\n`.repeat(90_000)}`],
  ])('a large file that is binary %s is refused', (_, text) => {
    const cwd = folderWith({ a: text });
    expect(inPlace(cwd, '-j', '3', 'a')).toMatchObject({ status: 2, stderr: expect.stringContaining('binary') });
    expect([readdirSync(cwd), read(cwd, 'a') === text]).toEqual([['a'], true]);
  });
});

test.skipIf(lacks('setfacl', 'getfacl'))('each of many files keeps its own mode and ACL', () => {
  const names = Array.from({ length: 60 }, (_, n) => `${n % 2}/${n}`);
  const cwd = folderWith(Object.fromEntries(names.map((name) => [name, '::1\n'])));
  chmodSync(join(cwd, '0/4'), 0o400);
  shell('setfacl -m u:12:r 0/2; setfacl -m u:13:rw 1/59', { cwd });
  const list = () => shell(`getfacl -n ${names.join(' ')}`, { cwd }).stdout;
  const before = list();
  expect(shell(`${IPSIFT} redact --in-place .`, { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect([list(), read(cwd, '1/59')]).toEqual([before, '[IP]\n']);
  expect(before).toContain('user:13:rw-');
});

test('a file keeps its time, and one that comes out the same is not touched', () => {
  const cwd = folderWith({ a: 'from 192.0.2.7\n', 'b.gz': gzipSync('::1\n'), c: 'nothing\n', d: 'from 192.0.2.0\n' });
  const names = readdirSync(cwd);
  for (const name of names) utimesSync(join(cwd, name), 1e9, 1e9);
  const stats = () => names.map((name) => statSync(join(cwd, name)));
  const before = stats();
  expect([inPlace(cwd, '--mask', '24,48', '.').status, read(cwd, 'a')]).toEqual([0, 'from 192.0.2.0\n']);
  expect(stats().map(({ mtimeMs }) => mtimeMs)).toEqual([1e12, 1e12, 1e12, 1e12]);
  expect(
    stats()
      .slice(2)
      .map(({ ino }) => ino),
  ).toEqual(before.slice(2).map(({ ino }) => ino));
});

test.skipIf(lacks('setfacl', 'getfacl')).each([
  ['no cp', {}],
  ['a cp that fails', { 'bin/cp': '#!/bin/sh\nexit 1\n' }],
  ['a cp that drops the ACL and reports success', { 'bin/cp': '#!/bin/sh\n' }],
])('with %s, a file keeps its ACL, mode and time', (_, programs) => {
  const cwd = folderWith({ ...programs, 'in/a': `::1\n${FILLER}`, 'in/b': '::1\n', 'in/c': '::1\n' });
  shell('chmod +x bin/*; cd in; chmod 600 a; chmod 444 c; setfacl -m u:12:rw a; setfacl -m u:13:- b', { cwd });
  shell('setfacl -d -m u:14:rw in; touch -t 200101010000 in/*', { cwd });
  const list = () => shell('getfacl -n in/*; ls -A in; find in -type f -mtime +30 | sort', { cwd }).stdout;
  const before = list();
  expect(ipsift(['redact', '--in-place', 'in'], { cwd, env: { PATH: join(cwd, 'bin') } })).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect([list(), read(cwd, 'in/a') === `[IP]\n${FILLER}`, read(cwd, 'in/c')]).toEqual([before, true, '[IP]\n']);
});
