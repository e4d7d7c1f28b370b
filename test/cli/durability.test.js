// A crash cannot be staged, so a preload records what is synced and renamed, in order.
import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, ipsift, lines } from '../support/command.js';

const RECORDER = `
const fs = require('node:fs');
const { fsync, fsyncSync, renameSync } = fs;
const record = (call) => fs.appendFileSync('calls', call + '\\n');
const recordSync = (fd) => record(fs.fstatSync(fd, { bigint: true }).ino);
const ioError = process.env.FAILS && Object.assign(new Error('i/o error'), { code: 'EIO' });
fs.fsync = (fd, done) => fsync(fd, (error) => (recordSync(fd), done(ioError || error)));
fs.fsyncSync = (fd) => (fsyncSync(fd), recordSync(fd));
fs.renameSync = (from, to) => (renameSync(from, to), record('rename'));
`;
const LOGS = Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`logs/${n % 3}/${n}.log`, 'from 203.0.113.9\n']));

function copy(input, { intoEmptyFolder, env } = {}) {
  const cwd = folderWith({ ...LOGS, 'recorder.cjs': RECORDER });
  if (intoEmptyFolder) mkdirSync(join(cwd, 'copy'));
  const result = ipsift(['redact', '--output', 'copy', input], { cwd, env, node: ['-r', './recorder.cjs'] });
  return { ...result, cwd };
}

test.skipIf(process.platform === 'win32').each([
  ['a file', 'logs/0/0.log', false, 1],
  ['a folder', 'logs', false, 54],
  ['a folder, into an empty one', 'logs', true, 53],
])('--output syncs %s before the rename, and the parent after it', (_, input, intoEmptyFolder, count) => {
  const { status, cwd } = copy(input, { intoEmptyFolder });
  expect(status).toBe(0);
  const output = join(cwd, 'copy');
  const inodeOf = (path) => String(statSync(path, { bigint: true }).ino);
  const inside = input === 'logs' ? readdirSync(output, { recursive: true }) : [];
  const written = [...inside, ...(intoEmptyFolder ? [] : [''])].map((name) => inodeOf(join(output, name)));
  const calls = lines(readFileSync(join(cwd, 'calls'), 'utf8'));
  expect(written).toHaveLength(count);
  expect(calls.slice(0, calls.indexOf('rename'))).toEqual(expect.arrayContaining(written));
  expect(calls.slice(calls.lastIndexOf('rename'))).toEqual(['rename', inodeOf(intoEmptyFolder ? output : cwd)]);
});

test('a copy that cannot be synced is reported, and leaves nothing behind', () => {
  const { status, stderr, cwd } = copy('logs', { env: { FAILS: '1' } });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/--output .*copy: i\/o error/)]);
  expect(readdirSync(cwd).sort()).toEqual(['calls', 'logs', 'recorder.cjs']);
});

test('a failure that only the early sync of a large file meets is reported, and nothing is left', () => {
  const failsOnce = `
const fs = require('node:fs');
const { fsync } = fs;
fs.fsync = (fd, done) => ((fs.fsync = fsync), done(fs.fstatSync(fd).size < 24e6 ? new Error('i/o error') : null));
`;
  const cwd = folderWith({ 'large.log': `${'x'.repeat(99)}\n`.repeat(250_000), 'fails.cjs': failsOnce });
  const { status, stderr } = ipsift(['redact', '-o', 'copy', 'large.log'], { cwd, node: ['-r', './fails.cjs'] });
  expect([status, stderr]).toEqual([2, expect.stringContaining('i/o error')]);
  expect(readdirSync(cwd).sort()).toEqual(['fails.cjs', 'large.log']);
});
