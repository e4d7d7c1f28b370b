// What a newcomer meets: the help, the two readings on standard output, and the traps.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderWith, IPSIFT, ipsift, lacks, lines, onTerminal, shell } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

test('the short help of every command fits a screen, examples first', () => {
  const names = ipsift(['help'])
    .stdout.split('Commands (')[1]
    .match(/(?<=^ {2})\w+/gm);
  const screens = shell(['', ...names].map((name) => `${IPSIFT} ${name} -h`).join(';')).stdout.split(/^(?=Usage)/m);
  expect(screens).toHaveLength(17);
  for (const screen of screens) {
    expect(lines(screen).length).toBeLessThanOrEqual(32);
    expect(lines(screen).filter((line) => line.length > 80)).toEqual([]);
    expect(screen.split('\n\n')[1]).toMatch(/^Examples:/);
  }
});

test('the version is that of the package', () => {
  const { version } = JSON.parse(readFileSync(projectPath('package.json')));
  expect(ipsift(['--version']).stdout).toContain(` ${version} `);
});

describe('redact --two-pass', () => {
  const LOG = 'C633644D first\nfrom 198.51.100.77 to ip-10-0-4-17\nhost_198_51_100_77 and 2001:db8::7\n';

  test.each([
    ['a file', LOG, []],
    ['numbers', LOG, ['--numbered']],
    ['UTF-16', utf16(LOG), ['--mask', '24,48']],
    ['gzip', gzipSync(LOG), []],
    ['JSON', '{"a":"198.51.100.77","b":[198,51,100,77]}', []],
  ])('gives what --output writes, from a pipe too: %s', (_, input, args) => {
    const cwd = folderWith({ log: input });
    ipsift(['redact', ...args, '-o', 'copy.log', 'log'], { cwd });
    const copy = readFileSync(join(cwd, 'copy.log'));
    expect(copy.toString()).not.toMatch(/C633644D|_77|,77/);
    expect(ipsift(['redact', ...args, '--two-pass', 'log'], { cwd }).bytes).toEqual(copy);
    expect(ipsift(['redact', ...args, '--two-pass'], { input }).bytes).toEqual(copy);
  });

  test('knows the addresses of names and of other files, and leaves out what is no text', () => {
    const cwd = folderWith({
      'in/198.51.100.77.log': 'a\n',
      'in/b': 'x_198_51_100_77\n',
      'in/c': '\x7fELF\0 192.0.2.1\n',
    });
    expect(ipsift(['redact', '--two-pass', 'in'], { cwd })).toMatchObject({
      stdout: 'a\nx_[IP]\n',
      stderr: expect.stringMatching(/in.c: left out: it is binary/),
      status: 0,
    });
    expect(ipsift(['redact', '--two-pass', 'in/c'], { cwd })).toMatchObject({ stdout: '', status: 2 });
  });

  test('writes nothing where an input cannot be read, whose addresses would not be known', () => {
    const cwd = folderWith({ a: LOG, b: gzipSync(LOG).subarray(0, 30) });
    expect(ipsift(['redact', '--two-pass', 'a', 'b'], { cwd })).toMatchObject({ stdout: '', status: 2 });
  });

  test.each([['--one-pass'], ['--follow']])('refuses %s', (option) =>
    expect(ipsift(['redact', '--two-pass', option], { input: LOG })).toMatchObject({ stdout: '', status: 2 }),
  );
});

test.skipIf(lacks('script')).each([
  ['grep -i 192.0.2.1', 'does not ignore case'],
  ['redact --kind email', 'leaves addresses'],
])('%s gets a word on a terminal, and only there', (args, word) => {
  const cwd = folderWith({ a: 'ann@example.com from 192.0.2.1\n' });
  expect(onTerminal(`${IPSIFT} ${args} a`, { cwd }).stdout).toContain(word);
  expect(ipsift([...args.split(' '), 'a'], { cwd }).stderr).toBe('');
});

