import { chmodSync, existsSync, linkSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, ipsift, lacks, lines, shell } from '../support/command.js';

const TEXT = 'from 192.0.2.1\nChrome/131.0.0.0\n';
const left = (file, line = 2) => ({ file, line, text: '131.0.0.0', doubt: 'version' });
const entries = (cwd) => lines(readFileSync(join(cwd, 'r'), 'utf8')).map((line) => JSON.parse(line));
const run = (cwd, args, input) => ipsift(['redact', '--report', 'r', ...args.split(' ')], { cwd, input });

describe.each(['a', '--in-place a', '--output copy a'])('redact --report r %s', (args) => {
  test.each([
    ['UTF-8', TEXT],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['UTF-16', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])('tells what is left in %s', (_, a) => {
    const cwd = folderWith({ a });
    expect([run(cwd, args).status, entries(cwd)]).toEqual([0, [left('a')]]);
  });

  test('numbers lines on threads', () => {
    const cwd = folderWith({ a: (`${'x'.repeat(99)}\n`.repeat(49_998) + TEXT).repeat(4) });
    expect(run(cwd, `-j 3 ${args}`).status).toBe(0);
    expect(entries(cwd).sort((a, b) => a.line - b.line)).toEqual([1, 2, 3, 4].map((n) => left('a', n * 50_000)));
  });
});

test('a pipe has a report too', () => {
  const cwd = folderWith();
  expect([run(cwd, '-', TEXT).stdout, entries(cwd)]).toEqual([
    'from [IP]\nChrome/131.0.0.0\n',
    [left('(standard input)')],
  ]);
});

test.skipIf(lacks('tar')).each(['t.tgz', '--output copy.tgz t.tgz'])('a member is named: %s', (args) => {
  const cwd = folderWith({ a: TEXT });
  shell('tar czf t.tgz a', { cwd });
  expect([run(cwd, args).status, entries(cwd)]).toEqual([0, [left('t.tgz{a}')]]);
});

test.each([
  ['--output copy d', 'left out'],
  ['--output copy --keep-binary d', 'copied unredacted'],
])('a binary file gets one line, and none for its matches: %s', (args, fate) => {
  const cwd = folderWith({ 'd/a': TEXT + '\x05'.repeat(99) });
  expect([run(cwd, args).status, entries(cwd)]).toEqual([0, [{ file: 'd/a', fate, reason: 'it is binary' }]]);
});

test('a name that --in-place keeps is told', () => {
  const cwd = folderWith({ '192.0.2.1': '' });
  run(cwd, '--in-place 192.0.2.1');
  expect(entries(cwd)).toMatchObject([{ file: '192.0.2.1', fate: 'name kept' }]);
});

describe.skipIf(process.platform === 'win32')('the file', () => {
  test.each([[{}], [{ r: 'old\n'.repeat(99) }]])('is private, and holds only this run', (files) => {
    const cwd = folderWith({ a: TEXT, ...files });
    if (files.r) chmodSync(join(cwd, 'r'), 0o666);
    run(cwd, 'a');
    expect([statSync(join(cwd, 'r')).mode & 0o777, entries(cwd)]).toEqual([0o600, [left('a')]]);
  });

  test.each(['d/a', 'd/new', 'hard', 'soft', 'key', 'copy', 'copy/r', 'to-copy', 'list'])('cannot be %s', (report) => {
    const kept = { 'd/a': TEXT, key: `${'1'.repeat(32)}${'2'.repeat(32)}\n`, list: '10.0.0.0/8\n' };
    const cwd = folderWith(kept);
    linkSync(join(cwd, 'd/a'), join(cwd, 'hard'));
    symlinkSync('d/a', join(cwd, 'soft'));
    symlinkSync('copy', join(cwd, 'to-copy'));
    const args = `redact --pseudonym --key-file key --not-in-file list -o copy --report ${report} d`;
    expect(ipsift(args.split(' '), { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`--report ${report}:`),
    });
    for (const [name, text] of Object.entries(kept)) expect(readFileSync(join(cwd, name), 'utf8')).toBe(text);
    expect(['copy', 'd/new'].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
  });
});
