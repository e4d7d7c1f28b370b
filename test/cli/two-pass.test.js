import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scanFiles } from '../../dist/lib/index.js';
import { folderWith, IPSIFT, ipsift, lacks, lines, shell } from '../support/command.js';
import { collect, utf16 } from '../support/streams.js';

const COLUMN = 'fw 3.8.14.2 ok\nfw 203.0.113.7 ok\n';
const CONTENTS = '  2.4.1.1 Loops\n  2.4.1.2 Arrays\n  2.4.1.3 Maps\n';
const twice = (args, files) => lines(ipsift([...args, '--two-pass', '.'], { cwd: folderWith(files) }).stdout);

test('one pass judges each line by itself', () => {
  expect(lines(ipsift([], { input: COLUMN + CONTENTS }).stdout)).toEqual([
    '203.0.113.7',
    '2.4.1.1',
    '2.4.1.2',
    '2.4.1.3',
  ]);
});

test.each([
  [[], ['3.8.14.2', '203.0.113.7']],
  [['-4', '--in', '0.0.0.0/4'], ['3.8.14.2']],
  [['grep', '--no-filename', '0.0.0.0/4'], ['fw 3.8.14.2 ok']],
  [
    ['count', '--sort'],
    ['1\t3.8.14.2', '1\t203.0.113.7'],
  ],
  [['aggregate'], ['3.8.14.2/32', '203.0.113.7/32']],
])('each file speaks for itself in %j', (args, expected) => {
  expect(twice(args, { a: COLUMN, b: CONTENTS, c: 'fw 3.8.14.3 ok\n' })).toEqual(expected);
});

test.each([
  ['a value that is firm elsewhere', 'Frob 3.8.14.2\nfrom 3.8.14.2 port 22\n', ['3.8.14.2', '3.8.14.2']],
  ['a value that is a version elsewhere', '"3.8.14.2"\nversion: 3.8.14.2\n', []],
  ['one small client that comes often', '3.8.14.2 up\n'.repeat(4), Array(4).fill('3.8.14.2')],
  ['the routers of a lab', '"1.1.1.1"\n"2.2.2.2"\n"3.3.3.3"\n', ['1.1.1.1', '2.2.2.2', '3.3.3.3']],
  ['an address among sections', `${CONTENTS}ping src=3.8.14.2\n`, ['3.8.14.2']],
])('%s', (_, text, expected) => {
  expect(twice([], { a: text })).toEqual(expected);
});

test('another encoding, line end or compression gives the same', () => {
  const files = { a: utf16(`\ufeff${COLUMN.replaceAll('\n', '\r\n')}`), b: gzipSync(COLUMN), c: `\ufeff${CONTENTS}` };
  expect(twice([], files)).toEqual(['3.8.14.2', '203.0.113.7', '3.8.14.2', '203.0.113.7']);
});

test.skipIf(lacks('zip', 'tar'))('a pipe is spooled, and each member of an archive is a file', () => {
  const cwd = folderWith({ a: COLUMN, b: CONTENTS });
  for (const line of [
    `${IPSIFT} --two-pass <(cat a) <(cat b)`,
    `zip -q - a b | ${IPSIFT} --two-pass`,
    `tar c a b | ${IPSIFT} --two-pass --members`,
  ])
    expect(shell(line, { cwd }).stdout).toBe('3.8.14.2\n203.0.113.7\n');
});

test('threads and ranges change nothing', () => {
  const filler = `${'nothing to see here '.repeat(5)}\n`.repeat(100_000);
  const cwd = folderWith({ a: `fw 3.8.14.2 ok\n${filler}fw 203.0.113.7 ok\n` });
  for (const threads of ['1', '3'])
    expect(ipsift(['--two-pass', '-j', threads, 'a'], { cwd }).stdout).toBe('3.8.14.2\n203.0.113.7\n');
  expect(ipsift(['--two-pass', '--range', '0:100', 'a'], { cwd }).stdout).toBe('3.8.14.2\n');
});

test('a file that is missing is named once, and following is refused', () => {
  expect(lines(ipsift(['--two-pass', 'missing']).stderr)).toHaveLength(1);
  expect(ipsift(['--two-pass', '-F', 'a'])).toMatchObject({ status: 2, stderr: expect.stringContaining('--follow') });
});

test('scanFiles takes it as twoPass', async () => {
  const matches = await collect(scanFiles(folderWith({ a: COLUMN, b: CONTENTS }), { twoPass: true }));
  expect(matches.map((match) => match.text)).toEqual(['3.8.14.2', '203.0.113.7']);
  await expect(collect(scanFiles('a', { twoPass: true, follow: true }))).rejects.toThrow('cannot be combined');
});

test('in redaction, a slot only hides more', () => {
  const hosts = (hidden) => [1, 2, 3].map((host) => `gw-${hidden ?? `203.0.113.${host}`}.tar.gz\n`).join('');
  const cwd = folderWith({ 'in/a': `${hosts()}gw-3.8.14.2.tar.gz\nfrob-3.8.14.3.tar.gz\n`, 'in/b': CONTENTS });
  ipsift(['redact', '-o', 'out', 'in'], { cwd });
  expect(readFileSync(join(cwd, 'out/a'), 'utf8')).toBe(`${hosts('[IP]')}gw-[IP].tar.gz\nfrob-3.8.14.3.tar.gz\n`);
  expect(readFileSync(join(cwd, 'out/b'), 'utf8')).toBe(CONTENTS.replace(/[\d.]+/g, '[IP]'));
});
