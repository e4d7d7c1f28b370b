import { once } from 'node:events';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createInputStream, listFiles, scan, scanFiles } from '../../dist/lib/index.js';
import { folderWith, IPSIFT, ipsift, lacks, lines, onTerminal, shell } from '../support/command.js';
import { jsonLines, sampleLog } from '../support/data.js';
import { collect, utf16 } from '../support/streams.js';

const tree = { 'b.log': '::2', 'a/z.log': '::1', 'a/y.txt': '::3', '.hidden': '::4', 'old/c.log.gz': gzipSync('::5') };

describe('a folder', () => {
  test.each([
    [[], '::4 ::3 ::1 ::2 ::5'],
    [['--glob', '*.log'], '::1 ::2'],
    [['-g', '!old', '-g', '!*.txt'], '::4 ::1 ::2'],
    [['-g', 'a/**', '-g', '!y.*'], '::1'],
  ])('is read in order with %j', (args, expected) => {
    expect(lines(ipsift([...args, folderWith(tree)]).stdout)).toEqual(expected.split(' '));
  });

  test.skipIf(lacks('mkfifo'))('may hold loops, dead links, sockets, FIFOs, odd names and the output', async () => {
    const cwd = folderWith({ 'sub/a': '::1\n' });
    symlinkSync('..', join(cwd, 'sub/up'));
    symlinkSync('a', join(cwd, 'sub/twice'));
    symlinkSync('nowhere', join(cwd, 'dead'));
    symlinkSync('self', join(cwd, 'self'));
    symlinkSync(folderWith({ far: '::2\n' }), join(cwd, 'x'));
    writeFileSync(Buffer.from(`${cwd}/y\xff`, 'latin1'), '::3\n');
    const server = createServer().listen(join(cwd, 'socket'));
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    expect(shell(`mkfifo fifo; echo ::9 > z; ${IPSIFT} . >> z`, { cwd })).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(join(cwd, 'z'), 'utf8')).toBe('::9\n::1\n::2\n::3\n');
  });
});

test('a FIFO that is named is read', () => {
  expect(shell(`${IPSIFT} <(echo ::1) <(echo ::2 | gzip)`).stdout).toBe('::1\n::2\n');
});

test('the output file is refused as an input', () => {
  const result = shell(`${IPSIFT} a >> a`, { cwd: folderWith({ a: '::1\n' }) });
  expect(result).toMatchObject({ status: 2, stderr: 'ipsift: a: the input file is also the output\n' });
});

describe('UTF-16', () => {
  const text = sampleLog.toString();
  test.each([
    ['utf16le', '\ufeff'],
    ['utf16le', ''],
    ['utf16be', '\ufeff'],
    ['utf16be', ''],
  ])('%s %j gives offsets in the file’s bytes, also under gzip', (encoding, mark) => {
    const bytes = utf16(mark + text.replaceAll('\n', '\r\n'), encoding);
    const records = jsonLines(ipsift(['--json'], { input: gzipSync(bytes) }).stdout);
    expect(records.map(({ canonical, line }) => [canonical, line])).toEqual(
      scan(text).map(({ canonical, line }) => [canonical, line]),
    );
    for (const record of records)
      expect(bytes.subarray(record.start, record.end)).toEqual(utf16(record.text, encoding));
  });

  test('--encoding overrides the guess', () => {
    const input = utf16(`${'語'.repeat(3000)} 192.0.2.1`);
    expect(ipsift(['--encoding', 'UTF-16LE'], { input }).stdout).toBe('192.0.2.1\n');
    expect(ipsift(['--encoding', 'latin1'], { input: utf16('192.0.2.1') }).status).toBe(1);
  });
});

describe('progress', () => {
  test('--stats sums the run up', () => {
    const { stderr } = ipsift(['--stats', folderWith({ a: '::1 ::2\n', b: '::3\n' })]);
    expect(stderr).toMatch(/^ipsift: 2 files, 12 bytes, 3 matches in [\d.]+ s, [\d.]+ k?B\/s\n$/);
  });

  test.skipIf(lacks('script'))('shows on a terminal after a second, and is wiped', () => {
    const cwd = folderWith({ big: '192.0.2.1\n'.repeat(200_000) });
    const { stdout } = onTerminal(`${IPSIFT} big | (head -c 1; sleep 1.2; cat) > /dev/null`, { cwd });
    expect(stdout).toMatch(/\[[#-]{20}\] \d+% .* of 2.0 MB, .*\/s, \d+:\d\d left/);
    expect(stdout.endsWith('\r\x1b[K')).toBe(true);
    expect(onTerminal(`echo ::1 | ${IPSIFT} > /dev/null`).stdout).toBe('');
  });
});

describe('the library', () => {
  test('scans files and folders', async () => {
    const folder = folderWith(tree);
    const errors = [];
    const matches = await collect(
      scanFiles([join(folder, 'none'), folder], { glob: '*.log*', onError: (error) => errors.push(error.file) }),
    );
    const files = await listFiles(folder, { glob: '*.log*' });
    expect(matches.map(({ text, file }) => [text, file])).toEqual(
      ['::1', '::2', '::5'].map((text, index) => [text, files[index]]),
    );
    expect(errors).toEqual([join(folder, 'none')]);
    await expect(collect(scanFiles(join(folder, 'none')))).rejects.toThrow('none: no such file');
  });

  test('gives a file’s bytes, decompressed', async () => {
    const stream = createInputStream(join(folderWith({ a: gzipSync(sampleLog) }), 'a'));
    expect(Buffer.concat(await collect(stream))).toEqual(sampleLog);
  });
});