test.each([
  ['--in-file list log', 'a 192.0.2.1\n'],
  ['--in-file list', 'a 192.0.2.1\n'],
  ['-v --in-file list log', 'b 192.0.2.2\n'],
  ['--not-in-file list log', 'b 192.0.2.2\n'],
  ['--not-in-file list 192.0.2.0/24 log', 'b 192.0.2.2\n'],
])('grep %s does what was meant', (args, stdout) => {
  const input = 'a 192.0.2.1\nb 192.0.2.2\nc\n';
  const cwd = folderWith({ list: '192.0.2.1\n', log: input });
  expect(ipsift(['grep', ...args.split(' ')], { cwd, input })).toMatchObject({ stdout, stderr: '' });
});

test('a file in the place of the pattern is told to go with -f', () =>
  expect(ipsift(['grep', 'list', 'list'], { cwd: folderWith({ list: '192.0.2.1\n' }) }).stderr).toContain('-f takes'));

test.skipIf(lacks('tar')).each(['gnu', 'pax'])('grep prints the lines of a %s tar, not its headers', (format) => {
  const cwd = folderWith({ a: 'one 192.0.2.1\nend 192.0.2.2', b: 'two 192.0.2.3\n', '192.0.2.4': 'x\n' });
  shell(`tar --format=${format} -cf t a b 192.0.2.4`, { cwd });
  const grep = (...args) => ipsift(['grep', ...args, 't'], { cwd }).stdout;
  expect(grep('-C9', '192.0.2.3')).toBe('one 192.0.2.1\nend 192.0.2.2\ntwo 192.0.2.3\n192.0.2.4\nx\n');
  expect(grep('--color=always', '192.0.2.3')).toBe('two \x1b[1;31m192.0.2.3\x1b[0m\n');
  expect(grep('-i', '192.0.2.3,192.0.2.4')).toBe('one 192.0.2.1\nend 192.0.2.2\nx\n');
  expect(grep('-c', '192.0.2.0/30')).toBe('3\n');
  const { text, line, matches } = JSON.parse(grep('--json', '192.0.2.3'));
  expect([text, line]).toEqual(['two 192.0.2.3', matches[0].line]);
  expect(grep('-no', '192.0.2.3')).toBe(ipsift(['-n', '--in', '192.0.2.3', 't'], { cwd }).stdout);
});

test.skipIf(lacks('tar'))('and of a large tar, each line of each member once', () => {
  const textOf = (file) =>
    Array.from({ length: (file * 37) % 900 }, (_, line) => `${'x'.repeat(line % 90)} 10.${file}.0.${line % 256}`);
  const files = Array.from({ length: 200 }, (_, file) => [
    `f/${1000 + file}`,
    textOf(file).join('\n') + (file % 2 ? '\n' : ''),
  ]);
  const cwd = folderWith(Object.fromEntries(files));
  shell('tar czf t f/*', { cwd });
  expect(ipsift(['grep', 'private', 't'], { cwd }).stdout).toBe(
    `${files.flatMap((_, file) => textOf(file)).join('\n')}\n`,
  );
});

test.skipIf(lacks('tar'))('an address that ends the last block of a member does not run into the next name', () => {
  const cwd = folderWith({ a: '192.0.2.1'.padStart(512), 7: '192.0.2.2' });
  shell('tar cf t a 7', { cwd });
  expect(ipsift(['t'], { cwd }).stdout).toBe('192.0.2.1\n192.0.2.2\n');
});

test.skipIf(lacks('tar'))('a PDF is said to go unread, in an archive too, and its plain text is still searched', () => {
  const cwd = folderWith({ 'a.pdf': '%PDF-1.4\n(192.0.2.1)\n' });
  shell('tar cf t a.pdf', { cwd });
  for (const file of ['a.pdf', 't'])
    expect(ipsift([file], { cwd })).toMatchObject({
      stdout: '192.0.2.1\n',
      stderr: expect.stringMatching(/^.*a\.pdf.*a PDF.*\n$/),
    });
});
