// So many small files that threads share them.
import { chmodSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, ipsift, lacks, lines, shell } from '../support/command.js';

const COUNT = 1100;
const FOLDERS = 4;
const nameOf = (n) => `${n % 3}/${n}.log`;
// Each text ends without a line feed, and spells the next file's address.
const textOf = (n) =>
  `10.90.${n >> 7}.${n % 128} ${n} host_10_90_${((n + 1) % COUNT) >> 7}_${((n + 1) % COUNT) % 128}.cpu =`;
const NUMBERS = Array.from({ length: COUNT }, (_, n) => n);
const LOGS = Object.fromEntries(NUMBERS.map((n) => [`in/${nameOf(n)}`, textOf(n)]));
const CLEAN = NUMBERS.map((n) => `[IP] ${n} host_[IP].cpu =`);
const textsIn = (folder) => NUMBERS.map((n) => readFileSync(join(folder, nameOf(n)), 'utf8'));

const RECORDER = `
const fs = require('node:fs');
const { fsync, renameSync } = fs;
const fails = process.env.FAILS;
const record = (call) => fs.appendFileSync('calls', call + '\\n');
fs.fsync = (fd, done) => fsync(fd, (error) => (record('sync'), done(fails ? new Error('i/o error') : error)));
fs.renameSync = (from, to) => (renameSync(from, to), record('rename'));
`;
const copy = (cwd, args, env) => ipsift(['redact', '-j2', ...args], { cwd, env, node: ['-r', './recorder.cjs'] });
const bundle = (others) => folderWith({ ...LOGS, ...others, 'recorder.cjs': RECORDER });

test.skipIf(process.platform === 'win32')(
  'each file gets its own text, mode and time, and is synced before the rename',
  () => {
    const cwd = bundle();
    chmodSync(join(cwd, 'in/1/700.log'), 0o640);
    utimesSync(join(cwd, 'in/1/700.log'), 1e9, 1e9);
    expect(copy(cwd, ['-o', 'out', 'in']).status).toBe(0);
    expect(textsIn(join(cwd, 'out'))).toEqual(CLEAN);
    expect(statSync(join(cwd, 'out/1/700.log'))).toMatchObject({ mode: 0o100640, mtimeMs: 1e12 });
    const calls = lines(readFileSync(join(cwd, 'calls'), 'utf8'));
    expect(calls.slice(0, calls.indexOf('rename')).filter((call) => call === 'sync')).toHaveLength(COUNT + FOLDERS);
  },
);

test.each([
  ['synced', [], { FAILS: '1' }, /--output .*out: i\/o error/],
  ['made', ['--text', 'x'.repeat(300)], {}, /in\/192\.0\.2\.1\.log: .*\n.*nothing was written/],
])('a file that cannot be %s is reported, and nothing is left', (_, args, env, message) => {
  const cwd = bundle({ 'in/192.0.2.1.log': 'text\n' });
  const { status, stderr } = copy(cwd, [...args, '-o', 'out', 'in'], env);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(
    readdirSync(cwd)
      .filter((name) => name !== 'calls')
      .sort(),
  ).toEqual(['in', 'recorder.cjs']);
});

test.skipIf(lacks('zip', 'unzip'))('a zip is the same with any number of threads, with a large member too', () => {
  const cwd = bundle();
  shell('zip -qr small.zip in', { cwd });
  writeFileSync(join(cwd, 'in/1/large.log'), 'from 192.0.2.1\n'.repeat(10_000));
  shell('zip -qr mixed.zip in', { cwd });
  for (const [index, input] of ['small.zip', 'mixed.zip', 'in'].entries()) {
    for (const threads of [1, 2]) {
      expect(ipsift(['redact', `-j${threads}`, '-o', `${index}-${threads}.zip`, input], { cwd }).status).toBe(0);
    }
    expect(shell(`cmp ${index}-1.zip ${index}-2.zip && unzip -q ${index}-2.zip -d ${index}`, { cwd }).status).toBe(0);
    expect(textsIn(join(cwd, `${index}/in`))).toEqual(CLEAN);
  }
  expect(readFileSync(join(cwd, '1/in/1/large.log'), 'utf8')).toBe('from [IP]\n'.repeat(10_000));
});

test('a value counts at either end of a small text, and after a byte order mark', () => {
  const cwd = folderWith({
    'in/a': 'x=',
    'in/b': '192.0.2.11',
    'in/c': '\ufeff192.0.2.12',
    'in/d': '9 h_192_0_2_11.cpu h_192_0_2_12.cpu',
  });
  ipsift(['redact', '-o', 'out', 'in'], { cwd });
  expect(readFileSync(join(cwd, 'out/d'), 'utf8')).toBe('9 h_[IP].cpu h_[IP].cpu');
});
