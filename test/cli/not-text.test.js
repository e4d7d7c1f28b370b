// Inputs that rewriting cannot pass on as clean text.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderWith, IPSIFT, ipsift, lacks, shell } from '../support/command.js';

const LINE = 'Mar  4 09:41:15 gate cron[1]: session closed\n';
const HIDDEN = 'from 81.2.69.142\n'.repeat(50);
const text = (length) => LINE.repeat(Math.ceil(length / LINE.length)).slice(-length);
const joined = (length, after = '') => Buffer.concat([Buffer.from(text(length)), gzipSync(HIDDEN), Buffer.from(after)]);
const told = (length, format = 'gzip') =>
  expect.stringContaining(`${format} data follows the text, from byte offset ${length};`);

describe('a compressed part after text', () => {
  // Around the ends of a chunk and of a thread's piece.
  const LENGTHS = [9000, 2 ** 18 - 1, 2 ** 20 - 2, 2 ** 20 - 4, 2 ** 22 - 1, 2 ** 23 + 5];

  test.each(LENGTHS)('of %i bytes is refused, and the text before it still comes out', (length) => {
    const a = joined(length, length > 2 ** 21 ? text(2 ** 23) : '');
    const cwd = folderWith({ a });
    const { status, stdout, stderr } = ipsift(['redact', '-j', '3', 'a'], { cwd });
    expect([status, stderr, stdout === text(length)]).toEqual([2, told(length), true]);
    for (const args of [['--in-place'], ['--output', 'copy']])
      expect(ipsift(['redact', '-j', '3', ...args, 'a'], { cwd })).toMatchObject({ status: 2, stderr: told(length) });
    expect([existsSync(join(cwd, 'copy')), readFileSync(join(cwd, 'a')).equals(a)]).toEqual([false, true]);
    expect(ipsift(['-j', '3', 'a'], { cwd }).stderr).toEqual(told(length));
  });

  test('is refused in a small file of a folder', () => {
    const cwd = folderWith({ 'd/a': joined(9000) });
    for (const args of [[], ['--in-place'], ['--output', 'copy']])
      expect(ipsift(['redact', ...args, 'd'], { cwd })).toMatchObject({ status: 2, stderr: told(9000) });
    expect(ipsift(['d'], { cwd }).stderr).toEqual(told(9000));
  });

  test('is seen when its magic number comes in two reads', () => {
    const cwd = folderWith({ a: joined(9000) });
    const slowly = '{ head -c 9001 a; drained; tail -c +9002 a; }';
    for (const command of ['redact', 'find'])
      expect(shell(`${slowly} | ${IPSIFT} ${command}`, { cwd }).stderr).toEqual(told(9000));
  });

  test('is seen after UTF-16, and after a hole of zeros', () => {
    for (const before of [Buffer.from(`\ufeff${text(9000)}`, 'utf16le'), Buffer.from(`${text(9000)}\0\0\0\0${LINE}`)]) {
      const input = Buffer.concat([before, gzipSync(HIDDEN)]);
      expect(ipsift(['redact'], { input })).toMatchObject({ status: 2, stderr: told(before.length) });
    }
  });

  for (const format of ['zstd', 'xz', 'bzip2'])
    test.skipIf(lacks(format))(`may be ${format}`, () => {
      const cwd = folderWith({ a: text(300_000) });
      shell(`${format} -c >> a`, { cwd, input: HIDDEN });
      for (const args of [['redact'], ['redact', '--in-place'], ['find']])
        expect(ipsift([...args, 'a'], { cwd }).stderr).toEqual(told(300_000, format));
    });

  test('is not seen in text with such bytes', () => {
    const input = Buffer.from(`${text(9000)}a\x1f\x8bb & BZh \x04 \xfd \0 ::1\n`, 'latin1');
    for (const command of ['redact', 'find'])
      expect(ipsift([command], { input })).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('to standard output', () => {
  const warning = (kind) => ({
    status: 0,
    stderr: expect.stringMatching(new RegExp(`^ipsift: a: ${kind}.*--output.*\n$`)),
  });

  test.each([
    ['a packet capture', '\xd4\xc3\xb2\xa1\x02\0\x04\0 Host: 192.0.2.1\n'],
    ['unknown data', `${LINE.repeat(20)}${'\0\0\x05\x06'.repeat(99)}`],
  ])('%s gets a warning', (_, a) => {
    const cwd = folderWith({ a: Buffer.from(a, 'latin1') });
    expect(ipsift(['redact', 'a'], { cwd })).toMatchObject(warning('a binary file'));
  });

  test.skipIf(lacks('tar'))('an archive gets one', () => {
    const cwd = folderWith({ b: LINE, c: LINE });
    shell('tar czf a b c', { cwd });
    expect(ipsift(['redact', 'a'], { cwd })).toMatchObject(warning('an archive'));
  });

  test.skipIf(lacks('zip')).each(['[Content_Types].xml', 'META-INF/manifest.xml'])(
    'a document with %s is binary',
    (name) => {
      const cwd = folderWith({
        [`w/${name}`]: '<a/>',
        'w/content.xml': '<t>81.2.</t><t>69.142</t>',
        'w/word/document.xml': '<a/>',
      });
      const { bytes } = shell('cd w; zip -qr ../a.docx .; cat ../a.docx', { cwd });
      writeFileSync(join(cwd, 'a'), bytes);
      expect(ipsift(['redact', 'a'], { cwd })).toMatchObject(warning('a binary file'));
      expect(ipsift(['redact', '--in-place', 'a.docx'], { cwd })).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('binary'),
      });
    },
  );
});
